"""MARC 21: the record, its fixed-field layouts and its encodings."""
