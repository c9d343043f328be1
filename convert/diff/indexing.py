"""A worker's part in indexing a file: each record's keys, digest and content."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice, repeat
from typing import Any, NamedTuple

from ...mappings.changes import Change, Journal
from ...mappings.decisions import Decision, Decisions
from ...mappings.errors import ForeignProfile, MarcferryError, RecordError, SkippedRecord
from ...mappings.kinds import family_of
from ...mappings.marc21 import packing
from ...mappings.marc21.charsets.evidence import encoding_of
from ...mappings.marc21.record import Record
from ...mappings.pica.record import PicaRecord, ppn_of
from ..formats.base import Reading
from ..formats.files.foreign import is_unimarc
from ..formats.files.limits import naming
from ..formats.marc.iso2709_scan import WellMade
from ..pipeline.chunks import AT_A_TIME, Chunk, Parser, cause_of
from .repeats import fingerprints
from .view import Key, Lens

BEFORE, AFTER = 0, 1

_REPAIRS = ("file.record-length", "file.directory", "file.terminator", "file.stray-bytes")
# The MARC record lacks what these rows hold.
_LEFT_UNREAD = ("cbs.unknown-subfield", "cbs.undefined-position", "encoding.unmappable")


class Side(NamedTuple):
    """How to read one of the two files."""

    which: int
    reading: Reading
    lens: Lens
    key: Key | None
    both_pica: bool
    audited: bool  # a ledger will match the records, and it knows them as MARC 21
    decisions: tuple[Decision, ...] = ()
    is_read_alike: bool = False  # the same bytes of MARC give the same row on either side

    @property
    def as_run(self) -> bool:
        """The run's BEFORE is taken as the run met it: its rows do the rest."""
        return self.audited and self.which == BEFORE


class Task(NamedTuple):
    chunk: Chunk
    numbers: Sequence[int]  # of its frames, some having been taken out


@dataclass(slots=True)
class Indexed:
    """A chunk's rows for the tables of the same names, their values end to end."""

    records: list[Any] = field(default_factory=list)
    further_ids: list[Any] = field(default_factory=list)
    unreadable: list[Any] = field(default_factory=list)
    contents: bytearray = field(default_factory=bytearray)
    fingerprints: bytes = b""  # one for each of the records, if AFTER may repeat them


def seq_of(which: int, number: int, part: int = 0) -> int:
    """What orders the records of both files."""
    return which << 60 | number << 24 | part


def packed(record: Record | PicaRecord) -> bytes:
    if isinstance(record, Record):
        return packing.packed(record)
    return "\x1e".join(["", *record]).encode()


def unpacked(content: bytes) -> Record | PicaRecord:
    is_pica = content.startswith(b"\x1e")
    return content.decode().split("\x1e")[1:] if is_pica else packing.unpacked(content)


_Found = tuple[Record | PicaRecord, str, str, Sequence[Change]]  # with its family, id and rows


def _records_in(parser: Parser, data: bytes, side: Side) -> Iterator[_Found]:
    if side.audited or not side.both_pica:
        try:
            entries = parser.entries(data)
        except ForeignProfile:
            if not side.both_pica:
                raise
        else:
            for entry in entries:
                if entry.seal and not side.as_run:
                    entry.seal()
                known_as = entry.record
                if parser.system.prepare:  # which may find that it is of another family
                    known_as = known_as.copy()
                    parser.system.prepare(known_as, side.reading.site, Journal(parser.decisions))
                yield entry.record, family_of(known_as.kind), entry.id, entry.journal.changes
            return
    if parser.format.system != "pica":
        raise MarcferryError(
            "PICA+ is compared as PICA+, so BEFORE cannot mix it with other formats."
        )
    pica, journal = parser.parse(data)
    yield pica, "pica", ppn_of(pica), journal.changes


def _add(indexed: Indexed, found: _Found, number: int, part: int, side: Side) -> None:
    record, family, own_id, changes = found
    seq = seq_of(side.which, number, part)
    if side.key:
        own_id, *others = side.key.values(Lens().view(record).fields) or [""]
        for other in others:
            indexed.further_ids += (seq, side.which, family, other)
    damage = unread = ""
    for change in changes:
        if change.rule in _REPAIRS:
            damage = damage or change.reason
        elif change.rule in _LEFT_UNREAD:
            unread += f"{change.field}/{change.position}".rstrip("/") + f" {change.before}; "
    content, digest = packed(record), side.lens.digest(record)
    place = len(indexed.contents), len(content)
    indexed.records += (
        seq,
        side.which,
        number,
        family,
        own_id,
        digest,
        damage,
        unread[:-2],
        *place,
    )
    indexed.contents += content


_side_from: Callable[[bytes], Side] = lru_cache(maxsize=2)(pickle.loads)


def index_chunk(pickled_side: bytes, task: Task) -> Indexed:
    side, chunk, indexed = _side_from(pickled_side), task.chunk, Indexed()
    switches = side.reading.site.switches if side.as_run else {}
    parser = Parser(chunk, side.reading, Decisions(side.decisions, switches))
    found, places = _read(task, parser, side, indexed), []
    with naming(chunk.source):
        while lot := list(islice(found, AT_A_TIME)):
            for number, part, record in lot:
                _add(indexed, record, number, part, side)
                places.append(number - chunk.first)
    if side.which == BEFORE and side.is_read_alike and parser.format.system == "marc":
        indexed.fingerprints = fingerprints(chunk, places)
    return indexed


def _sound_records(chunk: Chunk, side: Side) -> Iterator[Record | None]:
    """For each frame its record, if the parser would only take longer to give it, with no row."""
    if chunk.format != "marc" or side.reading.encoding or side.both_pica:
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


def _read(
    task: Task, parser: Parser, side: Side, indexed: Indexed
) -> Iterator[tuple[int, int, _Found]]:
    chunk = task.chunk
    sound = _sound_records(chunk, side)
    for number, frame, record in zip(task.numbers, chunk.frames, sound, strict=True):
        if record:
            yield number, 0, (record, family_of(record.kind), record.id, ())
            continue
        try:
            for part, found in enumerate(_records_in(parser, frame[1], side)):
                yield number, part, found
        except SkippedRecord:
            continue
        except ForeignProfile as error:
            message = f"{chunk.source} can be compared only with PICA+: {error}."
            raise MarcferryError(message) from None
        except RecordError as error:
            where = (side.which, number, error.record_id, chunk.place(frame))
            indexed.unreadable += (*where, cause_of(error))
