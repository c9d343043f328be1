"""refused.csv: each record and copy that the target would refuse, and why."""

from collections import Counter
from pathlib import Path

from ...mappings.rules.targets import Target
from ..ledger.queries import Ledger
from ..report.forecast import COPY, Prospect, forecast
from .codes import write_list


class Refused:
    """Writes the list, unless it is empty, and keeps what the other files need of it."""

    def __init__(self, folder: Path, ledger: Ledger, target: Target) -> None:
        self.counts = Counter[str]()  # by family of records, and of copies
        self.set_aside = set[tuple[int, int]]()
        self.holdings = set[str]()  # their numbers
        file, rows = folder / "refused.csv", forecast(ledger, target, only_refused=True)
        write_list(file, ("record", "id", "kind", "barcode", "reason"), map(self._noted, rows))
        if not self.counts:
            file.unlink()

    def _noted(self, found: Prospect) -> tuple[object, ...]:
        self.counts[found.what] += 1
        if found.what == "holdings":
            self.holdings.add(found.id)
        if found.what != COPY and any(each.set_aside for each in found.consequences):
            self.set_aside.add((found.record, found.part))
        reasons = " ".join(each.reason for each in found.consequences)
        return found.record or "", found.id, found.what, found.barcode, reasons
