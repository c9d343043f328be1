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
_ROWS_A_WRITE = 250


def _cell(text: str) -> str:
    """As the csv module would write it, which is several times slower for one cell at a time."""
    if not (text.isprintable() and text[:1].isalnum()):
        text = as_text(visible(text))
    if '"' in text:
        return '"' + text.replace('"', '""') + '"'
    return f'"{text}"' if "," in text else text


@lru_cache(maxsize=1024)
def _cells(*texts: str) -> str:
    """Those that many rows have in common."""
    return ",".join(map(_cell, texts))


def _edits(ledger: Ledger, numbers: Iterable[int]) -> dict[int, str]:
    query = f"""
        SELECT edit, {", ".join(_ABOUT_EDIT)} FROM edits
        WHERE edit IN (SELECT value FROM json_each(?))
    """
    return {
        edit: f"{_cells(field, position, element)},{_cell(shown(field, position, before))},"
        f"{_cell(shown(field, position, after))},{_cells(rule, status, reason)}"
        for edit, field, position, element, before, after, rule, status, reason in ledger.rows(
            query, json.dumps(list(numbers))
        )
    }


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
            by_number = known_by_number(ledger, (step[2] for step in lot))
            lines = [
                f"{record},{_cell(record_id)},{edits[edit]},{_cell(heading)},{kind},"
                f"{'record' if record_id in by_number else 'id'}\r\n"
                for edit, record, record_id, heading, kind in lot
            ]
            file.write("".join(lines).encode())
