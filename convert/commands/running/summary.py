"""What a run tells its caller."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Summary:
    """The accounting of a run. `read` is always `written + rejected + skipped`.

    These four, and `changed`, count input records. `output_records` differs from `written` where
    a PICA+ title and its copies are one record on one side and several on the other. `applied`,
    `proposed`, `declined` and `findings` count ledger rows. Where copies move, those read are
    carried, skipped or left behind.
    """

    read: int
    written: int
    rejected: int
    skipped: int
    changed: int
    output_records: int
    applied: int
    proposed: int
    declined: int
    findings: int
    warnings: tuple[str, ...]
    report: Path
    copies_read: int = 0
    copies_carried: int = 0
    copies_skipped: int = 0
    copies_left: int = 0

    @classmethod
    def of(cls, facts: dict[str, Any], report: Path) -> "Summary":
        """From the content of summary.json."""
        counts = ("read", "written", "rejected", "skipped", "changed", "output_records")
        return cls(
            **{name: facts[name] for name in counts},
            **{status: facts["rows"][status] for status in ("applied", "proposed", "declined")},
            findings=facts["rows"]["finding"],
            warnings=tuple(facts["warnings"]),
            report=report,
            **{f"copies_{n}": facts["copies"][n] for n in ("read", "carried", "skipped", "left")},
        )
