"""Holding an output against its input and the ledger: a lot at a time, and a record at a time."""
