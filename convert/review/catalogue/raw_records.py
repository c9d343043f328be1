"""Raw records, packed a few together: an archive or a compressed file cannot be read mid-way."""

import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from itertools import groupby, takewhile

from ...commands.past.past_run import Raw
from ...commands.past.selection import Key
from ...ledger.queries import Ledger
from ...pipeline.chunks import batched

SCHEMA = """
CREATE TABLE raw_records (side, first, last, format, prevailing, contents, data);
CREATE INDEX raw_by_record ON raw_records (side, last);
"""
_MOST_RECORDS, _MOST_BYTES = 200, 200_000


def store(database: sqlite3.Connection, side: str, records: Iterable[Raw]) -> None:
    """`side` is input or output, and the records come in order."""
    for form, alike in groupby(records, lambda raw: (raw.format, raw.prevailing)):
        for lot in batched(alike, lambda raw: len(raw.data), _MOST_RECORDS, _MOST_BYTES):
            contents = json.dumps([(*raw.key, len(raw.data)) for raw in lot], separators=(",", ":"))
            data = zlib.compress(b"".join(raw.data for raw in lot), 1)
            row = (side, lot[0].key[0], lot[-1].key[0], *form, contents, data)
            database.execute("INSERT INTO raw_records VALUES (?, ?, ?, ?, ?, ?, ?)", row)


def _from(ledger: Ledger, side: str, number: int) -> Iterator[Raw]:
    query = """
        SELECT format, prevailing, contents, data FROM raw_records
        WHERE side = ? AND last >= ? ORDER BY last, rowid
    """
    for format, prevailing, contents, packed in ledger.rows(query, side, number):
        data, start = zlib.decompress(packed), 0
        for record, part, size in json.loads(contents):
            if record >= number:
                yield Raw((record, part), data[start : start + size], format, prevailing)
            start += size


def inputs_from(ledger: Ledger, number: int) -> Iterator[Raw]:
    return _from(ledger, "input", number)


def fetch(ledger: Ledger, side: str, key: Key) -> Raw | None:
    of_record = takewhile(lambda raw: raw.key[0] == key[0], _from(ledger, side, key[0]))
    return next((raw for raw in of_record if raw.key == key), None)
