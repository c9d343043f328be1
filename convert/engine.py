"""The work on one chunk: read, map to MARC 21, clean, map to the target, write.

Nothing here touches a file or shared state, so a chunk can be run in any process.
"""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from ..mappings.changes import Journal
from ..mappings.decisions import Decision, Decisions
from ..mappings.errors import MarcferryError, RecordError, SkippedRecord
from ..mappings.marc21.encoding import correct_label, transcode
from ..mappings.marc21.entry import Entry
from ..mappings.marc21.record import Encoding, Record
from ..mappings.rules.cleaner import Cleaned, Cleaner
from ..mappings.rules.tally import Tally
from ..mappings.site import Site
from ..mappings.systems import SYSTEMS, ForeignProfile
from .formats import format_named
from .formats.base import Frame, Reading
from .reading import Chunk, Parser, cause_of, naming

Treatment = Callable[[int, Record, Journal], None]


@dataclass(frozen=True)
class Settings:
    site: Site
    decisions: tuple[Decision, ...] = ()
    encoding: str | None = None
    target: str | None = None  # None to check without writing
    to_encoding: Encoding | None = None
    always_map: bool = False  # even where PICA+ could be passed through as it is


class Rejection(NamedTuple):
    record: int
    id: str
    source: str
    place: str
    cause: str
    outcome: str  # rejected or skipped
    suffix: str
    raw: bytes


@dataclass
class Batch:
    """What became of a chunk, but for `head` and `tail` frames that may join their neighbours."""

    head: int = 0
    tail: int = 0
    output: bytes = b""
    output_records: int = 0
    written: int = 0
    changed: int = 0
    foreign: int = 0  # PICA+ records of another profile, passed through as they are
    refusal: str = ""  # why such records could not be
    records: list[tuple[Any, ...]] = field(default_factory=list)  # rows for the ledger's tables
    changes: list[tuple[Any, ...]] = field(default_factory=list)
    rejections: list[Rejection] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)


class _Part(NamedTuple):
    """One MARC record of an input record."""

    entry: Entry
    id: str
    before: str  # its 008 as read
    stretches: list[Cleaned]
    skipped: bool


class _Item:
    """One input record on its way."""

    __slots__ = ("error", "frame", "id", "journal", "native", "number", "parts")

    def __init__(self, number: int, frame: Frame) -> None:
        self.number, self.frame, self.id = number, frame, ""
        self.parts: list[_Part] = []
        self.native: Any = None  # set if it is to be written just as it was read
        self.journal: Journal | None = None
        self.error: Exception | None = None

    def entries(self) -> list[Entry]:
        return [part.entry for part in self.parts if not part.skipped]


