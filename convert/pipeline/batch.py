"""What became of a chunk of records: the output, and the accounting for each."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...mappings.changes import Journal
from ...mappings.copies.recognition import forms_in
from ...mappings.copies.tally import CopyTally
from ...mappings.errors import ForeignProfile, SkippedRecord
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.inventory import Inventory
from ...mappings.marc21.marc8 import ESCAPE_BYTE
from ...mappings.marc21.packing import packed
from ...mappings.marc21.playing import play
from ...mappings.marc21.record import FIXED_TAGS, Record, subfield
from ...mappings.marc21.scan import Scan
from ...mappings.pica.usage import Usage, Use
from ...mappings.rules.fixed.survey import Survey008
from ...mappings.systems import system_named
from ..formats import format_named
from ..ledger.rows import Rejection, Rows
from .chunks import Chunk, cause_of
from .copies.rows import CopyRows
from .passage import Passage, Work
from .routes import Settings
from .screen import Sifted
from .skipping import SkippedByDecision

_MADE_PARTS = 1_000_000  # from which those that the input does not have are numbered
_NO_DETAILS = ("", "", "", None)


@dataclass(slots=True)
class Batch(Rows):
    """A chunk's result, but for `head` and `tail` frames that may join their neighbours."""

    head: int = 0
    tail: int = 0
    holds_ends: bool = False
    chunk: Chunk | None = None  # once it is complete
    output: bytes = b""
    # For `complete`: the output is the chunk's frames, with these in place of some.
    instead: dict[int, bytes] | None = None
    output_records: int = 0
    written: int = 0
    changed: int = 0
    skipped_parts: int = 0  # copies, or a title, left out of a record that is written
    deleted: int = 0  # written, though marked as deleted
    strays: int = 0  # holdings records that would have joined their title, had they followed it
    foreign: int = 0  # PICA+ records of another profile, passed through as they are
    refusal: str = ""  # why such records could not be
    pica_uses: Counter[Use] = field(default_factory=Counter)
    encodings: set[str] = field(default_factory=set)  # of written text beyond ASCII
    inventory: Inventory = field(default_factory=Inventory)
    kinds: list[str] = field(default_factory=list)  # of the MARC records written
    sizes: list[int] = field(default_factory=list)  # of the output records, if asked for
    merged_holdings: int = 0
    copy_tally: CopyTally = field(default_factory=CopyTally)
    form: tuple[str, str] | None = None  # in which its titles' copies were read
    needs_survey: bool = False
    noted: dict[str, list[Any]] = field(default_factory=dict)
    _copies: CopyRows = field(default_factory=CopyRows)
    _scanned: dict[Scan, list[int]] = field(default_factory=lambda: defaultdict(list))
    _surveyed: dict[Survey008, dict[int, tuple[int, Record]]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    _sifted: Sifted | None = None
    _usage: list[Usage] = field(default_factory=list)
    _output: list[bytes] = field(default_factory=list)

    def add(self, passages: Iterable[Passage], chunk: Chunk) -> None:
        for passage in passages:
            error = passage.error or (passage.continues or passage).error
            for part, entry in enumerate(passage.entries):
                if entry.copies or entry.claim or entry.hidden or entry.bound_into or entry.stating:
                    self._copies.add(self, passage.number, part, entry, error)
                elif entry.skipped:
                    self._note_library(entry)
            if error:
                self._reject(passage, error, chunk)
                continue
            self.written += 1
            self._output += passage.output
            number, changed = passage.number, False
            if not passage.entries:
                self.foreign += 1
                self.quiet_records += (number, 0, _id_of(passage, chunk), "pica")
                changed = self._log(number, 0, passage.journal)
            for part, entry in enumerate(passage.entries):
                if entry.is_made:
                    self._add_holdings_made(passage, part)
                    break
                changed |= self._add_entry(number, part, entry)
            self.changed += changed

    def _add_holdings_made(self, passage: Passage, first: int) -> None:
        """They are the last entries, and are numbered after any that the writer made."""
        first_part = first * _MADE_PARTS + len(passage.entries[first - 1].made)
        for part, entry in enumerate(passage.entries[first:], first_part):
            self.kinds.append(entry.record.kind)
            self._add_made(passage.number, part, _as_read_back(entry))
            self._log(passage.number, part, entry.journal)

    def _note_library(self, skipped: Entry) -> None:
        """Whose copies a filter left out, where copies do not move."""
        if skipped.record.kind == "holdings":
            self.copy_tally.filtered[subfield(skipped.record.first("852"), "a")] += 1

    def _add_entry(self, number: int, part: int, entry: Entry) -> bool:
        """Account for one MARC record, and say whether it was changed."""
        record, outcome = entry.record, "written"
        kind = record.kind
        if entry.skipped:
            self.skipped_parts += 1
            self.records += (number, part, entry.id, kind, "skipped", *_NO_DETAILS)
            return False
        if entry.merged_into:
            outcome = "merged"
            self.merged += (number, part, *entry.merged_into, packed(record))
            self.merged_holdings += kind == "holdings"
        else:
            self.kinds.append(kind)
            self.deleted += record.leader[5] in "dsx" and record.deleted
            for key in entry.keys:
                self.keys += (number, part, *key)
        self._usage += entry.usage
        if entry.scanned:
            self._scanned[entry.scanned[0]].append(entry.scanned[1])
        if record.encoding not in self.encodings and not _is_plain_ascii(record):
            self.encodings.add(record.encoding)
        if entry.surveyed:
            self._surveyed[entry.surveyed[0]][entry.surveyed[1]] = number, record
        if entry.agreements:
            self.tally.note_agreements(kind, entry.agreements)
        if entry.made:
            for own_part, made in enumerate(entry.made, (part + 1) * _MADE_PARTS):
                self._add_made(number, own_part, made)
        if not entry.journal.changes and outcome == "written" and not entry.copies:
            self.quiet_records += (number, part, entry.id, kind)
            return False
        applied = self._log(number, part, entry.journal)
        fields = {change.field for change in entry.journal.changes}
        fixed = ("", "")  # they are shown only beside a row about a fixed field
        if not FIXED_TAGS.isdisjoint(fields):
            fixed = entry.first_008, record.first("008") if applied else entry.first_008
        about = (record.heading, *fixed, _new_id(entry) if applied and "001" in fields else None)
        self.records += (number, part, entry.id, kind, outcome, *about)
        return applied

    def pass_over(self, sifted: Sifted, passages: list[Passage], *, written: bool) -> None:
        """Account for the records that needed nothing. `passages` are all the others."""
        passed, chunk, kinds = sifted.passed, sifted.chunk, sifted.kinds(sifted.passed)
        self.written += len(passed)
        self.kinds += kinds
        self.encodings |= sifted.beyond_ascii
        rows: list[object] = [0] * (4 * len(passed))
        rows[0::4] = sifted.numbers(passed)
        rows[2::4], rows[3::4] = [sifted.ids[at] for at in passed], kinds
        self.quiet_records += rows
        self._scanned[sifted.survey.scan] += passed
        self._sifted = sifted
        if written:  # whoever has the chunk has their bytes already
            frames, first = chunk.frames, chunk.first
            self.output_records = len(passed)
            self.instead = {
                passage.number - first: own
                for passage in passages
                if (own := b"" if passage.error else b"".join(passage.output))
                != frames[passage.number - first][1]
            }

    def complete(self, chunk: Chunk) -> "Batch":
        """Put the output together, where it is mostly the input."""
        self.chunk = chunk
        if self.instead is not None:
            output = [data for _, data in chunk.frames]
            for at, own in self.instead.items():
                output[at] = own
            self.output, self.instead = b"".join(output), None
        return self

    def _add_made(self, number: int, part: int, record: Record) -> None:
        self.records += (number, part, record.id, record.kind, "made", *_NO_DETAILS)
        self.made += (number, part, packed(record))

    def finish(self, settings: Settings, work: Work) -> None:
        self.output = settings.separator.join(self._output) if self.instead is None else b""
        self.output_records += len(self._output)
        self.sizes = list(map(len, self._output)) if settings.apart else []
        for scan, indexes in self._scanned.items():
            self.inventory.count(scan, indexes, settings.site.local_field)
            if not work.setup:
                forms = forms_in(scan, scan.records_at(indexes))
                work.tally.forms.update({(work.chunk.source, *f): n for f, n in forms.items()})
        self.copy_tally.add(work.tally)
        self._copies.finish(self.copy_tally, work)
        self.form, self.needs_survey, self.noted = work.form, work.needs_survey, dict(work.noted)
        self._count_008s()
        self._scanned, self._surveyed, self._sifted = {}, {}, None
        for usage, times in Counter(self._usage).items():
            for use in usage.uses:
                self.pica_uses[use] += times
        self._output, self._usage = [], []

    def _count_008s(self) -> None:
        sifted = self._sifted
        for survey in dict.fromkeys([*self._surveyed, *([sifted.survey] if sifted else [])]):
            records = self._surveyed[survey]
            numbers = {at: number for at, (number, _) in records.items()}
            if sifted and survey is sifted.survey:
                numbers.update(zip(sifted.passed, sifted.numbers(sifted.passed), strict=True))
                self.tally.count(survey, numbers, partial(_fetch, records, sifted))
            else:
                self.tally.count(survey, numbers, records.__getitem__)

    def _log(self, number: int, part: int, journal: Journal) -> bool:
        """Take a journal's rows, and say whether any was applied."""
        applied, edits = False, self.edits
        for step, change in enumerate(journal.changes):
            self.steps += (number, part, step, edits.setdefault(change, len(edits)))
            applied |= change.status == "applied"
        return applied

    def _reject(self, passage: Passage, error: Exception, chunk: Chunk) -> None:
        outcome = "skipped" if isinstance(error, SkippedRecord) else "rejected"
        record_id, cause = (
            _id_of(passage, chunk) or getattr(error, "record_id", ""),
            cause_of(error),
        )
        where = (passage.number, record_id, chunk.source, chunk.place(passage.frame))
        is_kept = outcome == "rejected" or isinstance(error, SkippedByDecision)
        file = outcome + format_named(chunk.format).suffix if is_kept else ""
        self.rejections.append(Rejection(*where, cause, outcome, file, passage.frame[1]))
        if isinstance(error, ForeignProfile):
            self.refusal = self.refusal or cause
        for part, entry in enumerate(e for e in passage.entries if not e.is_made):
            self.records += (
                passage.number,
                part,
                entry.id,
                entry.record.kind,
                outcome,
                *_NO_DETAILS,
            )


def _fetch(records: dict[int, tuple[int, Record]], sifted: Sifted, at: int) -> tuple[int, Record]:
    return records.get(at) or (sifted.number(at), sifted.record(at))


def _is_plain_ascii(record: Record) -> bool:
    body = record.source or b"".join(record.data)
    return body.isascii() and ESCAPE_BYTE not in body


def _as_read_back(entry: Entry) -> Record:
    """A writer's rows state what will be read from the output."""
    record = entry.record.copy()
    play(record, [row for row in entry.journal.changes if row.stage == "write"])
    return record


def _new_id(entry: Entry) -> str | None:
    """The id by which a record will be read from the output, if that is another."""
    new_id = _as_read_back(entry).id
    return new_id if new_id != entry.id else None


def _id_of(passage: Passage, chunk: Chunk) -> str:
    if passage.entries:
        return passage.entries[0].id
    system = system_named(format_named(chunk.format).system)
    return "" if passage.record is None else system.id_of(passage.record)
