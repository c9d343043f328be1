"""The tables of a ledger, and their format version."""

from ...mappings.changes import Change

FILE_NAME = "ledger.sqlite"
FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"MFRY")

SCHEMA = """
CREATE TABLE run (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE records (
    record INTEGER, part INTEGER, id TEXT, kind TEXT, outcome TEXT DEFAULT 'written',
    heading TEXT DEFAULT '', before_008 TEXT DEFAULT '', after_008 TEXT DEFAULT '',
    PRIMARY KEY (record, part)
) WITHOUT ROWID;
-- Many records undergo the very same edit, so a step only names it.
CREATE TABLE edits (
    edit INTEGER PRIMARY KEY, field TEXT, position TEXT, element TEXT, before TEXT, after TEXT,
    rule TEXT, status TEXT, reason TEXT, occurrence INTEGER, stage TEXT
);
CREATE TABLE steps (
    record INTEGER, part INTEGER, step INTEGER, edit INTEGER, PRIMARY KEY (record, part, step)
) WITHOUT ROWID;
CREATE VIEW changes AS SELECT * FROM steps JOIN edits USING (edit);
CREATE TABLE rejections (
    record INTEGER PRIMARY KEY, id TEXT,
    source TEXT, place TEXT, cause TEXT, outcome TEXT, file TEXT
);
CREATE TABLE decisions (
    rule TEXT, position TEXT, before TEXT, id TEXT, accept INTEGER, source TEXT
);
CREATE TABLE counts (kind TEXT, position TEXT, state TEXT, records INTEGER);
CREATE TABLE witnesses (
    kind TEXT, position TEXT, record INTEGER, id TEXT, heading TEXT, evidence TEXT
);
"""
CHANGE_COLUMNS = ", ".join(Change._fields)
# Bibliographic, authority and holdings records are numbered apart, so their ids may coincide.
FAMILY = "CASE WHEN kind IN ('authority', 'holdings', 'pica') THEN kind ELSE 'bibliographic' END"
