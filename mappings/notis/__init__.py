"""NOTIS, which showed fixed fields as labelled values, to MARC 21 and back."""
