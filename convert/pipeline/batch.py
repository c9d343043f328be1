"""What became of a chunk of records: the output, and the accounting for each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...mappings.changes import Journal
from ...mappings.errors import ForeignProfile, SkippedRecord
from ...mappings.marc21.entry import Entry
from ...mappings.rules.fixed.tally import Tally
from ...mappings.systems import system_named
from ..formats import format_named
from ..formats.base import Frame
from ..ledger.rows import Rejection, Rows
from .chunks import Chunk, cause_of


class Item:
    """One input record on its way. A PICA+ title has several entries: itself and its copies."""

    __slots__ = ("entries", "error", "frame", "journal", "native", "number", "parsed", "skipped")

    def __init__(self, number: int, frame: Frame, journal: Journal) -> None:
        self.number, self.frame, self.journal = number, frame, journal
        self.native: Any = None  # as its own system has it
        self.parsed = 0  # how many of the journal's rows came of parsing
        self.entries: Sequence[Entry] = ()
        self.skipped: Sequence[Entry] = ()
        self.error: Exception | None = None

    def kept(self) -> Sequence[Entry]:
        return [e for e in self.entries if e not in self.skipped] if self.skipped else self.entries


@dataclass(slots=True)
class Batch(Rows):
    """A chunk's result, but for `head` and `tail` frames that may join their neighbours."""

    head: int = 0
    tail: int = 0
    output: bytes = b""
    output_records: int = 0
    written: int = 0
    changed: int = 0
    foreign: int = 0  # PICA+ records of another profile, passed through as they are
    refusal: str = ""  # why such records could not be
    tally: Tally = field(default_factory=Tally)

    def add(self, items: Iterable[Item], chunk: Chunk) -> None:
        count = self.tally.count
        for item in items:
            if item.error:
                self._reject(item, item.error, chunk)
                continue
            self.written += 1
            number, changed = item.number, False
            if not item.entries:
                self.foreign += 1
                self.quiet_records += (number, 0, _id_of(item, chunk), "pica")
                changed = self._log(number, 0, item.journal)
            for part, entry in enumerate(item.entries):
                record = entry.record
                if entry in item.skipped:
                    self.records += (number, part, entry.id, record.kind, "skipped", "", "", "")
                    continue
                count(number, record, entry.censuses)
                if entry.journal.changes:
                    about = (record.heading, entry.first_008, record.first("008"))
                    self.records += (number, part, entry.id, record.kind, "written", *about)
                    changed |= self._log(number, part, entry.journal)
                else:
                    self.quiet_records += (number, part, entry.id, record.kind)
            self.changed += changed

    def _log(self, number: int, part: int, journal: Journal) -> bool:
        """Take a journal's rows, and say whether any was applied."""
        applied, edits = False, self.edits
        for step, change in enumerate(journal.changes):
            self.steps += (number, part, step, edits.setdefault(change, len(edits)))
            applied |= change.status == "applied"
        return applied

    def _reject(self, item: Item, error: Exception, chunk: Chunk) -> None:
        outcome = "skipped" if isinstance(error, SkippedRecord) else "rejected"
        record_id, cause = _id_of(item, chunk) or getattr(error, "record_id", ""), cause_of(error)
        where = (item.number, record_id, chunk.source, chunk.place(item.frame))
        suffix = format_named(chunk.format).suffix
        self.rejections.append(Rejection(*where, cause, outcome, suffix, item.frame[1]))
        if isinstance(error, ForeignProfile):
            self.refusal = self.refusal or cause
        for part, entry in enumerate(item.entries):
            self.records += (item.number, part, entry.id, entry.record.kind, outcome, "", "", "")


def _id_of(item: Item, chunk: Chunk) -> str:
    if item.entries:
        return item.entries[0].id
    system = system_named(format_named(chunk.format).system)
    return "" if item.native is None else system.id_of(item.native)
