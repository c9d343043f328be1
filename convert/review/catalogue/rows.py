"""The index of rows: each with all that it can be filtered by, and the groups that they form."""

import json
import sqlite3
from collections.abc import Callable
from itertools import islice

from ....mappings.catalogue import rules
from ...commands.past.past_run import PastRun
from ...commands.past.selection import lines_of
from ...ledger.queries import Ledger
from ...report.content import STATUSES
from ...report.groups import Group, Groups, Row

_SCHEMA = """
CREATE TABLE lines (
    record INTEGER, part INTEGER, step INTEGER, rule TEXT, status TEXT, kind TEXT, field TEXT,
    position TEXT, "group" TEXT, value TEXT, text TEXT, PRIMARY KEY (record, part, step)
) WITHOUT ROWID;
CREATE TABLE groups (rule, status, rank, about, PRIMARY KEY (rule, status, rank));
"""
_AT_A_TIME = 10_000


def index_rows(run: PastRun, database: sqlite3.Connection, tell: Callable[[float], None]) -> None:
    database.executescript(_SCHEMA)
    lines = run.ledger.rows(f"SELECT * FROM {lines_of(run.ledger)} ORDER BY record, part, step")
    while lot := list(islice(lines, _AT_A_TIME)):
        database.executemany(f"INSERT INTO lines VALUES ({','.join('?' * 11)})", lot)
        tell(0.8 * lot[-1][0] / run.facts["read"])
    database.execute('CREATE INDEX lines_by_group ON lines ("group")')
    found = Groups(run.ledger)
    for status in STATUSES:
        for rule, groups in found.by_rule(status).items():
            for rank, group in enumerate(groups):
                about = [group.number, group.kind, group.examples, group.count, group.fields]
                row = (rule, status, rank, json.dumps(about))
                database.execute("INSERT INTO groups VALUES (?, ?, ?, ?)", row)


def groups_of(ledger: Ledger, rule: str, status: str, first: int, most: int) -> list[Group]:
    """Some of a rule's groups, the largest first."""
    query = "SELECT about FROM groups WHERE (rule, status) = (?, ?) AND rank >= ? ORDER BY rank"
    found = ledger.rows(f"{query} LIMIT ?", rule, status, first, most)
    return [
        Group(rules()[rule], number, kind, list(map(Row._make, examples)), count, fields=fields)
        for number, kind, examples, count, fields in (json.loads(about) for [about] in found)
    ]
