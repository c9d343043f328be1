"""The checks that hold a record against all the others. SQLite keeps their memory bounded."""

import sqlite3
from typing import NamedTuple

from ...mappings.catalogue import rules
from .schema import FAMILY

KEYS = "CREATE TEMP TABLE keys (record, part, field, occurrence, value);"
_LAST_STEPS = 1_000_000


class _Check(NamedTuple):
    element: str
    query: str  # for the record, part, field, occurrence, value, and any first record with it


_CHECKS = {
    "id.duplicate": _Check(
        "Control number",
        f"""
        SELECT record, part, '001' AS field, 0 AS occurrence, id AS value, first FROM (
            SELECT record, part, id, row_number() OVER twins AS nth,
                   first_value(record) OVER twins AS first
            FROM records
            WHERE outcome = 'written'
              AND id IN (SELECT id FROM records WHERE id != '' GROUP BY id HAVING count(*) > 1)
            WINDOW twins AS (PARTITION BY id, {FAMILY} ORDER BY record, part)
        )
        WHERE nth > 1
        """,
    ),
    "field.orphan": _Check(
        "Control number of the title",
        f"""
        WITH titles AS (
            SELECT id, output_id FROM records
            WHERE outcome = 'written' AND {FAMILY} = 'bibliographic'
        )
        SELECT *, NULL AS first FROM keys WHERE field = '004' AND value NOT IN (
            SELECT id FROM titles
            UNION ALL SELECT output_id FROM titles WHERE output_id IS NOT NULL
        )
        """,
    ),
    "field.barcode": _Check(
        "Barcode",
        """
        SELECT record, part, field, occurrence, value, first FROM (
            SELECT *, row_number() OVER twins AS nth, first_value(record) OVER twins AS first
            FROM keys WHERE field != '004' WINDOW twins AS (PARTITION BY value ORDER BY rowid)
        )
        WHERE nth > 1
        """,
    ),
}
RULES = tuple(_CHECKS)


def find_across(database: sqlite3.Connection, rule: str, edits: int) -> int:
    """Add a rule's findings to a ledger that has so many edits, and return their number."""
    element, query = _CHECKS[rule]
    database.execute(
        f"""
        CREATE TEMP TABLE found AS
        SELECT *, ? + row_number() OVER (ORDER BY record, part, field, occurrence) AS edit
        FROM ({query})
        """,
        (edits,),
    )
    database.execute(
        """
        INSERT INTO edits
        SELECT edit, field, '', ?, value, '', ?, 'finding',
               ? || coalesce(' The first is record ' || first || '.', ''),
               occurrence, 'clean', -1, ''
        FROM found
        """,
        (element, rule, rules()[rule].reason),
    )
    added = database.execute(
        "INSERT INTO steps SELECT record, part, ? + edit, edit FROM found", (_LAST_STEPS,)
    ).rowcount
    database.execute("DROP TABLE found")
    return added
