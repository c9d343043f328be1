"""Raw records, packed a few together: an archive or a compressed file cannot be read mid-way."""

import json
import sqlite3
import zlib
from collections.abc import Iterable
from itertools import groupby

from ...commands.past.past_run import Raw
from ...commands.past.selection import Key
from ...ledger.queries import Ledger
from ...pipeline.chunks import batched

SCHEMA = """
CREATE TABLE shelves (side, first, last, format, prevailing, contents, data);
CREATE INDEX shelves_by_record ON shelves (side, last);
"""
_MOST_RECORDS, _MOST_BYTES = 200, 200_000


def shelve(database: sqlite3.Connection, side: str, records: Iterable[Raw]) -> None:
    """`side` is input or output, and the records come in order."""
    for form, alike in groupby(records, lambda raw: (raw.format, raw.prevailing)):
        for lot in batched(alike, lambda raw: len(raw.data), _MOST_RECORDS, _MOST_BYTES):
            contents = json.dumps([(*raw.key, len(raw.data)) for raw in lot], separators=(",", ":"))
            data = zlib.compress(b"".join(raw.data for raw in lot), 1)
            row = (side, lot[0].key[0], lot[-1].key[0], *form, contents, data)
            database.execute("INSERT INTO shelves VALUES (?, ?, ?, ?, ?, ?, ?)", row)


def fetch(ledger: Ledger, side: str, key: Key) -> Raw | None:
    query = """
        SELECT first, format, prevailing, contents, data FROM shelves
        WHERE side = ? AND last >= ? ORDER BY last, rowid
    """
    for first, format, prevailing, contents, data in ledger.rows(query, side, key[0]):
        if first > key[0]:
            break
        start = 0
        for record, part, size in json.loads(contents):
            if (record, part) == key:
                return Raw(key, zlib.decompress(data)[start : start + size], format, prevailing)
            start += size
    return None
