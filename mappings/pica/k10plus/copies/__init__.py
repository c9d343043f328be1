"""The libraries and copies of a K10plus title, as MARC 21 holdings records or embedded fields."""
