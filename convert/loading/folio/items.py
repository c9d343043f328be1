"""The copies as a table, which is the only place from which the tools take items."""

from collections.abc import Set
from itertools import chain
from pathlib import Path
from typing import Any

from ...ledger.queries import Ledger
from ...report.forecast import CARRIED
from .files import write_table

BOUND_WITHS, MAPPING = "bound-withs.tsv", "item-mapping.json"
FILES = {"items.tsv": False, "items-hidden.tsv": True}  # and whether it is hidden

_TITLE = """(
    SELECT coalesce(output_id, id) FROM records
    WHERE records.record = copies.record AND records.part = copies.part
)"""
# An item has no field for these three.
_HISTORY = """trim(
    iif(acquired = '', '', 'Acquired ' || acquired || '. ') ||
    iif(price = '', '', 'Price ' || price || '. ') ||
    iif(loans = '', '', 'Loans ' || loans || '.')
)"""
# Each column of the table, what it holds, and the fields of an item that it feeds.
_COLUMNS = (
    ("ITEM_ID", "item", "legacyIdentifier"),
    ("MFHD_ID", "holdings", "holdingsRecordId"),
    ("BIB_ID", _TITLE, ""),
    ("BARCODE", "barcode", "barcode"),
    ("LIBRARY", "library", "permanentLocationId"),
    ("LOCATION", "location", ""),
    ("CALL_NUMBER", "call_number", "itemLevelCallNumber"),
    ("SCHEME", "scheme", "itemLevelCallNumberTypeId"),
    ("VOLUME", "volume", "volume"),
    ("COPY_NUMBER", "copy_number", "copyNumber"),
    ("TYPE", "type", "materialTypeId"),
    ("LOAN", "loan", "permanentLoanTypeId"),
    ("STATUS", "status", "status.name"),
    ("PUBLIC_NOTE", "public_note", "notes[0].note"),
    ("STAFF_NOTE", "staff_note", "notes[1].note"),
    ("URL", "url", "electronicAccess[0].uri"),
    ("NUMBER", "number", "formerIds[0]"),
    ("HISTORY", _HISTORY, "administrativeNotes[0]"),
)
_CONSTANTS = {
    "notes[0].itemNoteTypeId": "Note",
    "notes[0].staffOnly": False,
    "notes[1].itemNoteTypeId": "Note",
    "notes[1].staffOnly": True,
}


def write_items(folder: Path, ledger: Ledger) -> list[str]:
    """The tools hide all the items of a file or none. Returns those that have any."""
    header, sources, _ = zip(*_COLUMNS, strict=True)
    filled = []
    for name, hidden in FILES.items():
        own = f"FROM copies WHERE {CARRIED} AND (hidden != '') = ?"
        [size] = next(ledger.rows(f"SELECT count(*) {own}", hidden))
        if size or not hidden:
            rows = ledger.rows(f"SELECT {', '.join(sources)} {own}", hidden)
            write_table(folder / name, chain([header], rows))
        if size:
            filled.append(name)
    return filled


def write_bound_withs(folder: Path, ledger: Ledger, refused: Set[str]) -> bool:
    """The title in the 004 must be listed too, and first, or it loses the holdings."""
    if all(holdings in refused for [holdings] in ledger.rows("SELECT holdings FROM bound")):
        return False
    query = f"""
        SELECT holdings, title FROM (
            SELECT holdings, {_TITLE} AS title, 0 AS is_further FROM copies
            WHERE {CARRIED} AND holdings IN (SELECT holdings FROM bound)
            UNION SELECT holdings, id, 1 FROM bound
        )
        GROUP BY holdings, title ORDER BY holdings, min(is_further), title
    """
    rows = (row for row in ledger.rows(query) if row[0] not in refused)
    write_table(folder / BOUND_WITHS, chain([("MFHD_ID", "BIB_ID")], rows))
    return True


def mapping() -> dict[str, Any]:
    rows: list[tuple[str, str, object]] = [
        (field, name, "") for name, _, field in _COLUMNS if field
    ]
    rows += [(field, "", value) for field, value in _CONSTANTS.items()]
    keys = ("folio_field", "legacy_field", "value", "description")
    return {"data": [dict(zip(keys, (*row, ""), strict=True)) for row in rows]}
