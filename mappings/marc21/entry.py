"""A record on its way through the hub."""

from collections.abc import Callable, Sequence
from typing import Any

from ..changes import Journal
from .record import Record


class Entry:
    """A MARC record with its journal.

    A mapping that must see the outcome of the rules, to keep what they replaced for the way back,
    leaves that last step in `seal`.
    """

    __slots__ = (
        "censuses",
        "first_008",
        "id",
        "journal",
        "keys",
        "made",
        "merged_into",
        "record",
        "scanned",
        "seal",
        "skipped",
        "surveyed",
        "suspicions",
        "usage",
    )

    def __init__(
        self, record: Record, journal: Journal, seal: Callable[[], None] | None = None
    ) -> None:
        self.record, self.journal, self.seal = record, journal, seal
        self.id = record.id
        self.first_008 = ""  # as it was before the rules
        self.censuses: tuple[Any, ...] = ()  # what the rules saw, for the run's totals
        self.usage: Sequence[Any] = ()  # what became of each PICA+ field, likewise
        self.skipped = False  # left out on request, while the rest of its title is written
        self.made: Sequence[Record] = ()  # further records that the output will be read as
        self.suspicions = -1  # a bit for each check that must look at it
        self.scanned: tuple[Any, int] | None = None  # the scan that has it, and where
        self.surveyed: tuple[Any, int] | None = None  # likewise, once its 008 is cleaned
        self.keys: Sequence[tuple[str, int, str]] = ()  # for the checks across records
        self.merged_into: tuple[int, int] | None = None  # the record and part that has it as items
