"""A chunk's records as a comparison takes them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

from ...mappings.changes import Change, Journal
from ...mappings.errors import ForeignProfile, MarcferryError, RecordError, SkippedRecord
from ...mappings.kinds import family_of
from ...mappings.marc21.charsets.evidence import encoding_of
from ...mappings.marc21.record import Record
from ...mappings.pica.record import PicaRecord, ppn_of
from ..formats.files.foreign import is_unimarc
from ..formats.files.limits import naming
from ..formats.marc.iso2709_scan import WellMade
from ..pipeline.chunks import Chunk, Parser, cause_of

_REPAIRS = ("file.record-length", "file.directory", "file.terminator", "file.stray-bytes")
# The MARC record lacks what these rows hold.
_LEFT_UNREAD = ("cbs.unknown-subfield", "cbs.undefined-position", "encoding.unmappable")


class Version(NamedTuple):
    """A record as one of the files has it."""

    number: int
    part: int
    record: Record | PicaRecord
    family: str
    id: str
    damage: str = ""
    unread: str = ""

    @property
    def heading(self) -> str:
        return self.record.heading if isinstance(self.record, Record) else ""


class Unreadable(NamedTuple):
    number: int
    id: str
    why: str
    is_skipped: bool = False  # the configuration leaves it out


class Manner(NamedTuple):
    """PICA+ is mapped to MARC 21 unless one of the first two says otherwise."""

    all_as_pica: bool = False
    foreign_as_pica: bool = False
    sealed: bool = True  # False leaves the local field to a ledger's row


def versions_in(
    chunk: Chunk, parser: Parser, manner: Manner, numbers: Iterable[int] = ()
) -> Iterator[Version | Unreadable]:
    """`numbers` are those of the frames, where some have been taken out."""
    numbers = numbers or range(chunk.first, chunk.first + len(chunk.frames))
    sound = _sound_records(chunk, parser, manner)
    with naming(chunk.source):
        for number, frame, record in zip(numbers, chunk.frames, sound, strict=True):
            if record:
                yield Version(number, 0, record, family_of(record.kind), record.id)
                continue
            try:
                yield from _parsed(number, frame[1], parser, manner)
            except ForeignProfile as error:
                message = f"{chunk.source} can be compared only with PICA+: {error}."
                raise MarcferryError(message) from None
            except RecordError as error:
                why = f"{chunk.place(frame)}: {cause_of(error)}"
                yield Unreadable(number, error.record_id, why, isinstance(error, SkippedRecord))


def _parsed(number: int, data: bytes, parser: Parser, manner: Manner) -> list[Version]:
    if not manner.all_as_pica:
        try:
            return list(_as_marc(number, data, parser, manner))
        except ForeignProfile:
            if not manner.foreign_as_pica:
                raise
    if parser.format.system != "pica":
        raise MarcferryError(
            "PICA+ is compared as PICA+, so BEFORE cannot mix it with other formats."
        )
    pica, journal = parser.parse(data, number)
    return [Version(number, 0, pica, "pica", ppn_of(pica), *_faults(journal.changes))]


def _as_marc(number: int, data: bytes, parser: Parser, manner: Manner) -> Iterator[Version]:
    for part, entry in enumerate(parser.entries(data, number)):
        if entry.seal and manner.sealed:
            entry.seal()
        known_as = entry.record
        if parser.system.prepare:  # which may find that it is of another family
            known_as = known_as.copy()
            parser.system.prepare(known_as, parser.reading.site, Journal(parser.decisions))
        family, faults = family_of(known_as.kind), _faults(entry.journal.changes)
        yield Version(number, part, entry.record, family, entry.id, *faults)


def _faults(changes: Sequence[Change]) -> tuple[str, str]:
    """A record's damage, and what was not read of it."""
    damage, unread = "", []
    for change in changes:
        if change.rule in _REPAIRS:
            damage = damage or change.reason
        elif change.rule in _LEFT_UNREAD:
            unread.append(f"{change.field}/{change.position}".rstrip("/") + f" {change.before}")
    return damage, "; ".join(unread)


def _sound_records(chunk: Chunk, parser: Parser, manner: Manner) -> Iterator[Record | None]:
    """For each frame its record, if the parser would only take longer to give it, with no row."""
    if chunk.format != "marc" or parser.reading.encoding or manner.all_as_pica:
        yield from repeat(None, len(chunk.frames))
        return
    made = WellMade([data for _, data in chunk.frames])
    places = {index: at for at, index in enumerate(made.indexes)}
    for index, (_, data) in enumerate(chunk.frames):
        record = None
        if index in places:
            body = data[int(data[12:17]) : -1]
            encoding, is_suspect = encoding_of(body, chr(data[9]), chunk.prevailing)
            record = None if is_suspect else made.record(places[index], encoding)
        yield None if record is None or is_unimarc(record) else record
