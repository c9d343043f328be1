"""Both sides in a temporary database, so that any number of records pair in any order."""

import pickle
import sqlite3
from collections.abc import Iterator
from hashlib import blake2b
from typing import Any

from .reading import EXPORTED, SENT, Reduced
from .system import Spot, System

_SCHEMA = """
PRAGMA journal_mode = OFF; PRAGMA cache_size = -32000;
CREATE TABLE records (
    seq INTEGER PRIMARY KEY, side, file, number, family, id, new_number, copies,
    content, barcodes, heading
);
CREATE TABLE contents (seq INTEGER PRIMARY KEY, pickled);
CREATE TABLE keys (seq, key, PRIMARY KEY (seq, key)) WITHOUT ROWID;
CREATE TABLE pairs (sent INTEGER PRIMARY KEY, exported INTEGER UNIQUE);
CREATE VIEW unpaired AS SELECT * FROM records
    WHERE seq NOT IN (SELECT sent FROM pairs) AND seq NOT IN (SELECT exported FROM pairs);
-- Of the copies that arrived: each barcode and code, and the first record that has it.
CREATE TABLE arrived (part, value, seq, PRIMARY KEY (part, value)) WITHOUT ROWID;
CREATE TABLE barcodes_sent (barcode, seq, PRIMARY KEY (barcode, seq)) WITHOUT ROWID;
"""

# A title may be in two files of an export: one with every title, and one with their copies.
_KEEP_FULLEST = f"""
DELETE FROM records WHERE seq IN (
    SELECT seq FROM (
        SELECT seq, file, first_value(file) OVER (
            PARTITION BY family, new_number ORDER BY copies DESC, seq
        ) AS fullest
        FROM records WHERE side = {EXPORTED} AND new_number != ''
    ) WHERE file != fullest
)
"""

# What two records must share to be one, the surest first. Each round takes those that are left.
_ROUNDS = (
    ("key", "content", "barcodes"),
    ("key", "barcodes"),
    ("key", "content"),
    ("content", "barcodes"),
    ("key", "heading"),
    ("content",),
    ("key",),
    ("barcodes",),
    ("heading",),
)

# Records that share all of that are paired in their order.
_PAIR = f"""
WITH candidates AS MATERIALIZED (
    SELECT seq, side, family, {{shared}},
           row_number() OVER (PARTITION BY side, family, {{shared}} ORDER BY seq) AS nth
    FROM unpaired {{keys}}
)
INSERT OR IGNORE INTO pairs
    SELECT min(seq), max(seq) FROM candidates WHERE {{present}}
    GROUP BY family, {{shared}}, nth HAVING min(side) = {SENT} AND max(side) = {EXPORTED}
"""


class Store:
    """All that was sent is added before any of the export."""

    def __init__(self, system: System) -> None:
        self._system = system
        # A database with no name lives in a temporary file that goes when it is closed.
        self.database = sqlite3.connect("", check_same_thread=False)
        self.database.executescript(_SCHEMA)

    def add(self, side: int, file: str, record: Reduced) -> None:
        execute, many = self.database.execute, self.database.executemany
        field = self._system.copies
        codes = [code for copy in record.copies for code in field.codes_in(copy)] if field else []
        barcodes = sorted(value for part, value in codes if part == "barcode")
        place = side, file, record.number
        facts = *place, record.family, record.id, record.new_number, len(record.copies)
        marks = map(_digest, (self._content(record), barcodes, self._heading(record)))
        added = execute("INSERT INTO records VALUES (NULL,?,?,?,?,?,?,?,?,?,?)", (*facts, *marks))
        seq = added.lastrowid
        execute("INSERT INTO contents VALUES (?, ?)", (seq, pickle.dumps(record)))
        many("INSERT INTO keys VALUES (?, ?)", [(seq, key) for key in record.keys])
        if side == EXPORTED:
            many("INSERT OR IGNORE INTO arrived VALUES (?, ?, ?)", [(*code, seq) for code in codes])
        else:
            many("INSERT OR IGNORE INTO barcodes_sent VALUES (?, ?)", [(b, seq) for b in barcodes])

    def _content(self, record: Reduced) -> list[str]:
        """The fields that are the same on both sides if the record has arrived whole."""
        adds = self._system.habits[record.family].adds
        tags = {tag for tag, _ in record.fields if Spot(tag) not in adds} - {"001", "035"}
        return sorted({tag + text for tag, text in record.fields if tag in tags})

    def _heading(self, record: Reduced) -> list[str]:
        """Many titles share a heading, but few of them the 008 too."""
        return [record.heading, *Spot("008").values(record.fields)] if record.heading else []

    def pair(self) -> None:
        self.database.execute(_KEEP_FULLEST)
        self.database.execute("CREATE INDEX by_id ON records (id, family, side)")
        for shared in _ROUNDS:
            keys = "JOIN keys USING (seq)" if "key" in shared else ""
            present = " AND ".join(f"{column} IS NOT NULL" for column in shared)
            self.database.execute(
                _PAIR.format(shared=", ".join(shared), keys=keys, present=present)
            )

    def families(self, side: int) -> set[str]:
        rows = self.rows("SELECT DISTINCT family FROM records WHERE side = ?", side)
        return {family for [family] in rows}

    def leave_out(self, family: str) -> int:
        """Forget these records, and say how many there were."""
        return self.database.execute("DELETE FROM records WHERE family = ?", [family]).rowcount

    def record(self, seq: int) -> Reduced:
        record: Reduced = pickle.loads(self.one("SELECT pickled FROM contents WHERE seq = ?", seq))
        return record

    def holder(self, part: str, value: str) -> int | None:
        """The exported record that has a copy with this barcode or code."""
        seq: int | None = self.one(
            "SELECT seq FROM arrived WHERE (part, value) = (?, ?)", part, value
        )
        return seq

    def was_sent(self, barcode: str) -> bool:
        return bool(self.one("SELECT 1 FROM barcodes_sent WHERE barcode = ?", barcode))

    def has_strayed(self, barcode: str, holder: int) -> bool:
        """Whether an exported record that has this barcode was sent without it."""
        query = """
            SELECT sent NOT IN (SELECT seq FROM barcodes_sent WHERE barcode = ?)
            FROM pairs WHERE exported = ?
        """
        return bool(self.one(query, barcode, holder))

    def name_of(self, seq: int) -> str:
        """An exported record by the number that it was sent with, or else by its place."""
        query = """
            SELECT coalesce(nullif(old.id, ''), 'record ' || new.number || ' of the export')
            FROM records AS new LEFT JOIN pairs ON exported = new.seq
            LEFT JOIN records AS old ON old.seq = sent WHERE new.seq = ?
        """
        return str(self.one(query, seq))

    def rows(self, query: str, *parameters: object) -> Iterator[Any]:
        return self.database.execute(query, parameters)

    def one(self, query: str, *parameters: object) -> Any:
        return next(self.rows(query, *parameters), [None])[0]

    def close(self) -> None:
        self.database.close()


def _digest(texts: list[str]) -> bytes | None:
    return blake2b("\x1e".join(texts).encode(), digest_size=12).digest() if texts else None