class Engine:
    def __init__(self, settings: Settings, treatment: Treatment | None = None) -> None:
        """`treatment` takes the place of the rules."""
        self.settings, self.site, self._treatment = settings, settings.site, treatment
        self._decisions = Decisions(settings.decisions, self.site.switches)
        self._cleaner = Cleaner(self.site)
        self._target = format_named(settings.target) if settings.target else None
        self._system = SYSTEMS[self._target.system if self._target else "marc"]
        keeps_encoding = settings.target in (None, "marc")
        self._encoding = settings.to_encoding if keeps_encoding else "utf-8"

    def run(self, chunk: Chunk, separator: bytes, *, hold_ends: bool) -> Batch:
        reading = Reading(self.site, self.settings.encoding)
        parser, batch = Parser(chunk.format, reading, self._decisions), Batch()
        with naming(chunk.source):
            items = [
                self._read(parser, *numbered) for numbered in enumerate(chunk.frames, chunk.first)
            ]
        groups = self._groups(items)
        if hold_ends and self._system.joins and parser.format.system != "pica":
            while groups and _may_join_earlier(groups[0], items[0]):
                batch.head += len(groups.pop(0))
            batch.tail = len(groups.pop()) if groups else 0
        output = []
        for group in groups:
            output += self._write(group)
            for item in group:
                self._account(item, chunk, parser, batch)
        batch.output, batch.output_records = separator.join(output), len(output)
        batch.tally.settle()
        return batch

    def _read(self, parser: Parser, number: int, frame: Frame) -> _Item:
        item = _Item(number, frame)
        can_pass = parser.format.system == "pica" and (
            not self._target or self._target.system == "pica"
        )
        try:
            native, item.journal = parser.native(frame[1])
            item.id = parser.system.id_of(native)
            if can_pass:
                item.native, logged = native, len(item.journal.changes)
            entries = parser.system.to_marc(native, self.site, item.journal)
            item.parts = [self._clean(number, entry, item.id, parser) for entry in entries]
            if can_pass and self._target and not self.settings.always_map and _untouched(item):
                _forget_mapping(item, logged)
            else:
                item.native = None
            if not item.entries():
                raise SkippedRecord("it is marked as deleted")
        except ForeignProfile as error:
            item.error = None if can_pass else error
        except Exception as error:
            if isinstance(error, MarcferryError) and not isinstance(error, RecordError):
                raise
            item.error = error
        return item

    def _clean(self, number: int, entry: Entry, item_id: str, parser: Parser) -> _Part:
        record, journal, seal = entry
        record_id = item_id if parser.format.system == "marc" else record.id
        before = record.first("008")
        journal.identify(record_id)
        journal.stage = "clean"
        if parser.system.prepare:
            parser.system.prepare(record, self.site, journal)
        if self._treatment:
            self._treatment(number, record, journal)
        else:
            correct_label(record, journal)
        if self._encoding:
            transcode(record, self._encoding, journal)
        stretches = [] if self._treatment else self._cleaner.clean(record, journal)
        if seal:
            seal()
        journal.stage = "write"
        return _Part(entry, record_id, before, stretches, self.site.skip_deleted and record.deleted)

    def _groups(self, items: list[_Item]) -> list[list[_Item]]:
        """Input records that make one output record together, as a title and its copies do."""
        joins = self._system.joins
        if joins is None:
            return [[item] for item in items]
        groups: list[list[_Item]] = []
        title: list[Entry] = []
        for item in items:
            entries = [] if item.error or item.native else item.entries()
            if title and len(entries) == 1 and joins(title, entries[0].record):
                groups[-1].append(item)
                title += entries
            else:
                groups.append([item])
                title = entries
        return groups

    def _write(self, group: list[_Item]) -> list[bytes]:
        first, system = group[0], self._system
        if first.error or self._target is None:
            return []
        write = self._target.write
        try:
            if first.native and first.journal:
                return [write(first.native, first.number, first.journal)]
            entries = [entry for item in group for entry in item.entries()]
            units = [entries] if system.joins else [[entry] for entry in entries]
            return [
                write(system.from_marc(unit, self.site), first.number, unit[0].journal)
                for unit in units
            ]
        except Exception as error:
            if isinstance(error, MarcferryError) and not isinstance(error, RecordError):
                raise
            for item in group:
                item.error = error
            return []

    def _account(self, item: _Item, chunk: Chunk, parser: Parser, batch: Batch) -> None:
        number = item.number
        if item.error:
            outcome = "skipped" if isinstance(item.error, SkippedRecord) else "rejected"
            record_id = item.id or getattr(item.error, "record_id", "")
            place, cause = chunk.place(item.frame), cause_of(item.error)
            suffix, raw = parser.format.suffix, item.frame[1]
            batch.rejections.append(
                Rejection(number, record_id, chunk.source, place, cause, outcome, suffix, raw)
            )
            if isinstance(item.error, ForeignProfile):
                batch.refusal = batch.refusal or cause
            for index, part in enumerate(item.parts):
                batch.records.append(
                    (number, index, part.id, part.entry.record.kind, outcome, "", "", "")
                )
            return
        batch.written += 1
        logged = len(batch.changes)
        if not item.parts and item.journal:
            batch.foreign += 1
            batch.records.append((number, 0, item.id, "pica", "written", "", "", ""))
            _log(batch, number, 0, item.journal)
        for index, ((record, journal, _), record_id, before, stretches, skipped) in enumerate(
            item.parts
        ):
            shown = ("", "", "")
            if not skipped:
                batch.tally.count(number, record, stretches)
                if journal.changes:
                    shown = (record.heading, before, record.first("008"))
                    _log(batch, number, index, journal)
            batch.records.append(
                (number, index, record_id, record.kind, "skipped" if skipped else "written", *shown)
            )
        if len(batch.changes) > logged:
            batch.changed += any(row[_STATUS] == "applied" for row in batch.changes[logged:])


_STATUS = 9  # in a row of the ledger's changes


def _log(batch: Batch, number: int, part: int, journal: Journal) -> None:
    batch.changes += [(number, part, step, *change) for step, change in enumerate(journal.changes)]


def _may_join_earlier(group: list[_Item], first: _Item) -> bool:
    """Whether a group at the start of a chunk could be copies of a title in the chunk before."""
    links = [
        entry.record.first("004") if entry.record.kind == "holdings" else ""
        for item in (first, group[0])
        for entry in item.entries()[:1]
    ]
    return len(links) == 2 and links[0] == links[1] != ""


def _untouched(item: _Item) -> bool:
    return not any(
        part.skipped
        or any(
            change.status == "applied"
            and (change.stage != "read" or change.rule == "cbs.original-date")
            for change in part.entry.journal.changes
        )
        for part in item.parts
    )


def _forget_mapping(item: _Item, logged: int) -> None:
    """Drop the rows of a mapping to MARC 21 whose result is not going to be used."""
    for part in item.parts:
        journal = part.entry.journal
        own = logged if journal is item.journal else 0
        journal.changes[own:] = [c for c in journal.changes[own:] if c.status != "applied"]


@lru_cache(maxsize=2)
def _engine(settings: bytes) -> Engine:
    return Engine(pickle.loads(settings))


def run_chunk(settings: bytes, separator: bytes, chunk: Chunk) -> Batch:
    """A worker's task. Settings come pickled, so that a worker knows them again and stays warm."""
    return _engine(settings).run(chunk, separator, hold_ends=True)
