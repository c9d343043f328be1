"""The exact record of a run, in SQLite. Every other report file is a view of it."""
