"""Codes worked out from the rest of the record."""
