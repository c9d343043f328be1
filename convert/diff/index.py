"""Both files in a temporary database, so that any number of records match in any order."""

import hashlib
import marshal
import pickle
import sqlite3
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any, NamedTuple

from ...mappings.cbs.pica import PicaRecord, ppn_of
from ...mappings.changes import Journal
from ...mappings.decisions import Decision, Decisions
from ...mappings.errors import ForeignProfile, MarcferryError, RecordError, SkippedRecord
from ...mappings.marc21.kinds import family_of
from ...mappings.marc21.record import Record
from ..formats.base import Reading
from ..ledger import FAMILY, Ledger
from ..parallel import Workers
from ..reading import Chunk, Parser, cause_of, naming
from .view import Key, Lens

BEFORE, AFTER = 0, 1

_SCHEMA = """
PRAGMA journal_mode = OFF; PRAGMA cache_size = -32000;
CREATE TABLE records (
    seq INTEGER PRIMARY KEY, side INTEGER, number INTEGER, family TEXT, id TEXT, digest BLOB,
    damage TEXT
);
CREATE TABLE contents (seq INTEGER PRIMARY KEY, content BLOB);
CREATE TABLE keys (seq INTEGER, side INTEGER, key TEXT);
CREATE TABLE unreadable (side INTEGER, number INTEGER, id TEXT, place TEXT, cause TEXT);
CREATE TABLE pairs (before INTEGER PRIMARY KEY, after INTEGER, record INTEGER, part INTEGER);
CREATE TABLE unpaired (seq INTEGER PRIMARY KEY, kind TEXT, rule TEXT);
"""

_PAIR_BY_KEY = """
CREATE TABLE matches AS
    SELECT key, sum(side = 0) AS befores, sum(side = 1) AS afters,
           min(CASE side WHEN 0 THEN seq END) AS before, min(CASE side WHEN 1 THEN seq END) AS after
    FROM keys GROUP BY key;
INSERT INTO pairs (before, after)
    SELECT before, after FROM (
        SELECT before, after, count(*) OVER (PARTITION BY before) AS suitors,
               count(*) OVER (PARTITION BY after) AS rivals
        FROM (SELECT DISTINCT before, after FROM matches WHERE befores = 1 AND afters = 1)
    ) WHERE suitors = 1 AND rivals = 1;
INSERT INTO unpaired
    SELECT seq,
           CASE WHEN id = '' THEN 'no id'
                WHEN seq IN (
                    SELECT seq FROM keys
                    WHERE key IN (SELECT key FROM matches WHERE befores + afters > 1)
                ) THEN 'duplicate id'
                WHEN side = 0 THEN 'missing record' ELSE 'added record' END,
           ''
    FROM records
    WHERE seq NOT IN (SELECT before FROM pairs) AND seq NOT IN (SELECT after FROM pairs);
-- Such records are never paired, but one with an exact twin in the other file is no difference.
UPDATE unpaired SET rule = 'identical in both files' WHERE seq IN (
    SELECT seq FROM (
        SELECT seq, row_number() OVER (PARTITION BY digest, side ORDER BY seq) AS nth,
               min(sum(side = 0) OVER twins, sum(side = 1) OVER twins) AS couples
        FROM unpaired JOIN records USING (seq) WHERE kind IN ('no id', 'duplicate id')
        WINDOW twins AS (PARTITION BY digest)
    ) WHERE nth <= couples
);
"""

# A run keeps records in order, so the ledger can tell apart those that share an id or lack one.
_PAIR_BY_LEDGER = f"""
CREATE TABLE numbered AS
    SELECT seq, side, family, id,
           row_number() OVER (PARTITION BY side, family, id ORDER BY seq) AS nth
    FROM records;
CREATE INDEX numbered_by_id ON numbered (id, family, side, nth);
CREATE TABLE told AS
    SELECT record, part, outcome, id, {FAMILY} AS family, row_number() OVER twins AS nth,
           sum(outcome = 'written') OVER twins AS nth_written
    FROM ledger.records WINDOW twins AS (PARTITION BY id, {FAMILY} ORDER BY record, part);
CREATE INDEX told_by_id ON told (id, family, nth);
CREATE TABLE fates AS
    SELECT b.seq, b.id, b.family, record, part, coalesce(outcome, 'written') AS outcome,
           coalesce(nth_written, b.nth) AS nth
    FROM numbered AS b LEFT JOIN told USING (id, family, nth) WHERE side = 0;
INSERT INTO pairs
    SELECT min(fates.seq), a.seq, record, part
    FROM fates JOIN numbered AS a USING (id, family, nth)
    WHERE outcome = 'written' AND side = 1 GROUP BY a.seq;
INSERT INTO unpaired
    SELECT seq, 'missing record', CASE outcome WHEN 'written' THEN '' ELSE outcome END
    FROM fates WHERE seq NOT IN (SELECT before FROM pairs);
INSERT INTO unpaired
    SELECT seq, 'added record', '' FROM records
    WHERE side = 1 AND seq NOT IN (SELECT after FROM pairs);
"""


