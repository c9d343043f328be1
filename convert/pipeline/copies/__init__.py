"""Copies in a run.

Those that stand in their title need one pass. Holdings records and tables need a survey before it,
which notes in an index what belongs to which title.
"""
