"""What every page uses."""

from collections.abc import Iterable

NOTICE = "Generated from the tables in `mappings/` by `scripts/reference.py`."


def grid(heading: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(
        f"| {' | '.join(cell.replace('|', '&#124;') for cell in line)} |" for line in lines
    )
