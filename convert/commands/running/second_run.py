"""Noticing that a run clears a blank which an earlier run made from a real code."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path

from ....mappings.errors import MarcferryError
from ...ledger.queries import Ledger

_MADE = """
    SELECT coalesce(output_id, id), position FROM changes JOIN records USING (record, part)
    WHERE field = '008' AND status = 'applied' AND position != '' AND rule != 'blank.placeholder'
      AND trim(after) = '' AND trim(before) != ''
"""
_CLEARS = "rule LIKE 'blank.clear.%' AND status = 'applied'"
_CLEARED = f"""
    SELECT 1 FROM records JOIN changes USING (record, part)
    WHERE id = ? AND position = ? AND {_CLEARS}
"""


def blanks_cleared_twice(ledger: Ledger, inputs: Sequence[str | Path]) -> Iterator[str]:
    """That can be known where an input has the report of the run that wrote it lying beside it."""
    if not any(ledger.rows(f"SELECT 1 FROM wordings WHERE {_CLEARS} LIMIT 1")):
        return
    for file in map(Path, inputs):
        for earlier in _ledgers_of(file):
            positions = Counter(
                position
                for record_id, position in earlier.rows(_MADE)
                if record_id and any(ledger.rows(_CLEARED, record_id, position))
            )
            if positions:
                yield (
                    f"{positions.total():,} of the blanks cleared (008/"
                    f"{', '.join(sorted(positions))}) had been made from a real code by the "
                    f"run that wrote {file}; see {earlier.path.parent}. To keep them, clear blanks "
                    "in that first conversion instead"
                )


def _ledgers_of(output: Path) -> Iterator[Ledger]:
    for path in sorted(output.parent.glob("*/ledger.sqlite")) if output.is_file() else ():
        with suppress(MarcferryError), closing(Ledger(path)) as ledger:
            written = ledger.value("output_path")
            if written and Path(written).name == output.name:
                yield ledger
