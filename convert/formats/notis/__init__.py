"""NOTIS records as screens and as tables."""
