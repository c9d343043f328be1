"""The work on one chunk: read, map to MARC 21, clean, map to the target, write.

Nothing here touches a file or shared state, so a chunk can be run in any process.
"""

import pickle
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from ..mappings.changes import Journal
from ..mappings.decisions import Decision, Decisions
from ..mappings.errors import MarcferryError, RecordError, SkippedRecord
from ..mappings.marc21.encoding import correct_label, transcode
from ..mappings.marc21.entry import Entry
from ..mappings.marc21.record import Encoding, Record
from ..mappings.rules.cleaner import Cleaner
from ..mappings.site import Site
from ..mappings.systems import SYSTEMS, ForeignProfile, System
from .batch import Batch, Item
from .formats import format_named
from .formats.base import Reading
from .reading import Chunk, naming

Treatment = Callable[[int, Record, Journal], None]


@dataclass(frozen=True)
class Settings:
    site: Site
    decisions: tuple[Decision, ...] = ()
    encoding: str | None = None
    target: str | None = None  # None to check without writing
    separator: bytes = b""
    to_encoding: Encoding | None = None
    always_map: bool = False  # even where PICA+ could be passed through as it is


class Engine:
    def __init__(self, settings: Settings, treatment: Treatment | None = None) -> None:
        """`treatment` takes the place of the rules."""
        self._settings, self._site, self._treatment = settings, settings.site, treatment
        self._decisions = Decisions(settings.decisions, settings.site.switches)
        self._cleaner = Cleaner(settings.site)
        self._target = format_named(settings.target) if settings.target else None
        self._system = SYSTEMS[self._target.system if self._target else "marc"]
        keeps_encoding = settings.target in (None, "marc")
        self._encoding = settings.to_encoding if keeps_encoding else "utf-8"

    def run(self, chunk: Chunk, *, hold_ends: bool = True) -> Batch:
        """With `hold_ends`, leave undone the records at either end that a neighbour may join."""
        batch, output = Batch(), list[bytes]()
        with naming(chunk.source):
            items = self._read(chunk)
            groups: Iterable[list[Item]] = ([item] for item in items)
            if self._system.joins and format_named(chunk.format).system != "pica":
                groups = _titles(items, self._system.joins)
                groups = _without_ends(groups, batch) if hold_ends else groups
            for group in groups:
                output += self._write(group)
                for item in group:
                    batch.add(item, chunk)
        batch.output, batch.output_records = self._settings.separator.join(output), len(output)
        batch.tally.settle()
        return batch

    def _read(self, chunk: Chunk) -> Iterator[Item]:
        source, site, target = format_named(chunk.format), self._site, self._target
        system, reading = SYSTEMS[source.system], Reading(site, self._settings.encoding)
        can_pass = source.system == "pica" and (target is None or target.system == "pica")
        passes_if_untouched = can_pass and target and not self._settings.always_map
        for number, frame in enumerate(chunk.frames, chunk.first):
            journal = Journal(self._decisions)
            item, native = Item(number, frame, journal), None
            try:
                native = source.parse(frame[1], reading, journal)
                parsed = len(journal.changes)
                item.entries = system.to_marc(native, site, journal)
                item.id = item.entries[0].id
                for entry in item.entries:
                    self._clean(number, entry, system)
                if site.skip_deleted:
                    _skip_deleted(item)
                if passes_if_untouched and _is_untouched(item):
                    item.native = native
                    _forget_mapping(item, parsed)
            except Exception as error:
                _check_survivable(error)
                item.id = item.id if native is None else system.id_of(native)
                if can_pass and isinstance(error, ForeignProfile):
                    item.native = native
                else:
                    item.error = error
            yield item

    def _clean(self, number: int, entry: Entry, source: System) -> None:
        record, journal = entry.record, entry.journal
        journal.identify(entry.id)
        journal.stage = "clean"
        entry.first_008 = record.first("008")
        if source.prepare:
            source.prepare(record, self._site, journal)
        if self._treatment:
            self._treatment(number, record, journal)
        else:
            correct_label(record, journal)
        if self._encoding:
            transcode(record, self._encoding, journal)
        if not self._treatment:
            entry.censuses = self._cleaner.clean(record, journal)
        if entry.seal:
            entry.seal()
        journal.stage = "write"

    def _write(self, group: list[Item]) -> list[bytes]:
        first, system = group[0], self._system
        if first.error or self._target is None:
            return []
        write, written = self._target.write, []
        try:
            if first.native:
                written.append(write(first.native, first.number, first.journal))
            elif system.joins:
                title = [entry for item in group for entry in item.kept()]
                written.append(
                    write(system.from_marc(title, self._site), first.number, first.journal)
                )
            else:
                for entry in first.kept():
                    written.append(
                        write(system.from_marc([entry], self._site), first.number, entry.journal)
                    )
        except Exception as error:
            _check_survivable(error)
            for item in group:
                item.error = error
            return []
        return written


def _check_survivable(error: Exception) -> None:
    """Any fault costs only its record, unless it says that the whole run cannot go on."""
    if isinstance(error, MarcferryError | MemoryError) and not isinstance(error, RecordError):
        raise error


def _skip_deleted(item: Item) -> None:
    item.skipped = tuple(entry for entry in item.entries if entry.record.deleted)
    if not item.kept():
        raise SkippedRecord("it is marked as deleted")


def _titles(
    items: Iterable[Item], joins: Callable[[list[Entry], Record], bool]
) -> Iterator[list[Item]]:
    """Input records that make one output record together, as a title and its copies do."""
    group: list[Item] = []
    title: list[Entry] = []
    for item in items:
        entries = [] if item.error else item.entries
        if group and not (title and entries and joins(title, entries[0].record)):
            yield group
            group, title = [], []
        group.append(item)
        title += entries
    if group:
        yield group


def _without_ends(groups: Iterable[list[Item]], batch: Batch) -> Iterator[list[Item]]:
    """Hold back the copies that a chunk starts with, and the title that it ends with."""
    held: list[Item] = []
    first_link = None
    for group in groups:
        if not held:
            link = "" if group[0].error else group[0].entries[0].record.first("004")
            first_link = link if first_link is None else first_link
            if link and link == first_link:
                batch.head += len(group)
                continue
        else:
            yield held
        held = group
    batch.tail = len(held)


def _is_untouched(item: Item) -> bool:
    return not item.skipped and not any(
        change.status == "applied"
        and (change.stage != "read" or change.rule == "cbs.original-date")
        for entry in item.entries
        for change in entry.journal.changes
    )


def _forget_mapping(item: Item, parsed: int) -> None:
    """Drop the rows of a mapping to MARC 21 whose result is not going to be used."""
    for entry in item.entries:
        changes, start = entry.journal.changes, parsed if entry.journal is item.journal else 0
        changes[start:] = [change for change in changes[start:] if change.status != "applied"]


@lru_cache(maxsize=2)
def _engine(settings: bytes) -> Engine:
    return Engine(pickle.loads(settings))


def run_chunk(settings: bytes, chunk: Chunk) -> Batch:
    """A worker's task. Settings come pickled, so that a worker knows them again and stays warm."""
    return _engine(settings).run(chunk)
