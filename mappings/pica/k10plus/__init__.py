"""K10plus, GBV, ZDB and DNB titles with their copies, to MARC 21 and back."""
