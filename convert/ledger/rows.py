"""A chunk's rows, on their way from a worker to the ledger."""

from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple

from ...mappings.changes import Change
from ...mappings.rules.fixed.tally import Tally

_wording_of = attrgetter(
    "field", "position", "element", "rule", "status", "reason", "stage", "typed"
)


class Rejection(NamedTuple):
    record: int
    id: str
    source: str
    place: str
    cause: str
    outcome: str  # rejected or skipped
    file: str  # in which the report keeps it, if it does
    raw: bytes


@dataclass(slots=True)
class Rows:
    """A table's values stand end to end: that is the quickest form to send and to insert."""

    quiet_records: list[Any] = field(default_factory=list)  # written, with nothing to report
    records: list[Any] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)
    steps: list[int] = field(default_factory=list)
    edits: dict[Change, int] = field(default_factory=dict)  # each once, numbered from 0
    edit_values: list[Any] = field(default_factory=list)  # those, once `part_edits` has parted them
    wordings: dict[tuple[str, ...], int] = field(default_factory=dict)  # with each's first edit
    merged: list[Any] = field(default_factory=list)
    made: list[Any] = field(default_factory=list)
    copies: list[Any] = field(default_factory=list)
    hidden: list[Any] = field(default_factory=list)
    bound: list[Any] = field(default_factory=list)
    # Barcodes and titles' numbers: the record and part, its 003, and the copy's place in `copies`.
    claims: dict[str, tuple[int, int, str, int | None]] = field(default_factory=dict)
    keys: list[Any] = field(default_factory=list)  # for the checks across records
    rejections: list[Rejection] = field(default_factory=list)

    def part_edits(self) -> None:
        """Into their values and their wordings, as the ledger stores them."""
        values, wordings = self.edit_values, self.wordings
        for edit, number in self.edits.items():
            wording = wordings.setdefault(_wording_of(edit), number)
            values += (number, wording, edit.before, edit.after, edit.occurrence, edit.field_index)
        self.edits = {}
