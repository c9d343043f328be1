"""A chunk's rows, on their way from a worker to the ledger."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...mappings.changes import Change
from ...mappings.rules.fixed.tally import Tally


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
    merged: list[Any] = field(default_factory=list)
    made: list[Any] = field(default_factory=list)
    copies: list[Any] = field(default_factory=list)
    hidden: list[Any] = field(default_factory=list)
    bound: list[Any] = field(default_factory=list)
    # Barcodes and titles' numbers: the record and part, its 003, and the copy's place in `copies`.
    claims: dict[str, tuple[int, int, str, int | None]] = field(default_factory=dict)
    keys: list[Any] = field(default_factory=list)  # for the checks across records
    rejections: list[Rejection] = field(default_factory=list)
