"""A library's copies: one model, each system's layout for it, and carrying them to a target."""
