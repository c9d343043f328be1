"""changes.csv: every row of the ledger, as a cataloguer writes its values."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from ..ledger.queries import Ledger
from ..ledger.wording import shown
from ..visible import as_text, visible

_ABOUT_EDIT = ("field", "position", "element", "before", "after", "rule", "status", "reason")


def _cell(text: str) -> str:
    """As the csv module would write it, which is several times slower for one cell at a time."""
    text = as_text(visible(text))
    return '"{}"'.format(text.replace('"', '""')) if '"' in text or "," in text else text


def _line(cells: Iterable[str]) -> str:
    return ",".join(map(_cell, cells)) + "\r\n"


def write_changes(path: Path, ledger: Ledger) -> None:
    edit_query = f"SELECT {', '.join(_ABOUT_EDIT)} FROM edits WHERE edit = ?"

    @lru_cache(maxsize=1024)
    def ending(edit: int) -> str:
        [(field, position, element, before, after, *rest)] = ledger.rows(edit_query, edit)
        values = shown(field, position, before), shown(field, position, after)
        return _line((field, position, element, *values, *rest))[:-2]

    query = """
        SELECT record, id, edit, heading, kind FROM steps JOIN records USING (record, part)
        ORDER BY record, part, step
    """
    # The byte-order mark is how Excel knows UTF-8. The utf-8-sig codec would slow every write.
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("\ufeff" + _line(("record", "id", *_ABOUT_EDIT, "title", "kind")))
        for record, record_id, edit, heading, kind in ledger.rows(query):
            file.write(f"{record},{_cell(record_id)},{ending(edit)},{_cell(heading)},{kind}\r\n")
