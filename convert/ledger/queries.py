"""Reading a finished ledger."""

import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...mappings.changes import Change
from ...mappings.decisions import Decision
from ...mappings.errors import MarcferryError
from .schema import APPLICATION_ID, CHANGE_COLUMNS, FILE_NAME, FORMAT_VERSION, MIGRATIONS

if TYPE_CHECKING:
    import pandas


class Ledger:
    """A finished ledger, opened for reading. `location` is a report folder or the file itself."""

    def __init__(self, location: str | Path) -> None:
        self.path = Path(location) / FILE_NAME if Path(location).is_dir() else Path(location)
        if not self.path.is_file():
            raise MarcferryError(f"{self.path} does not exist. Name the report folder of a run.")
        # By its plain name, since SQLite takes no URI for a file on a Windows network drive.
        try:
            self.database = sqlite3.connect(self.path.absolute())
        except sqlite3.Error as error:
            raise MarcferryError(f"{self.path} cannot be read: {error}.") from None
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
        if application != APPLICATION_ID:
            raise MarcferryError(f"{self.path} is not a marcferry ledger.")
        if version > FORMAT_VERSION:
            raise MarcferryError(
                f"{self.path} has ledger format {version}, and this marcferry reads up to "
                f"{FORMAT_VERSION}. Upgrade marcferry."
            )
        self.version: int = version
        self.database.executescript(MIGRATIONS.get(version, "") + "PRAGMA query_only = ON;")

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
