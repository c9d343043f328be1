"""The stages. Each does one thing to a passage, or raises RecordError.

A stage does not know which job it is in: `routes` chooses them before the run.
"""

from collections.abc import Callable
from typing import NamedTuple

from ...mappings.changes import Journal, Place
from ...mappings.errors import ForeignProfile, SkippedRecord
from ...mappings.kinds import KINDS
from ...mappings.marc21.conversion import Conversion
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.record import Record
from ...mappings.marc21.scan import Scan
from ...mappings.rules.derive.agreement import agreements, is_sampled
from ...mappings.rules.fixed.cleaner import Cleaner
from ...mappings.rules.fixed.survey import Survey008
from ...mappings.rules.keys import keys_of
from ...mappings.rules.screen import Checks
from ...mappings.site import Site
from ...mappings.systems import System
from ..formats.base import Format, Reading
from .passage import Passage, Work


class Survey(NamedTuple):
    """A look at a whole chunk between two stages. It changes no record, and writes no row."""

    look_at: Callable[[list[Entry]], None]


Step = Callable[[Passage], None]


class ForChunk(NamedTuple):
    """A stage that sees a whole chunk first, rejected records too. It may then return a step."""

    begin: Callable[[list[Passage], Work], Step | None]


Stage = Step | Survey | ForChunk


def parsing(source: Format, reading: Reading) -> Stage:
    def parse(passage: Passage) -> None:
        passage.record = source.read(passage.frame[1], reading, passage.journal)

    return parse


def mapping(source: System, site: Site, *, foreign_passes: bool = False) -> list[Stage]:
    """With `foreign_passes`, PICA+ of an unknown profile goes on with no entries."""
    if (conversion_of := source.conversion) is None:
        return [_take_as_marc]

    def begin(passage: Passage) -> None:
        try:
            passage.conversion = conversion_of(passage.record, site, passage.journal)
        except ForeignProfile:
            if not foreign_passes:
                raise
            passage.conversion = Conversion()

    return [begin, _map_fixed_fields, _map_variable_fields, _take_entries]


def _take_as_marc(passage: Passage) -> None:
    passage.entries = (_ready_for_rules(Entry(passage.record, passage.journal)),)


def _map_fixed_fields(passage: Passage) -> None:
    passage.conversion.read_fixed_fields()


def _map_variable_fields(passage: Passage) -> None:
    passage.conversion.read_variable_fields()


def _take_entries(passage: Passage) -> None:
    passage.entries = list(map(_ready_for_rules, passage.conversion.entries()))
    if passage.entries and passage.entries[0].skipped and not passage.kept():
        raise SkippedRecord("it holds only other libraries' copies")


def _ready_for_rules(entry: Entry) -> Entry:
    entry.journal.identify(entry.id, entry.record.kind)
    entry.journal.stage = "clean"
    entry.first_008 = entry.record.first("008")
    return entry


def for_each_record(rule: Callable[[Record, Journal], None]) -> Stage:
    def apply(passage: Passage) -> None:
        for entry in passage.entries:
            rule(entry.record, entry.journal)

    return apply


def cleaning_fixed_fields(cleaner: Cleaner) -> Stage:
    def clean(passage: Passage) -> None:
        for entry in passage.entries:
            if entry.is_judged:
                entry.censuses = cleaner.clean(entry.record, entry.journal)

    return clean


def _scan_for_inventory(entries: list[Entry]) -> None:
    scan = Scan.of([entry.record for entry in entries])
    for index, entry in enumerate(entries):
        entry.scanned = scan, index


taking_inventory = Survey(_scan_for_inventory)


def scanning(checks: Checks | None) -> Survey:
    """The scan serves the inventory too, unless that was taken earlier."""

    def look_at(every_entry: list[Entry]) -> None:
        if not (entries := [entry for entry in every_entry if entry.is_judged]):
            return
        scan = Scan.of([entry.record for entry in entries])
        survey = Survey008(scan, [entry.censuses for entry in entries])
        for index, entry in enumerate(entries):
            entry.scanned, entry.surveyed = entry.scanned or (scan, index), (survey, index)
        if checks:
            for entry, bits in zip(entries, checks.suspicions(survey).tolist(), strict=True):
                entry.suspicions = bits

    return Survey(look_at)


def checking(checks: Checks) -> Stage:
    def check(passage: Passage) -> None:
        for entry in passage.entries:
            if entry.suspicions and entry.is_judged and not entry.skipped:
                checks.run(entry.record, entry.journal, entry.suspicions)

    return check


def sampling(passage: Passage) -> None:
    """Hold the derivations against the library's own codes, in some of its records."""
    if is_sampled(passage.number):
        for entry in passage.entries:
            if entry.censuses:
                entry.agreements = list(agreements(entry.record, entry.first_008))


def note_keys(passage: Passage) -> None:
    for entry in passage.entries:
        tags = entry.record.tagline
        if ("004" in tags or "852" in tags or "87" in tags) and entry.is_judged:
            entry.keys = keys_of(entry.record)


def seal(passage: Passage) -> None:
    """The rules have had their say."""
    for entry in passage.entries:
        if entry.seal:
            entry.seal()
        entry.journal.stage = "write"


def skip_deleted(passage: Passage) -> None:
    deleted = [entry for entry in passage.kept() if entry.record.deleted]
    if not deleted:
        return
    if len(deleted) == len(passage.kept()):
        raise SkippedRecord("it is marked as deleted")
    for entry in deleted:
        entry.skipped = True
    for entry in deleted:
        place = Place("001", "", KINDS[entry.record.kind])
        passage.kept()[0].journal.offer("cbs.skipped-part", place, entry.id)


def writing_each(target: Format, system: System, site: Site) -> Stage:
    """An output record for each entry."""

    def write(passage: Passage) -> None:
        passage.output = [
            target.write(system.from_marc((entry,), site), passage.number, entry.journal)
            for entry in passage.entries
            if entry.is_written
        ]

    return write


def writing_titles(target: Format, system: System, site: Site) -> Stage:
    """One output record for a passage's entries and those of its copies."""

    def write(passage: Passage) -> None:
        if passage.continues:
            return
        copies = [entry for copy in passage.copies if not copy.error for entry in copy.kept()]
        title = system.from_marc([*passage.kept(), *copies], site)
        passage.output = (target.write(title, passage.number, passage.journal),)

    return write


def writing_whole(target: Format, system: System, site: Site) -> Stage:
    """One output record for a passage's entries. With none, it is written as it was read."""

    def write(passage: Passage) -> None:
        record = system.from_marc(passage.kept(), site) if passage.entries else passage.record
        passage.output = (target.write(record, passage.number, passage.journal),)

    return write


def begin_trial(passage: Passage) -> None:
    """Let mapping and rules be a trial, whose rows count only if `writing_back` adopts it."""
    passage.repairs, passage.journal = passage.journal, Journal(passage.journal.decisions)


def writing_back(
    target: Format, system: System, site: Site, adopts: Callable[[Passage], bool]
) -> Stage:
    """A record of the target's own system: as its trial left it, or else as it was read."""

    def write(passage: Passage) -> None:
        adopted = bool(passage.entries) and adopts(passage)
        if not adopted:
            for entry in passage.entries:
                entry.journal = entry.journal.advice()
            passage.journal = passage.entries[0].journal if passage.entries else passage.journal
        passage.journal.changes[:0] = passage.repairs.changes
        record = system.from_marc(passage.kept(), site) if adopted else passage.record
        passage.output = (target.write(record, passage.number, passage.journal),)

    return write
