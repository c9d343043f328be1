"""Reading a finished run again, for `extract` and the review app."""
