"""The codes that the carried copies use, each of which must exist in the target first."""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..ledger.queries import Ledger
from ..report.forecast import CARRIED
from ..visible import as_text, visible

_PARTS = ("library", "location", "type", "status", "scheme", "hidden")
_LISTS = {
    "libraries.csv": ("library",),
    "locations.csv": ("location", "library"),
    "types.csv": ("type",),
}


class Codes:
    def __init__(self, ledger: Ledger, no_library: str = "") -> None:
        """`no_library` is what the output has for a copy without one."""
        parts = ", ".join(_PARTS)
        query = f"SELECT {parts}, count(*) FROM copies WHERE {CARRIED} GROUP BY {parts}"
        self._rows: list[Any] = [(row[0] or no_library, *row[1:]) for row in ledger.rows(query)]
        self.copies: int = sum(row[-1] for row in self._rows)

    def of(self, *parts: str) -> dict[tuple[str, ...], int]:
        """How many copies have each combination of these parts, in the order of the codes."""
        places, found = list(map(_PARTS.index, parts)), Counter[tuple[str, ...]]()
        for row in self._rows:
            found[tuple(row[at] for at in places)] += row[-1]
        return dict(sorted(found.items()))

    def longer_than(self, width: int, *parts: str) -> int:
        """How many codes of these parts are."""
        return sum(len(code) > width for part in parts for [code] in self.of(part))

    def write_lists(self, folder: Path) -> dict[str, int]:
        """Returns how many codes each list has."""
        sizes = {}
        for name, parts in _LISTS.items():
            rows = [(*codes, copies) for codes, copies in self.of(*parts).items() if codes[0]]
            write_list(folder / name, (*parts, "copies"), rows)
            sizes[name] = len(rows)
        return sizes


def write_list(file: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """For a person, who will open it in a spreadsheet."""
    with file.open("w", encoding="utf-8-sig", newline="") as stream:
        table = csv.writer(stream)
        table.writerow(header)
        table.writerows([as_text(visible(str(cell))) for cell in row] for row in rows)
