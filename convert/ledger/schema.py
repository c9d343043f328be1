"""The tables of a ledger, and their format version."""

from ...mappings.changes import Change
from ...mappings.copies.copy import PARTS

FILE_NAME = "ledger.sqlite"
FORMAT_VERSION = 3
APPLICATION_ID = int.from_bytes(b"MFRY")

SCHEMA = """
CREATE TABLE run (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE records (
    record INTEGER, part INTEGER, id TEXT, kind TEXT, outcome TEXT DEFAULT 'written',
    heading TEXT DEFAULT '', before_008 TEXT DEFAULT '', after_008 TEXT DEFAULT '',
    output_id TEXT,  -- where the run changed it
    PRIMARY KEY (record, part)
) WITHOUT ROWID;
-- Many records undergo the very same edit, so a step only names it.
CREATE TABLE edit_values (
    edit INTEGER PRIMARY KEY, wording INTEGER, before TEXT, after TEXT, occurrence INTEGER,
    field_index INTEGER
);
-- And many edits differ only in their values.
CREATE TABLE wordings (
    wording INTEGER PRIMARY KEY, field TEXT, position TEXT, element TEXT, rule TEXT, status TEXT,
    reason TEXT, stage TEXT, typed TEXT
);
CREATE VIEW edits AS
    SELECT edit, field, position, element, before, after, rule, status, reason, occurrence, stage,
           field_index, typed
    FROM edit_values CROSS JOIN wordings USING (wording);
CREATE TABLE steps (
    record INTEGER, part INTEGER, step INTEGER, edit INTEGER, PRIMARY KEY (record, part, step)
) WITHOUT ROWID;
CREATE VIEW changes AS SELECT * FROM steps JOIN edits USING (edit);
CREATE TABLE rejections (
    record INTEGER PRIMARY KEY, id TEXT,
    source TEXT, place TEXT, cause TEXT, outcome TEXT, file TEXT
);
CREATE TABLE decisions (
    rule TEXT, position TEXT, before TEXT, id TEXT, accept INTEGER, source TEXT,
    kind TEXT, field TEXT, proposed TEXT, after TEXT,
    record INTEGER, element TEXT, batch TEXT, action TEXT
);
-- The records of each batch of blanks. The run's "batches" describes them, and they count from 1.
CREATE TABLE batched (record INTEGER PRIMARY KEY, batch INTEGER);
CREATE TABLE counts (kind TEXT, position TEXT, state TEXT, records INTEGER);
CREATE TABLE witnesses (
    kind TEXT, position TEXT, record INTEGER, id TEXT, heading TEXT, evidence TEXT
);
"""
_ADDED_IN_2 = """
-- An empty code stands for the field. `complete` says whether field_values has all the values.
CREATE TABLE inventory (family TEXT, tag TEXT, code TEXT, records INTEGER, complete INTEGER);
CREATE TABLE field_values (family TEXT, tag TEXT, code TEXT, value TEXT, records INTEGER);
-- Records whose copies went to a title, as they were just before, and that title.
CREATE TABLE merged (
    record INTEGER, part INTEGER, title INTEGER, title_part INTEGER, content BLOB,
    PRIMARY KEY (record, part)
);
CREATE INDEX merged_by_title ON merged (title, title_part);
"""
COPY_COLUMNS = ("record", "part", "id", *PARTS, "outcome", "reason", "holdings", "item", "source")
_ADDED_IN_3 = f"""
-- A line for each copy. `record` and `part` are its title's, or those of its holdings record if it
-- has no title, or 0 for a row of a table with none. `source` is all that was read, unless carried.
CREATE TABLE copies (
    record INTEGER, part INTEGER, {", ".join(f"{name} TEXT" for name in COPY_COLUMNS[2:])}
);
-- The codes of the copies as they came, before the site's tables.
CREATE TABLE copy_codes (part TEXT, code TEXT, copies INTEGER);
CREATE TABLE made (record INTEGER, part INTEGER, content BLOB, PRIMARY KEY (record, part));
CREATE TABLE hidden (record INTEGER, part INTEGER, PRIMARY KEY (record, part)) WITHOUT ROWID;
-- The further titles of a holdings record whose volume has several bound in it.
CREATE TABLE bound (holdings TEXT, id TEXT);
"""
SCHEMA += _ADDED_IN_2 + _ADDED_IN_3
# What makes an earlier format read like this one. Temporary views hide the tables of their name,
# so the file is never written to.
MIGRATIONS = {
    1: """
    CREATE TEMP VIEW records AS SELECT *, NULL AS output_id FROM main.records;
    CREATE TEMP VIEW edits AS SELECT *, -1 AS field_index, '' AS typed FROM main.edits;
    CREATE TEMP VIEW decisions AS
        SELECT *, '' AS kind, '' AS field, '' AS proposed, '' AS after FROM main.decisions;
    CREATE TEMP VIEW changes AS SELECT * FROM steps JOIN edits USING (edit);
    """
    + (_ADDED_IN_2 + _ADDED_IN_3).replace("CREATE TABLE", "CREATE TEMP TABLE"),
    2: _ADDED_IN_3.replace("CREATE TABLE", "CREATE TEMP TABLE"),
}
CHANGE_COLUMNS = ", ".join(Change._fields)
# Bibliographic, authority and holdings records are numbered apart, so their ids may coincide.
FAMILY = "CASE WHEN kind IN ('authority', 'holdings', 'pica') THEN kind ELSE 'bibliographic' END"
