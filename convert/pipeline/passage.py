"""One input record on its way through the stages."""

from collections.abc import Sequence
from typing import Any

from ...mappings.changes import Journal
from ...mappings.marc21.conversion import Conversion
from ...mappings.marc21.entry import Entry
from ..formats.base import Frame


class Passage:
    """A frame of bytes becomes a record of its own system, then MARC 21 entries, then bytes again.

    A PICA+ title has several entries: itself and its copies. The first shares `journal`.
    """

    __slots__ = (
        "conversion",
        "copies",
        "entries",
        "error",
        "frame",
        "journal",
        "number",
        "output",
        "record",
        "repairs",
    )

    conversion: Conversion  # while it is being mapped
    copies: Sequence["Passage"]  # the input records that join this one in its output record
    repairs: Journal  # the rows of parsing, while `journal` is that of a trial

    def __init__(self, number: int, frame: Frame, journal: Journal) -> None:
        self.number, self.frame, self.journal = number, frame, journal
        self.record: Any = None
        self.entries: Sequence[Entry] = ()
        self.output: Sequence[bytes] = ()
        self.error: Exception | None = None

    def kept(self) -> Sequence[Entry]:
        return [entry for entry in self.entries if not entry.skipped]
