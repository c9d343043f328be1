"""The serializations of PICA+."""