class Side(NamedTuple):
    """How to read one of the two files."""

    reading: Reading
    decisions: tuple[Decision, ...]
    switches: dict[str, bool]
    lens: Lens
    key: Key | None
    as_pica: bool  # every PICA+ record, and not only those of a profile with no mapping
    takes_foreign: bool
    seals: bool


class _Indexed(NamedTuple):
    records: list[tuple[int, str, list[str], bytes, str, bytes]]
    unreadable: list[tuple[int, str, str, str]]


def _records_in(
    parser: Parser, data: bytes, side: Side
) -> list[tuple[Record | PicaRecord, Journal]]:
    if not side.as_pica:
        try:
            entries = parser.entries(data)
        except ForeignProfile:
            if not side.takes_foreign:
                raise
        else:
            for entry in entries:
                if entry.seal and side.seals:
                    entry.seal()
            return [(entry.record, entry.journal) for entry in entries]
    return [parser.native(data)]


def _index_chunk(pickled_side: bytes, chunk: Chunk) -> _Indexed:
    side = _side_from(pickled_side)
    parser = Parser(chunk.format, side.reading, Decisions(side.decisions, side.switches))
    indexed = _Indexed([], [])
    for number, frame in enumerate(chunk.frames, chunk.first):
        try:
            with naming(chunk.source):
                found = _records_in(parser, frame[1], side)
        except SkippedRecord:
            continue
        except ForeignProfile as error:
            raise MarcferryError(
                f"{chunk.source} can be compared only with PICA+: {error}."
            ) from None
        except RecordError as error:
            indexed.unreadable.append(
                (number, error.record_id, chunk.place(frame), cause_of(error))
            )
            continue
        for record, journal in found:
            view = side.lens.view(record)
            if isinstance(record, Record):
                family, own_id = family_of(view.kind), record.id
                content = marshal.dumps(
                    (record.leader, record.tagline, record.data, record.encoding)
                )
            else:
                family, own_id, content = "pica", ppn_of(record), marshal.dumps(record)
            keys = (
                side.key.values(Lens().view(record).fields) if side.key else [own_id] * bool(own_id)
            )
            digest = hashlib.sha256("\x1e".join(map("\x1d".join, view.fields)).encode()).digest()[
                :16
            ]
            damage = next((c.reason for c in journal.changes if c.rule in _REPAIRS), "")
            indexed.records.append((number, family, keys, digest, damage, content))
    return indexed


_REPAIRS = ("file.record-length", "file.directory", "file.terminator", "file.stray-bytes")
_side_from: Callable[[bytes], Side] = lru_cache(maxsize=2)(pickle.loads)


class Index:
    def __init__(self) -> None:
        # A database with no name lives in a temporary file that goes when it is closed.
        self.database = sqlite3.connect("file:", uri=True)
        self.database.executescript(_SCHEMA)
        self._last = 0

    def add(self, which: int, chunks: Iterator[Chunk], side: Side, jobs: int) -> None:
        insert = self.database.executemany
        for _, indexed in Workers(jobs).in_order(partial(_index_chunk, pickle.dumps(side)), chunks):
            records, contents, keys = [], [], []
            for number, family, ids, digest, damage, content in indexed.records:
                self._last += 1
                records.append(
                    (self._last, which, number, family, ids[0] if ids else "", digest, damage)
                )
                contents.append((self._last, content))
                keys += [(self._last, which, family[0] + key) for key in ids]
            insert("INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?)", records)
            insert("INSERT INTO contents VALUES (?, ?)", contents)
            insert("INSERT INTO keys VALUES (?, ?, ?)", keys)
            insert(f"INSERT INTO unreadable VALUES ({which}, ?, ?, ?, ?)", indexed.unreadable)

    def pair(self, ledger: Ledger | None) -> None:
        self.database.commit()
        if ledger:
            self.database.execute(
                "ATTACH ? AS ledger", (f"{ledger.path.resolve().as_uri()}?mode=ro",)
            )
        self.database.executescript(_PAIR_BY_LEDGER if ledger else _PAIR_BY_KEY)
        if ledger:
            self.database.execute("DETACH ledger")

    def rows(self, query: str, *parameters: object) -> Iterator[Any]:
        return self.database.execute(query, parameters)

    def record(self, seq: int) -> Record | PicaRecord:
        [(content,)] = self.rows("SELECT content FROM contents WHERE seq = ?", seq)
        found: tuple[Any, ...] | PicaRecord = marshal.loads(content)
        return Record(*found) if isinstance(found, tuple) else found
