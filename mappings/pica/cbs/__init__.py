"""OCLC's CBS MARC 21, stored as PICA+, to MARC 21 and back."""
