"""Reading an edit's look-up table: CSV or Excel, with the columns from and to."""

import re
from pathlib import Path

from ...mappings.errors import MarcferryError
from ...mappings.rules.edits.verbs import lookup_key
from ..formats.files.spreadsheet import TableRow, loss_in
from .typed_table import header_with, place_of, typed_table

COLUMNS = ("from", "to")
CONTROL_CHARACTER = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


def read_lookup_table(path: Path) -> dict[str, str]:
    """The rows that have been filled in."""
    found: dict[str, tuple[str, str]] = {}
    with typed_table(path, header_with(*COLUMNS), ", ".join(COLUMNS)) as (name, rows):
        for row in rows:
            where = place_of(row)
            old, new = _pair(row, f"{name}, {where}")
            if new and found.setdefault(old, (new, where))[0] != new:
                raise MarcferryError(
                    f'{name}: {found[old][1]} makes "{found[old][0]}" of "{old}", but '
                    f'{where} makes "{new}" of it. Remove one.'
                )
    return {old: new for old, (new, _) in found.items()}


def _pair(row: TableRow, where: str) -> tuple[str, str]:
    header = [name.lower() for name in row.header]
    if any(header.count(name) > 1 for name in COLUMNS):
        raise MarcferryError(f"{where}: only one column can be called from, and one to.")
    if not row.sheet and any(cell.strip() for cell in row.cells[len(header) :]):
        raise MarcferryError(
            f"{where} has more cells than the header. Put a value with a comma in quotation marks."
        )
    cells = dict(zip(header, row.cells, strict=False))
    old, new = (cells.get(name, "").strip() for name in COLUMNS)
    for cell in (row.cells[0] if len(row.cells) == 1 else "", *((old, new) if new else ())):
        if loss := loss_in(cell):
            raise MarcferryError(f"{where}: a cell holds {loss}.")
    if new and not old:
        raise MarcferryError(f'{where}: column from is empty, so nothing can become "{new}".')
    if CONTROL_CHARACTER.search(new):
        raise MarcferryError(f"{where}: column to holds a line break or other control character.")
    return lookup_key(old), new
