"""changes.csv: every row of the ledger, as a cataloguer writes its values."""

import json
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from pathlib import Path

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


def _cell(text: str) -> str:
    """As the csv module would write it, which is several times slower for one cell at a time."""
    if not (text.isprintable() and text[:1] not in _MAY_BEGIN_A_FORMULA):
        text = as_text(visible(text))
    if '"' in text:
        return '"' + text.replace('"', '""') + '"'
    return f'"{text}"' if "," in text else text


def _cells(*texts: str) -> str:
    return ",".join(map(_cell, texts))


@lru_cache(maxsize=1024)
def _wording(*about: str) -> tuple[str, str, bool]:
    """The cells before a row's values and after them, and whether it gives its title."""
    return _cells(*about[:3]), _cells(*about[3:]), about[3:5] not in _UNTITLED


def _edits(ledger: Ledger, numbers: Iterable[int]) -> dict[int, tuple[str, bool]]:
    query = """
        SELECT edit, before, after, field, position, element, rule, status, reason FROM edits
        WHERE edit IN (SELECT value FROM json_each(?))
    """
    found = {}
    for row in ledger.rows(query, json.dumps(list(numbers))):
        edit, before, after, field, position = row[:5]
        place, why, has_title = _wording(*row[3:])
        before, after = _cell(shown(field, position, before)), _cell(shown(field, position, after))
        found[edit] = f"{place},{before},{after},{why}", has_title
    return found


def write_changes(path: Path, ledger: Ledger) -> None:
    steps = ledger.rows("""
        SELECT edit, record, id, heading, kind FROM steps CROSS JOIN records USING (record, part)
        ORDER BY steps.record, steps.part, step
    """)
    with path.open("wb") as file:
        # The byte-order mark is how Excel knows UTF-8.
        file.write(f"\ufeff{_cells(*_COLUMNS)}\r\n".encode())
        while lot := list(islice(steps, _ROWS_A_WRITE)):
            edits = _edits(ledger, {step[0] for step in lot})
            by_number = known_by_number(ledger, {step[2] for step in lot})
            lines = []
            for edit, record, record_id, heading, kind in lot:
                cells, has_title = edits[edit]
                title = _cell(heading) if has_title else ""
                known_by = "record" if record_id in by_number else "id"
                lines.append(f"{record},{_cell(record_id)},{cells},{title},{kind},{known_by}\r\n")
            file.write("".join(lines).encode())
