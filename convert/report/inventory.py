"""The inventory of fields, as the report, the workbook and summary.json have it."""

from collections import defaultdict
from typing import Any

from ...mappings.marc21.definitions import field_name
from ..ledger.queries import Ledger

_COMMONEST = 10
_MOST_ROWS = 5000  # a damaged file can have any number of tags


def inventory_of(ledger: Ledger) -> list[dict[str, Any]]:
    """A row for each tag, whose `subfield` is empty, followed by one for each of its subfields."""
    values: dict[tuple[str, ...], list[tuple[str, int]]] = defaultdict(list)
    query = "SELECT * FROM field_values ORDER BY records DESC, value"
    for family, tag, code, value, records in ledger.rows(query):
        values[family, tag, code].append((value, records))
    rows = []
    query = """
        SELECT * FROM inventory WHERE rowid IN (
            SELECT rowid FROM inventory ORDER BY records DESC LIMIT ?
        ) ORDER BY rowid
    """
    for family, tag, code, records, complete in ledger.rows(query, _MOST_ROWS):
        row = {"family": family, "tag": tag, "subfield": code, "records": records}
        if not code:
            row["name"] = field_name(family, tag)
        elif own := values.get((family, tag, code)):
            row |= {"distinct": len(own), "complete": bool(complete)}
            row["values"] = dict(own[:_COMMONEST])
        rows.append(row)
    return rows
