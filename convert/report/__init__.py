"""The files that a run leaves, all of them views of its ledger."""
