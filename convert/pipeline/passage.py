"""One input record on its way through the stages."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ...mappings.changes import Journal
from ...mappings.copies.tally import CopyTally
from ...mappings.marc21.conversion import Conversion
from ...mappings.marc21.entry import Entry
from ..formats.base import Frame
from .chunks import Chunk

if TYPE_CHECKING:
    from ...mappings.copies.setup import Setup


class Passage:
    """A frame of bytes becomes a record of its own system, then MARC 21 entries, then bytes again.

    A PICA+ title has several entries: itself and its copies. The first shares `journal`.
    """

    __slots__ = (
        "continues",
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
        self.continues: Passage | None = None  # the title to which it only adds copies

    def kept(self) -> Sequence[Entry]:
        return [entry for entry in self.entries if not entry.skipped]


@dataclass
class Work:
    """What the stages share, and leave behind, while one chunk goes through them."""

    chunk: Chunk
    setup: "Setup | None" = None  # where copies move
    form: tuple[str, str] | None = None  # the layout and tag of its titles' copies
    continuations: dict[int, list[Entry]] = field(default_factory=dict)  # by their title's number
    tally: CopyTally = field(default_factory=CopyTally)
    needs_survey: bool = False  # it has holdings records, and there is no index of their titles
    noted: dict[str, list[Any]] = field(default_factory=lambda: defaultdict(list))  # for that index
