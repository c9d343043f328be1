"""The index of rows: each with all that it can be filtered by, and the groups that they form."""

import json
import sqlite3
from collections.abc import Callable
from itertools import islice

from ....mappings.catalogue import rules
from ...commands.past.past_run import PastRun
from ...commands.past.selection import Key, lines_of
from ...ledger.queries import Ledger
from ...report.content import STATUSES
from ...report.groups import Group, Groups, ReportedChange

_SCHEMA = """
CREATE TABLE lines (
    record INTEGER, part INTEGER, step INTEGER, rule TEXT, status TEXT, kind TEXT, field TEXT,
    position TEXT, "group" TEXT, value TEXT, text TEXT, PRIMARY KEY (record, part, step)
) WITHOUT ROWID;
-- The records that have a row which needs a person.
CREATE TABLE asking (record INTEGER, part INTEGER, id TEXT, PRIMARY KEY (record, part));
CREATE TABLE groups (rule, status, rank, about, PRIMARY KEY (rule, status, rank));
"""
_ASKING = """
    SELECT DISTINCT record, part, id FROM changes JOIN records USING (record, part)
    WHERE status IN ('proposed', 'finding')
"""
_ROWS = f"""
    SELECT {", ".join(ReportedChange._fields)} FROM changes JOIN records USING (record, part)
    WHERE record = ? AND part = ?
"""
_AT_A_TIME = 10_000


def index_rows(run: PastRun, database: sqlite3.Connection, tell: Callable[[float], None]) -> None:
    database.executescript(_SCHEMA)
    lines = run.ledger.rows(f"SELECT * FROM {lines_of(run.ledger)} ORDER BY record, part, step")
    while lot := list(islice(lines, _AT_A_TIME)):
        database.executemany(f"INSERT INTO lines VALUES ({','.join('?' * 11)})", lot)
        tell(0.8 * lot[-1][0] / run.facts["read"])
    database.execute('CREATE INDEX lines_by_group ON lines ("group")')
    database.executemany("INSERT INTO asking VALUES (?, ?, ?)", run.ledger.rows(_ASKING))
    database.execute("CREATE INDEX asking_by_id ON asking (id)")
    found = Groups(run.ledger)
    for status in STATUSES:
        for rule, groups in found.by_rule(status).items():
            for rank, group in enumerate(groups):
                about = [group.number, group.kind, group.examples, group.count, group.fields]
                row = (rule, status, rank, json.dumps(about))
                database.execute("INSERT INTO groups VALUES (?, ?, ?, ?)", row)


def rows_of(ledger: Ledger, key: Key) -> list[ReportedChange]:
    return list(map(ReportedChange._make, ledger.rows(f"{_ROWS} ORDER BY step", *key)))


def row_at(ledger: Ledger, place: tuple[int, ...]) -> ReportedChange:
    """Given a record's key, and a step."""
    return ReportedChange._make(next(ledger.rows(f"{_ROWS} AND step = ?", *place)))


def groups_of(ledger: Ledger, rule: str, status: str, first: int, most: int) -> list[Group]:
    """Some of a rule's groups, the largest first."""
    query = "SELECT about FROM groups WHERE (rule, status) = (?, ?) AND rank >= ? ORDER BY rank"
    found = ledger.rows(f"{query} LIMIT ?", rule, status, first, most)
    return [
        Group(
            rules()[rule],
            number,
            kind,
            list(map(ReportedChange._make, examples)),
            count,
            fields=fields,
        )
        for number, kind, examples, count, fields in (json.loads(about) for [about] in found)
    ]
