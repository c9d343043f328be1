"""changes.csv: every row of the ledger, as a cataloguer writes its values."""

import csv
import io
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path

from ..ledger.queries import Ledger
from ..ledger.wording import shown
from ..visible import as_text, visible

_ABOUT_EDIT = ("field", "position", "element", "before", "after", "rule", "status", "reason")


def _line(cells: Iterable[str]) -> str:
    text = io.StringIO()
    csv.writer(text).writerow([as_text(visible(cell)) for cell in cells])
    return text.getvalue()


def write_changes(path: Path, ledger: Ledger) -> None:
    edit_query = f"SELECT {', '.join(_ABOUT_EDIT)} FROM edits WHERE edit = ?"

    @lru_cache(maxsize=1024)
    def ending(edit: int) -> str:
        [(field, position, element, before, after, *rest)] = ledger.rows(edit_query, edit)
        values = shown(field, position, before), shown(field, position, after)
        return _line((field, position, element, *values, *rest))

    query = """
        SELECT record, id, edit FROM steps JOIN records USING (record, part)
        ORDER BY record, part, step
    """
    # The byte-order mark is how Excel knows UTF-8. The utf-8-sig codec would slow every write.
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("\ufeff" + _line(("record", "id", *_ABOUT_EDIT)))
        for record, record_id, edit in ledger.rows(query):
            cell = record_id if record_id.isalnum() or not record_id else _line([record_id])[:-2]
            file.write(f"{record},{cell},{ending(edit)}")
