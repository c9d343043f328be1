"""Both files in a temporary database, so that any number of records match in any order."""

import pickle
import sqlite3
from array import array
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from tempfile import TemporaryFile
from typing import Any

from ...mappings.marc21.record import Record
from ...mappings.pica.record import PicaRecord
from ..ledger.database import insert_values
from ..pipeline.chunks import Chunk
from ..pipeline.workers import Workers
from .indexing import AFTER, Side, Task, index_chunk, seq_of, unpacked
from .repeats import Originals

_SCHEMA = """
PRAGMA journal_mode = OFF; PRAGMA cache_size = -32000;
CREATE TABLE records (
    seq INTEGER PRIMARY KEY, side INTEGER, number INTEGER, family TEXT, id TEXT, digest BLOB,
    unread TEXT, start INTEGER, size INTEGER
);
CREATE TABLE further_ids (seq INTEGER, side INTEGER, family TEXT, id TEXT);
CREATE VIEW keys AS
    SELECT seq, side, substr(family, 1, 1) || id AS key FROM records WHERE id != ''
    UNION ALL SELECT seq, side, substr(family, 1, 1) || id FROM further_ids;
CREATE TABLE repeats (original INTEGER, own_seq INTEGER, own_number INTEGER);
CREATE TABLE unreadable (side INTEGER, number INTEGER, id TEXT, why TEXT);
CREATE TABLE pairs (before INTEGER PRIMARY KEY, after INTEGER);
CREATE TABLE unpaired (seq INTEGER PRIMARY KEY, kind TEXT, rule TEXT);
"""

_WIDTH = 9  # of a row of records
_STARTS = slice(_WIDTH - 2, None, _WIDTH)  # that column, in rows given end to end

_ADD_REPEATS = f"""
INSERT INTO records
    SELECT own_seq, {AFTER}, own_number, family, id, digest, unread, start, size
    FROM repeats JOIN records ON seq = original;
DROP TABLE repeats;
"""

_PAIR_BY_KEY = """
CREATE TABLE matches AS
    SELECT key, count(*) AS holders, sum(side) AS afters, min(seq) AS before, max(seq) AS after
    FROM keys GROUP BY key;
CREATE TABLE couples (before INTEGER, after INTEGER, PRIMARY KEY (before, after)) WITHOUT ROWID;
INSERT OR IGNORE INTO couples SELECT before, after FROM matches WHERE holders = 2 AND afters = 1;
-- A record with several keys may have found several partners, and then gets none.
INSERT INTO pairs (before, after)
    SELECT before, after FROM couples GROUP BY before HAVING count(*) = 1
    AND after NOT IN (SELECT after FROM couples GROUP BY after HAVING count(*) > 1);
INSERT INTO unpaired
    SELECT seq,
           CASE WHEN id = '' THEN 'no id'
                WHEN seq IN (
                    SELECT seq FROM keys
                    WHERE key IN (SELECT key FROM matches WHERE holders > 1)
                ) THEN 'duplicate id'
                WHEN side = 0 THEN 'missing record' ELSE 'added record' END,
           ''
    FROM records
    WHERE CASE side WHEN 0 THEN seq NOT IN (SELECT before FROM pairs)
                    ELSE seq NOT IN (SELECT after FROM pairs) END;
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


class Index:
    def __init__(self) -> None:
        # A database with no name lives in a temporary file that goes when it is closed.
        self.database = sqlite3.connect("")
        self.database.executescript(_SCHEMA)
        self._contents = TemporaryFile()  # noqa: SIM115
        self._fingerprints, self._fingerprinted = bytearray(), array("q")

    def add(self, chunks: Iterator[Chunk], side: Side, workers: Workers) -> None:
        for _, indexed in workers.in_order(
            partial(index_chunk, pickle.dumps(side)), self._tasks(chunks)
        ):
            base, records = self._contents.tell(), indexed.records
            self._contents.write(indexed.contents)
            records[_STARTS] = [base + start for start in records[_STARTS]]
            insert_values(self.database, "records", records, _WIDTH)
            insert_values(self.database, "further_ids", indexed.further_ids, 4)
            insert_values(self.database, "unreadable", indexed.unreadable, 4)
            if indexed.fingerprints:
                self._fingerprints += indexed.fingerprints
                self._fingerprinted.extend(records[::_WIDTH])

    def _tasks(self, chunks: Iterator[Chunk]) -> Iterator[Task]:
        """What is left to read once the repeats of earlier records have been noted."""
        originals = self._take_originals()
        for chunk in chunks:
            numbers = range(chunk.first, chunk.first + len(chunk.frames))
            if originals is None:
                yield Task(chunk, numbers)
                continue
            repeats: list[int] = []
            others = []
            for number, original in zip(numbers, originals.of(chunk), strict=True):
                if original:
                    repeats += original, seq_of(AFTER, number), number
                else:
                    others.append(number)
            insert_values(self.database, "repeats", repeats, 3)
            if frames := [chunk.frames[number - chunk.first] for number in others]:
                yield Task(chunk._replace(frames=frames), others)

    def _take_originals(self) -> Originals | None:
        prints, seqs = self._fingerprints, self._fingerprinted
        self._fingerprints, self._fingerprinted = bytearray(), array("q")
        return Originals(prints, seqs) if prints else None

    def pair(self) -> None:
        self.database.executescript(_ADD_REPEATS + _PAIR_BY_KEY)

    def keep_only(self, record_id: str) -> None:
        """Forget all other records."""
        own = "(SELECT seq FROM records WHERE id = :id)"
        for table, condition in (
            ("pairs", f"before NOT IN {own} AND after NOT IN {own}"),
            ("unpaired", f"seq NOT IN {own}"),
            ("unreadable", "id != :id"),
        ):
            self.database.execute(f"DELETE FROM {table} WHERE {condition}", {"id": record_id})

    def rows(self, query: str, *parameters: object) -> Iterator[Any]:
        return self.database.execute(query, parameters)

    def content(self, start: int, size: int) -> bytes:
        self._contents.seek(start)
        return self._contents.read(size)

    def record(self, seq: int) -> Record | PicaRecord:
        [place] = self.rows("SELECT start, size FROM records WHERE seq = ?", seq)
        return unpacked(self.content(*place))

    def close(self) -> None:
        self.database.close()
        with suppress(OSError):  # what a full disk left unwritten is not wanted any more
            self._contents.close()
