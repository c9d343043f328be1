"""What Evergreen's stock import profile cannot say: that a copy is hidden, or is not lent.

Evergreen has no flag that hides a title. Its catalogue shows one only while a copy is visible.
"""

from itertools import chain, islice
from pathlib import Path
from typing import Any

from ...mappings.copies.layout import layout_named
from ..ledger.queries import Ledger
from ..report.forecast import CARRIED

_SCRIPT = "after-load.sql"
_FLAGS = {
    "opac_visible": "(hidden != '' OR (record, part) IN (SELECT record, part FROM hidden))",
    "circulate": "loan = 'no'",
}
_BARCODES_A_STATEMENT = 1000


def no_library() -> str:
    return str(layout_named("evergreen").facts["writing"]["otherwise"]["library"])


def write(folder: Path, ledger: Ledger) -> dict[str, Any]:
    """Returns what the README says of it."""
    flagged = f"{CARRIED} AND ({' OR '.join(_FLAGS.values())})"
    query = f"SELECT count(*), total(barcode = '') FROM copies WHERE {flagged}"
    copies, unnamed = map(int, next(ledger.rows(query)))
    if copies > unnamed:
        with (folder / _SCRIPT).open("w", encoding="utf-8", newline="\n") as script:
            script.write("SET client_encoding = 'UTF8';\nBEGIN;\n")
            for column, test in _FLAGS.items():
                query = f"SELECT barcode FROM copies WHERE {CARRIED} AND barcode != '' AND {test}"
                barcodes = chain.from_iterable(ledger.rows(query))
                while some := list(islice(barcodes, _BARCODES_A_STATEMENT)):
                    listed = ",\n".join(map(_literal, some))
                    script.write(
                        f"UPDATE asset.copy SET {column} = FALSE "
                        f"WHERE NOT deleted AND barcode IN (\n{listed}\n);\n"
                    )
            script.write("COMMIT;\n")
    return {
        "flagged": copies - unnamed,
        "flagged_without_barcode": unnamed,
        "lacking": _lacking(ledger),
    }


def _lacking(ledger: Ledger) -> dict[str, int]:
    """How many copies lack each part that a library setting can stand in for."""
    parts = ("location", "type", "call_number", "barcode")
    totals = ", ".join(f"total({part} = '')" for part in parts)
    counts = next(ledger.rows(f"SELECT {totals} FROM copies WHERE {CARRIED}"))
    return {part: int(number) for part, number in zip(parts, counts, strict=True) if number}


def _literal(text: str) -> str:
    """In the escape syntax, which means the same under every setting of PostgreSQL."""
    return "E'" + text.replace("\\", "\\\\").replace("'", "''").replace("\0", "") + "'"
