"""The ledger: the exact record of a run, in SQLite. Every other report file is a view of it."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..mappings.catalogue import rules
from ..mappings.changes import Change
from ..mappings.decisions import Decision
from ..mappings.errors import MarcferryError
from ..mappings.rules.tally import Tally
from .database import insert_values

if TYPE_CHECKING:
    import pandas

    from .batch import Batch

FILE_NAME = "ledger.sqlite"
FORMAT_VERSION = 1
_APPLICATION_ID = int.from_bytes(b"MFRY")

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
_LAST_STEP = 1_000_000


class LedgerWriter:
    def __init__(self, path: Path) -> None:
        self.database = sqlite3.connect(path)
        # The file is not in its place until it is complete, so it needs no journal of its own.
        self.database.executescript(
            f"PRAGMA application_id = {_APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION};"
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -16000;"
            f"BEGIN; {SCHEMA}"
        )
        self._edits = 0

    def _insert(self, table: str, rows: Iterable[tuple[Any, ...]], columns: int) -> None:
        self.database.executemany(f"INSERT INTO {table} VALUES ({','.join('?' * columns)})", rows)

    def add(self, batch: "Batch") -> None:
        insert_values(self.database, "records (record, part, id, kind)", batch.quiet_records, 4)
        insert_values(self.database, "records", batch.records, 8)
        self._add_changes(batch.steps, batch.edits)
        rejections = (
            (*found[:6], f"rejected{found.suffix}" if found.outcome == "rejected" else "")
            for found in batch.rejections
        )
        self._insert("rejections", rejections, 7)

    def _add_changes(self, steps: list[int], edits: dict[Change, int]) -> None:
        """Steps, end to end, and the edits that they name by numbers from 0."""
        first, steps = self._edits + 1, steps.copy()
        steps[3::4] = [first + number for number in steps[3::4]]
        insert_values(self.database, "steps", steps, 4)
        self._insert("edits", ((first + number, *edit) for edit, number in edits.items()), 11)
        self._edits += len(edits)

    def finish(self, tally: Tally, decisions: Iterable[Decision], *, find_duplicates: bool) -> None:
        self._insert("decisions", decisions, 6)
        self._insert("counts", ((*key, count) for key, count in sorted(tally.counts.items())), 4)
        witnesses = sorted(tally.witnesses.items())
        self._insert(
            "witnesses", ((*key[:2], *each) for key, found in witnesses for each in found), 6
        )
        self.database.execute("CREATE INDEX records_by_id ON records (id)")
        if find_duplicates:
            self._note_duplicates()

    def _note_duplicates(self) -> None:
        self.database.execute(
            f"""
            CREATE TEMP TABLE duplicates AS
            SELECT record, part, id, first, ? + row_number() OVER (ORDER BY record, part) AS edit
            FROM (
                SELECT record, part, id, row_number() OVER twins AS nth,
                       first_value(record) OVER twins AS first
                FROM records
                WHERE outcome = 'written'
                  AND id IN (SELECT id FROM records WHERE id != '' GROUP BY id HAVING count(*) > 1)
                WINDOW twins AS (PARTITION BY id, {FAMILY} ORDER BY record, part)
            )
            WHERE nth > 1
            """,
            (self._edits,),
        )
        self.database.execute(
            """
            INSERT INTO edits
            SELECT edit, '001', '', 'Control number', id, '', 'id.duplicate', 'finding',
                   ? || ' The first is record ' || first || '.', 0, 'clean'
            FROM duplicates
            """,
            (rules()["id.duplicate"].reason,),
        )
        self.database.execute(
            "INSERT INTO steps SELECT record, part, ?, edit FROM duplicates", (_LAST_STEP,)
        )

    def store(self, **values: object) -> None:
        rows = ((key, json.dumps(value)) for key, value in values.items())
        self.database.executemany("INSERT OR REPLACE INTO run VALUES (?, ?)", rows)
        self.database.commit()

    def seal(self, summary: dict[str, Any]) -> None:
        """Store the last thing, and see the whole file onto the disk."""
        self.database.execute("PRAGMA synchronous = FULL")
        self.store(summary=summary)

    def close(self) -> None:
        self.database.close()


class Ledger:
    """A finished ledger, opened for reading. `location` is a report folder or the file itself."""

    def __init__(self, location: str | Path) -> None:
        self.path = Path(location) / FILE_NAME if Path(location).is_dir() else Path(location)
        if not self.path.is_file():
            raise MarcferryError(f"{self.path} does not exist. Name the report folder of a run.")
        self.database = sqlite3.connect(f"{self.path.resolve().as_uri()}?mode=ro", uri=True)
        try:
            self._check_version()
        except MarcferryError:
            self.close()
            raise

    def _check_version(self) -> None:
        try:
            application, version = (
                self.database.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("application_id", "user_version")
            )
        except sqlite3.DatabaseError:
            application = version = 0
        if application != _APPLICATION_ID:
            raise MarcferryError(f"{self.path} is not a marcferry ledger.")
        if version > FORMAT_VERSION:
            raise MarcferryError(
                f"{self.path} has ledger format {version}, and this marcferry reads up to "
                f"{FORMAT_VERSION}. Upgrade marcferry."
            )

    def close(self) -> None:
        self.database.close()

    def rows(self, query: str, *parameters: object) -> Iterator[Any]:
        return self.database.execute(query, parameters)

    def value(self, key: str) -> Any:
        found = next(self.rows("SELECT value FROM run WHERE key = ?", key), None)
        return json.loads(found[0]) if found else None

    def decisions(self) -> tuple[Decision, ...]:
        rows = self.rows("SELECT * FROM decisions")
        return tuple(Decision(*row)._replace(accept=bool(row[4])) for row in rows)

    def changes_of(self, record: int, part: int) -> list[Change]:
        query = f"SELECT {CHANGE_COLUMNS} FROM changes WHERE record = ? AND part = ? ORDER BY step"
        return [Change(*row) for row in self.rows(query, record, part)]


def read_ledger(location: str | Path) -> "pandas.DataFrame":
    """A run's changes as a DataFrame, from its report folder or its ledger.sqlite.

    It has the columns of changes.csv, then `kind`, `heading`, `occurrence` and `stage`. Values
    are exact: a blank is a space.
    """
    import pandas

    ledger = Ledger(location)
    try:
        return pandas.read_sql_query(
            "SELECT record, id, field, position, element, before, after, rule, status, reason, "
            "kind, heading, occurrence, stage FROM changes JOIN records USING (record, part) "
            "ORDER BY record, part, step",
            ledger.database,
        )
    finally:
        ledger.close()
