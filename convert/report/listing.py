"""changes.csv: every row of the ledger, as a cataloguer writes its values."""

from functools import lru_cache, partial
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

from ..ledger.queries import Ledger
from ..ledger.wording import shown
from ..visible import as_text, visible
from .groups import known_by_number

_ABOUT_EDIT = ("field", "position", "element", "before", "after", "rule", "status", "reason")
_COLUMNS = ("record", "id", *_ABOUT_EDIT, "title", "kind", "known_by")
_ROWS_A_WRITE = 500
_MAY_BEGIN_A_FORMULA = frozenset("=+-@' ")
# A migration has such a row for every copy or title, and their titles would be a fifth of the file.
_UNTITLED = frozenset({("copy.moved", "applied"), ("target.title-codes", "applied")})

_about_the_record = itemgetter(0, 1, 2, 3)


class _Wording(NamedTuple):
    field: str
    position: str
    place: str  # the cells before a row's values
    why: str  # and those after them
    has_title: bool


def csv_cell(text: str) -> str:
    """As the csv module would write it, which is several times slower for one cell at a time."""
    if not (text.isprintable() and text[:1] not in _MAY_BEGIN_A_FORMULA):
        text = as_text(visible(text))
    if '"' in text:
        return '"' + text.replace('"', '""') + '"'
    return f'"{text}"' if "," in text else text


def _cells(*texts: str) -> str:
    return ",".join(map(csv_cell, texts))


def _wording(ledger: Ledger, number: int) -> _Wording:
    query = "SELECT field, position, element, rule, status, reason FROM wordings WHERE wording = ?"
    [about] = ledger.rows(query, number)
    place, why = _cells(*about[:3]), _cells(*about[3:])
    return _Wording(about[0], about[1], place, why, about[3:5] not in _UNTITLED)


def write_changes(path: Path, ledger: Ledger) -> None:
    steps = ledger.rows("""
        SELECT record, id, heading, kind, wording, before, after
        FROM steps CROSS JOIN records USING (record, part) CROSS JOIN edit_values USING (edit)
        ORDER BY steps.record, steps.part, step
    """)
    wording_of = lru_cache(maxsize=4096)(partial(_wording, ledger))
    with path.open("wb") as file:
        # The byte-order mark is how Excel knows UTF-8.
        file.write(f"\ufeff{_cells(*_COLUMNS)}\r\n".encode())
        while lot := list(islice(steps, _ROWS_A_WRITE)):
            by_number, lines = known_by_number(ledger, {step[1] for step in lot}), []
            for (record, record_id, heading, kind), own in groupby(lot, _about_the_record):
                start = f"{record},{csv_cell(record_id)}"
                end = f"{kind},{'record' if record_id in by_number else 'id'}\r\n"
                for _, _, _, _, wording, before, after in own:
                    field, position, place, why, has_title = wording_of(wording)
                    before = before and csv_cell(shown(field, position, before))
                    after = after and csv_cell(shown(field, position, after))
                    title = csv_cell(heading) if has_title else ""
                    lines.append(f"{start},{place},{before},{after},{why},{title},{end}")
            file.write("".join(lines).encode())
