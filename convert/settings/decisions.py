"""Reading a decisions file: CSV or Excel, as it comes back from a cataloguer."""

import re
from contextlib import closing
from itertools import chain
from pathlib import Path

from ...mappings.decisions import Decision, contradiction
from ...mappings.errors import MarcferryError
from ..formats.files.delimited import STRAY_QUOTE
from ..formats.files.limits import naming
from ..formats.files.source import Source
from ..formats.files.spreadsheet import Row, loss_in, open_table

COLUMNS = ("rule", "position", "before", "id", "decision")
_POSITION = re.compile(r"(?:(?:00[678]|LDR)/)?([0-9]{1,2})(?:\.0)?(?:[-–]([0-9]{1,2}))?")


def _is_header(cells: list[str]) -> bool:
    return {"rule", "decision"} <= {cell.strip().lower() for cell in cells}


def read_decisions(*paths: str | Path) -> tuple[Decision, ...]:
    """The rows of all the files that hold a decision, each of them checked."""
    found: dict[tuple[str, ...], Decision] = {}
    for decision in chain.from_iterable(map(_decisions_in, paths)):
        earlier = found.setdefault(decision[:4], decision)
        if earlier.accept != decision.accept:
            raise contradiction(earlier, decision)
    return tuple(found.values())


def _decisions_in(path: str | Path) -> list[Decision]:
    with closing(Source(path)) as source, naming(source.name):
        if not source.head.startswith(b"PK"):
            source.treat_as_text(None)
        advice = "Save it as UTF-8 or .xlsx."
        with open_table(source, _is_header, ", ".join(COLUMNS), advice) as rows:
            return [found for row in rows() if (found := _decision(row, source.name))]


def _decision(row: Row, file: str) -> Decision | None:
    cells = dict(zip(map(str.lower, row.header), row.cells, strict=False))
    rule, position, before, record_id, word = (cells.get(name, "").strip() for name in COLUMNS)
    where = f"{file}, {f'sheet {row.sheet}, ' if row.sheet else ''}row {row.number}"
    if row.cells[0].startswith(STRAY_QUOTE):
        raise MarcferryError(f"{where}: a quotation mark is out of place.")
    for name in COLUMNS if word else ():
        if loss := loss_in(cells.get(name, "")):
            raise MarcferryError(f"{where}: column {name} holds {loss}.")
    if not word:
        if any(cell.strip().lower() in ("accept", "decline") for cell in row.cells):
            raise MarcferryError(f"{where}: accept or decline must stand in the column decision.")
        return None
    if "id" not in cells and (other := next((n for n in cells if n.endswith("id")), None)):
        raise MarcferryError(f'{file}: call the column "{other}" id, or its rows hold for all.')
    if word.lower() not in ("accept", "decline"):
        raise MarcferryError(f'{where}: the decision is "{word}", but must be accept or decline.')
    if position:
        found = _POSITION.fullmatch(position)
        if not found:
            raise MarcferryError(
                f'{where}: "{position}" is not a position such as 06 or 18-21. If a spreadsheet '
                "has made a date of it, format the column as text and type it again."
            )
        position = "-".join(part.zfill(2) for part in found.groups() if part)
    return Decision(rule.lower(), position, before, record_id, word.lower() == "accept", where)
