"""Comparing two files record by record, and auditing the result against a ledger."""
