"""The rules for the Leader, 006, 007 and 008, and the evidence on blanks."""
