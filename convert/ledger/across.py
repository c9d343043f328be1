"""The checks that hold a record against all the others. SQLite keeps their memory bounded."""

import re
import sqlite3
from typing import NamedTuple

import numpy as np

from ...mappings.catalogue import rules
from ...mappings.decisions import Decisions
from .outlines import Outlines
from .schema import FAMILY

KEYS = "CREATE TEMP TABLE keys (record, part, field, occurrence, value);"
_LAST_STEPS = 1_000_000
_FIRST = re.compile(r" The first is record ([0-9]+)")
_TITLES = f"""
    SELECT record, part, id, output_id FROM records
    WHERE outcome = 'written' AND {FAMILY} = 'bibliographic'
"""
# Records by the ids that they are written with, if another may have the same.
_MAY_SHARE_AN_ID = """
    SELECT record, part, output_id AS id, kind FROM records
    WHERE output_id IS NOT NULL AND outcome = 'written'
    UNION ALL
    SELECT record, part, id, kind FROM records
    WHERE +output_id IS NULL AND outcome = 'written' AND id IN (
        SELECT id FROM records WHERE id != '' GROUP BY id HAVING count(*) > 1
        UNION ALL SELECT output_id FROM records WHERE output_id IS NOT NULL
    )
"""


class _Check(NamedTuple):
    element: str
    query: str  # for the record, part, field, occurrence, value, and any first record with it


_CHECKS = {
    # A holdings record that repeats its title's 001 has a link there, and no id of its own.
    "id.duplicate": _Check(
        "Control number",
        f"""
        SELECT record, part, '001' AS field, 0 AS occurrence, id AS value, first FROM (
            SELECT record, part, id, kind, row_number() OVER twins AS nth,
                   first_value(record) OVER twins AS first
            FROM ({_MAY_SHARE_AN_ID}) WHERE id != ''
            WINDOW twins AS (PARTITION BY id, {FAMILY} ORDER BY record, part)
        ) AS later
        WHERE nth > 1 AND NOT (kind = 'holdings' AND (
            EXISTS (SELECT 1 FROM ({_TITLES}) AS title WHERE title.id = later.id)
            OR (record, part, id) IN (SELECT record, part, value FROM keys WHERE field = '004')
        ))
        """,
    ),
    # Titles with one 001 as well have that finding.
    "id.oclc": _Check(
        "OCLC number",
        f"""
        SELECT record, part, field, 0 AS occurrence, '(OCoLC)' || number AS value, first FROM (
            SELECT *, first_value(record) OVER twins AS first,
                   row_number() OVER (PARTITION BY number, id ORDER BY record) AS nth_with_id
            FROM (
                SELECT number, record, part, id, printf('%03d', max(tag)) AS field
                FROM numbered CROSS JOIN ({_TITLES}) USING (record) GROUP BY number, record
            )
            WINDOW twins AS (PARTITION BY number ORDER BY record)
        )
        WHERE record != first AND (id = '' OR nth_with_id = 1)
        """,
    ),
    "field.orphan": _Check(
        "Control number of the title",
        f"""
        WITH titles AS ({_TITLES})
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


def find_across(
    database: sqlite3.Connection, rule: str, edits: int, decisions: Decisions, outlines: Outlines
) -> int:
    """Add a rule's findings to a ledger that has so many edits, and return their number."""
    element, query = _CHECKS[rule]

    def status(record: int, record_id: str, kind: str, field: str, value: str) -> str:
        policy = decisions.for_record(record).policy(record_id, kind)
        return "seen" if policy.has_seen(rule, "", value, field, element) else "finding"

    database.create_function("status_of", 5, status)
    database.execute("CREATE TEMP TABLE numbered (number, record, tag)")
    if rule == "id.oclc":
        database.executemany("INSERT INTO numbered VALUES (?, ?, ?)", outlines.repeated_numbers())
    database.execute(
        f"""
        CREATE TEMP TABLE found AS
        SELECT *, ? + row_number() OVER (ORDER BY record, part, field, occurrence, value) AS edit
        FROM ({query})
        """,
        (edits,),
    )
    _give_headings(database, outlines)
    database.execute(
        """
        INSERT INTO edits
        SELECT edit, field, '', ?, value, '', ?, status_of(record, id, kind, field, value),
               ? || coalesce((
                   SELECT ' The first is record ' || record || coalesce(', ' || nullif(id, ''), '')
                          || coalesce(', “' || nullif(heading, '') || '”', '') || '.'
                   FROM records WHERE record = found.first ORDER BY part LIMIT 1
               ), ''),
               occurrence, 'clean', -1, ''
        FROM found CROSS JOIN records USING (record, part)
        """,
        (element, rule, rules()[rule].reason),
    )
    added = database.execute(
        "INSERT INTO steps SELECT record, part, ? + edit, edit FROM found", (_LAST_STEPS,)
    ).rowcount
    database.execute("DROP TABLE found")
    database.execute("DROP TABLE numbered")
    return added


def _give_headings(database: sqlite3.Connection, outlines: Outlines) -> None:
    """The ledger has none for a record that had nothing to report by itself."""
    both = "SELECT record FROM found UNION SELECT first FROM found WHERE first IS NOT NULL"
    records = np.fromiter((record for [record] in database.execute(both)), np.int64)
    database.executemany(
        "UPDATE records SET heading = ? WHERE record = ? AND part = 0 AND heading = ''",
        outlines.headings(records),
    )


def first_named_in(reason: str) -> int:
    """The number of the record that a finding's record repeats, or 0."""
    found = _FIRST.search(reason)
    return int(found[1]) if found else 0
