"""What a ledger tells of each MARC record: its fate, its rows, and its place in the output."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...mappings.changes import Change
from .queries import Ledger
from .schema import CHANGE_COLUMNS, FAMILY

Key = tuple[int, int]  # a record's number in the input, and which of its MARC records

IN_OUTPUT = "outcome IN ('written', 'made')"
# A made record follows its title, whose part is in the millions of its own.
OUTPUT_ORDER = "record, CASE outcome WHEN 'made' THEN part / 1000000 - 1 ELSE part END, part"

_BETWEEN = "record BETWEEN ? AND ?"
_TELLING = "(status = 'applied' OR rule GLOB 'encoding.*')"


class Account(NamedTuple):
    key: Key
    id: str
    output_id: str
    family: str
    outcome: str  # written, made, merged, skipped or rejected
    rows: Sequence[Change]  # those applied, and any doubt about its encoding
    content: bytes | None  # packed, of a record that only one side has


def accounts(ledger: Ledger, first: int, last: int) -> list[Account]:
    """Of the input records with these numbers, in the order of the output."""
    rows: dict[Key, list[Change]] = defaultdict(list)
    query = f"""
        SELECT record, part, {CHANGE_COLUMNS} FROM changes WHERE {_BETWEEN} AND {_TELLING}
        ORDER BY record, part, step
    """
    for row in ledger.rows(query, first, last):
        rows[row[:2]].append(Change._make(row[2:]))
    contents: dict[Key, bytes] = {}
    for table in ("merged", "made"):
        query = f"SELECT record, part, content FROM {table} WHERE {_BETWEEN}"
        contents |= {row[:2]: row[2] for row in ledger.rows(query, first, last)}
    query = f"""
        SELECT record, part, id, coalesce(output_id, id), {FAMILY}, outcome FROM records
        WHERE {_BETWEEN} ORDER BY {OUTPUT_ORDER}
    """
    return [
        Account(
            key := row[:2], row[2], row[3], row[4], row[5], rows.get(key, ()), contents.get(key)
        )
        for row in ledger.rows(query, first, last)
    ]


class Accounts:
    """Single accounts, for keys that come in any order."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._of_record: dict[Key, Account] = {}  # a title may have thousands of parts

    def __getitem__(self, key: Key) -> Account:
        if key not in self._of_record:
            self._of_record = {each.key: each for each in accounts(self._ledger, key[0], key[0])}
        return self._of_record[key]


def keys_read_as(ledger: Ledger, record_id: str, family: str) -> Iterator[Key]:
    query = f"SELECT record, part FROM records WHERE id = ? AND outcome != 'made' AND {FAMILY} = ?"
    return ledger.rows(query, record_id, family)


def keys_made_as(ledger: Ledger, record_id: str, record: int) -> Iterator[Key]:
    query = "SELECT record, part FROM records WHERE record = ? AND id = ? AND outcome = 'made'"
    return ledger.rows(query, record, record_id)


def keys_written_as(ledger: Ledger, record_id: str, family: str) -> Iterator[Key]:
    query = f"""
        SELECT record, part FROM records WHERE (id = ?1 AND output_id IS NULL OR output_id = ?1)
        AND {IN_OUTPUT} AND {FAMILY} = ?2
    """
    return ledger.rows(query, record_id, family)
