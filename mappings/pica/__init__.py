"""PICA+: the record, what its profiles share, and a folder for each profile."""
