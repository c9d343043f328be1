"""One module a verb. These are the Python API."""
