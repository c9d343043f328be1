"""What every page uses."""

from collections.abc import Iterable

from marcferry.mappings.kinds import KINDS

NOTICE = "Generated from the tables in `mappings/` by `scripts/reference.py`."
REAL_KINDS = [kind for kind in KINDS if kind != "unknown"]


def grid(heading: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(
        f"| {' | '.join(cell.replace('|', '&#124;') for cell in line)} |" for line in lines
    )
