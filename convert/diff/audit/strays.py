"""Records of an audit that were out of step. They wait on disk, and are then paired by id."""

import pickle
import sqlite3
from collections.abc import Iterator
from typing import NamedTuple, Self

from ...formats.files.limits import MIB
from ...pipeline.chunks import batched
from ..findings import Verdicts
from ..reading import Version
from .judge import Expected, Judge

# A run keeps records in order, so those that share an id or lack one are told apart by that.
_PAIRING = """
CREATE TABLE numbered AS
    SELECT rowid AS stray, is_written, family, id,
           row_number() OVER (PARTITION BY is_written, family, id ORDER BY rowid) AS nth
    FROM strays;
CREATE TABLE pairs AS
    SELECT max(CASE WHEN NOT is_written THEN stray END) AS old,
           max(CASE WHEN is_written THEN stray END) AS new
    FROM numbered GROUP BY family, id, nth ORDER BY old IS NULL, old, new;
"""
_PAIRS = """
SELECT old.family, new.file_family, new.number, old.content, new.content FROM pairs
LEFT JOIN strays AS old ON old.rowid = pairs.old LEFT JOIN strays AS new ON new.rowid = pairs.new
ORDER BY pairs.rowid
"""
_MOST_PAIRS, _MOST_BYTES = 1000, 2 * MIB  # in one task for a worker


class Stray(NamedTuple):
    is_written: bool  # or else only expected
    family: str
    id: str
    file_family: str  # that its file is for, in an output split by kind
    number: int
    content: bytes

    @classmethod
    def expected(cls, expected: Expected) -> Self:
        account = expected.account
        return cls(False, account.family, account.output_id, "", 0, pickle.dumps(expected))

    @classmethod
    def written(cls, after: Version, file_family: str) -> Self:
        return cls(True, after.family, after.id, file_family, after.number, pickle.dumps(after))


class Pair(NamedTuple):
    expected: bytes | None
    written: bytes | None
    moved: bool

    def size(self) -> int:
        return len(self.expected or b"") + len(self.written or b"")


class Strays:
    def __init__(self) -> None:
        self._database = sqlite3.connect("")  # a temporary file that goes when it is closed
        self._database.execute("PRAGMA journal_mode = OFF")
        self._database.execute(f"CREATE TABLE strays ({', '.join(Stray._fields)})")

    def add(self, strays: list[Stray]) -> None:
        self._database.executemany("INSERT INTO strays VALUES (?, ?, ?, ?, ?, ?)", strays)

    def tasks(self, *, by_kind: bool) -> Iterator[list[Pair]]:
        """With `by_kind`, each family of records has an order of its own."""
        self._database.executescript(_PAIRING)
        return batched(self._pairs(by_kind), Pair.size, _MOST_PAIRS, _MOST_BYTES)

    def _pairs(self, by_kind: bool) -> Iterator[Pair]:
        latest: dict[str, int] = {}
        for family, file_family, number, expected, written in self._database.execute(_PAIRS):
            moved = False
            if expected and written:
                series = family if by_kind else ""
                moved = number < latest.get(series, 0) or file_family not in ("", family)
                latest[series] = number
            yield Pair(expected, written, moved)

    def close(self) -> None:
        self._database.close()


def audit_strays(judge: Judge, pairs: list[Pair]) -> Verdicts:
    verdicts = Verdicts(judge.brief)
    for expected, written, moved in pairs:
        if expected and written:
            judge.pair(verdicts, pickle.loads(expected), pickle.loads(written), moved)
        elif expected:
            account, before = pickle.loads(expected)
            judge.missing(verdicts, account.id, before, "")
        elif written:
            judge.added(verdicts, pickle.loads(written))
    return verdicts
