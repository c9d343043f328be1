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

    # What most records never have is set on the class, since every record makes an entry.
    seal: Callable[[], None] | None = None
    first_008 = ""  # as it was before the rules
    skipped = False  # left out on request, while the rest of its title is written
    hidden = False  # the old system hid it from the public
    made: Sequence[Record] = ()  # further records that the output will be read as
    merged_into: tuple[int, int] | None = None  # the record and part that has its copies
    is_made = False  # from a title's copies: the input has no such record
    copies: Sequence[Any] = ()  # what became of each
    stating: Sequence[Any] = ()  # what was read of holdings records that gave only statements
    claim = ""  # its number, where no later title may have the same
    bound_into: Sequence[str] = ()  # the holdings records of other titles that have its volumes
    suspicions = -1  # a bit for each check that must look at it

    # For the run's totals.
    censuses: tuple[Any, ...] = ()  # what the rules saw in its 008
    usage: Sequence[Any] = ()  # what became of each PICA+ field
    agreements: Sequence[tuple[str, bool]] = ()  # of each derivation with its 008
    keys: Sequence[tuple[str, int, str]] = ()  # for the checks across records
    scanned: tuple[Any, int] | None = None  # the scan that has it, and where
    surveyed: tuple[Any, int] | None = None  # likewise, once its 008 is cleaned

    def __init__(
        self, record: Record, journal: Journal, seal: Callable[[], None] | None = None
    ) -> None:
        self.record, self.journal, self.seal, self.id = record, journal, seal, record.id

    @property
    def is_written(self) -> bool:
        return not (self.skipped or self.merged_into)

    @property
    def is_judged(self) -> bool:
        """Nothing is asked about a record that becomes items, or that the run itself made."""
        return not (self.merged_into or self.is_made)
