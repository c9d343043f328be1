"""The work on one chunk: read, map to MARC 21, clean, map to the target, write.

Nothing here touches a file or shared state, so a chunk can be run in any process.
"""

import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice

from ...mappings.catalogue import rules
from ...mappings.changes import Journal, Place
from ...mappings.decisions import Decision, Decisions
from ...mappings.errors import ForeignProfile, MarcferryError, RecordError, SkippedRecord
from ...mappings.kinds import KINDS
from ...mappings.marc21.conversion import STEPS
from ...mappings.marc21.encoding import correct_label, transcode
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.record import Encoding, Record
from ...mappings.rules.fixed.cleaner import Cleaner
from ...mappings.site import Site
from ...mappings.systems import System, system_named
from ..formats import format_named
from ..formats.base import Format, Frame, Reading
from ..formats.files.limits import naming
from .batch import Batch, Item
from .chunks import AT_A_TIME, Chunk
from .titles import Title, titles, without_ends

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
        self._system = system_named(self._target.system if self._target else "marc")
        keeps_encoding = settings.target in (None, "marc")
        self._encoding = settings.to_encoding if keeps_encoding else "utf-8"

    def run(self, chunk: Chunk, *, hold_ends: bool = True) -> Batch:
        """With `hold_ends`, leave undone the records at either end that a neighbour may join."""
        batch, output, source = Batch(), list[bytes](), format_named(chunk.format)
        with naming(chunk.source):
            lots = self._cleaned(chunk, source)
            if self._system.joins and system_named(source.system) is not self._system:
                found = titles(chain.from_iterable(lots), self._system.joins)
                found = without_ends(found, batch) if hold_ends else found
                while lot := list(islice(found, AT_A_TIME)):
                    self._write_titles(lot, output)
                    batch.add(chain.from_iterable(lot), chunk)
            else:
                for items in lots:
                    self._write_each(items, source, output)
                    batch.add(items, chunk)
        batch.output, batch.output_records = self._settings.separator.join(output), len(output)
        batch.tally.settle()
        return batch

    def _cleaned(self, chunk: Chunk, source: Format) -> Iterator[list[Item]]:
        system = system_named(source.system)
        for start in range(0, len(chunk.frames), AT_A_TIME):
            frames = chunk.frames[start : start + AT_A_TIME]
            items = self._parse(frames, chunk.first + start, source)
            self._map(items, system)
            self._clean(items, system)
            yield items

    def _parse(self, frames: list[Frame], first: int, source: Format) -> list[Item]:
        items, reading = [], Reading(self._site, self._settings.encoding)
        for number, frame in enumerate(frames, first):
            journal = Journal(self._decisions)
            item = Item(number, frame, journal)
            items.append(item)
            try:
                item.native = source.parse(frame[1], reading, journal)
                item.parsed = len(journal.changes)
            except Exception as error:
                item.error = _survivable(error)
        return items

    def _map(self, items: list[Item], source: System) -> None:
        under_way = []
        for item in items:
            try:
                if item.error:
                    continue
                if source.conversion:
                    under_way.append(
                        (item, source.conversion(item.native, self._site, item.journal))
                    )
                else:
                    item.entries = (Entry(item.native, item.journal),)
            except ForeignProfile as error:
                if self._target and self._system is not source:  # or else it passes as it is
                    item.error = error
            except Exception as error:
                item.error = _survivable(error)
        for step in STEPS:
            for item, conversion in under_way:
                try:
                    if not item.error:
                        step(conversion)
                except Exception as error:
                    item.error = _survivable(error)
        for item, conversion in under_way:
            try:
                if not item.error:
                    item.entries = conversion.entries()
            except Exception as error:
                item.error = _survivable(error)

    def _clean(self, items: list[Item], source: System) -> None:
        site, prepare, treatment = self._site, source.prepare, self._treatment
        for item in items:
            try:
                for entry in item.entries:
                    record, journal = entry.record, entry.journal
                    journal.identify(entry.id)
                    journal.stage = "clean"
                    entry.first_008 = record.first("008")
                    if prepare:
                        prepare(record, site, journal)
                    if treatment:
                        treatment(item.number, record, journal)
                    else:
                        correct_label(record, journal)
                    if self._encoding:
                        transcode(record, self._encoding, journal)
                    if not treatment:
                        entry.censuses = self._cleaner.clean(record, journal)
                    if entry.seal:
                        entry.seal()
                    journal.stage = "write"
                if site.skip_deleted and item.entries:
                    _skip_deleted(item)
            except Exception as error:
                item.error = _survivable(error)

    def _write_each(self, items: list[Item], source: Format, output: list[bytes]) -> None:
        """Write input records that have nothing to do with one another."""
        if self._target is None:
            return
        write, from_marc, site = self._target.write, self._system.from_marc, self._site
        as_read = self._system.keeps_untouched and source.system == self._target.system
        for item in items:
            if item.error:
                continue
            written = len(output)
            try:
                if as_read:
                    output.append(write(self._own_again(item), item.number, item.journal))
                    continue
                for entry in item.kept():
                    output.append(write(from_marc((entry,), site), item.number, entry.journal))
            except Exception as error:
                item.error = _survivable(error)
                del output[written:]

    def _own_again(self, item: Item) -> object:
        """A record of the target system as it was read, unless the rules had something to say."""
        if item.entries and (self._settings.always_map or not _is_untouched(item)):
            return self._system.from_marc(item.kept(), self._site)
        _forget_mapping(item)
        return item.native

    def _write_titles(self, lot: list[Title], output: list[bytes]) -> None:
        for title in lot:
            first = title[0]
            if first.error or self._target is None:
                continue
            try:
                entries = [entry for item in title if not item.error for entry in item.kept()]
                native = self._system.from_marc(entries, self._site)
                output.append(self._target.write(native, first.number, first.journal))
            except Exception as error:
                for item in title:
                    item.error = item.error or _survivable(error)


def _survivable(error: Exception) -> Exception:
    """Any fault costs only its record, unless it says that the whole run cannot go on."""
    if isinstance(error, MarcferryError | MemoryError) and not isinstance(error, RecordError):
        raise error
    return error


def _skip_deleted(item: Item) -> None:
    item.skipped = tuple(entry for entry in item.entries if entry.record.deleted)
    if not (kept := item.kept()):
        raise SkippedRecord("it is marked as deleted")
    for entry in item.skipped:
        place = Place("001", "", KINDS[entry.record.kind])
        kept[0].journal.offer("cbs.skipped-part", place, entry.id)


def _is_untouched(item: Item) -> bool:
    """Whether nothing was done to a record but its mapping. An accepted proposal is more."""
    return not item.skipped and not any(
        change.status == "applied"
        and (change.stage != "read" or rules()[change.rule].default == "proposed")
        for entry in item.entries
        for change in entry.journal.changes
    )


def _forget_mapping(item: Item) -> None:
    """Drop the rows of a mapping to MARC 21 whose result is not going to be used."""
    for entry in item.entries:
        changes, start = entry.journal.changes, item.parsed if entry.journal is item.journal else 0
        changes[start:] = [change for change in changes[start:] if change.status != "applied"]


@lru_cache(maxsize=2)
def _engine(settings: bytes) -> Engine:
    return Engine(pickle.loads(settings))


def run_chunk(settings: bytes, chunk: Chunk) -> Batch:
    """A worker's task. Settings come pickled, so that a worker knows them again and stays warm."""
    return _engine(settings).run(chunk)
