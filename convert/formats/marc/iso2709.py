"""ISO 2709, framed by its terminators, since real files often have their lengths wrong."""

import operator
import re
import struct
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache

from ....mappings.changes import WHOLE_LEADER, WHOLE_RECORD, Journal, Place
from ....mappings.errors import RecordError
from ....mappings.marc21.encoding import settle_encoding
from ....mappings.marc21.record import LONGEST_FIELD, LONGEST_RECORD, Record
from ..base import NOTHING, Format, Frame, Reading
from ..files.limits import HELD_BYTES, RECORD_BYTES, SEARCH_BYTES, shortened, too_long
from ..files.source import Source
from .leader import without_strays

FIELD_END, RECORD_END = b"\x1e", b"\x1d"
_ENDS = FIELD_END + RECORD_END
LEADER, ENTRY = 24, 12

_STRAY = NOTHING + b"\xef\xbb\xbf"
_STRAY_IN_LEADER = re.compile(rb"[^\x1e\x80-\xff]{0,23}+[\x1e\x80-\xff]")
_RECORD_START = re.compile(rb"(?=([0-9]{5})[ -~]{5}22[0-9]{5}[ -~]{3}45[ -~]{2}\w{3}[0-9]{9})")


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    rest, offset, cut = b"", 0, 0
    for block in source.blocks():
        block, at = rest + block, 0
        while end := block.find(RECORD_END, at) + 1:
            data = block[at:end]
            if data[:5] == b"%05d" % (end - at):
                yield offset + at, data
            elif cut:
                yield offset + at, data
                offset, cut = offset + cut, 0
            else:
                yield from _parted(offset + at, data, source)
            at = end
        rest, offset = block[at:], offset + at
        if len(rest) > HELD_BYTES:
            size, rest = len(rest), shortened(rest)
            if (cut := cut + size - len(rest)) > SEARCH_BYTES:
                raise too_long(f"byte {offset}")
    if not offset and len(rest) > RECORD_BYTES:
        raise too_long("byte 0")
    yield from [(offset, rest)] if cut else _parted(offset, rest, source)


def _parted(offset: int, data: bytes, source: Source) -> Iterator[Frame]:
    """Part records that a lost terminator, or something between them, has run together."""
    if not data.strip(_STRAY + RECORD_END):
        if data.strip(b"\r\n") and len(source.notes) < 10:
            source.note(f"{len(data)} bytes of padding at byte {offset} were passed over")
        return
    begin = 0
    for found in _RECORD_START.finditer(data, 1):
        start = found.start()
        fits = start + int(found[1]) == len(data) or data[start - 1 : start] == FIELD_END
        if fits and data[begin:start].strip(_STRAY):
            yield offset + begin, data[begin:start]
            begin = start
    yield offset + begin, data[begin:]


@cache
def _numerals(width: int, start: int, stop: int) -> list[bytes]:
    """Numbers as a directory writes them. Looking one up is far quicker than formatting it."""
    return [b"%0*d" % (width, number) for number in range(start, stop)]


def _figure(number: int) -> str:
    return f"{number:05}"


def _directory(tags: Sequence[bytes], data: list[bytes], size: int) -> bytes | None:
    """The directory for fields of `size` bytes in all; None if their figures do not fit in one."""
    lengths = _numerals(4, 1, LONGEST_FIELD + 1)  # from 1, for the terminator
    starts = _numerals(5, 0, LONGEST_FIELD if size <= LONGEST_FIELD else LONGEST_RECORD)
    parts: list[bytes] = []
    start = 0
    try:
        for tag, field in zip(tags, data):  # noqa: B905 (the writer's tags end with a spare)
            length = len(field)
            parts += tag, lengths[length], starts[start]
            start += length + 1
    except IndexError:
        return None
    return b"".join(parts)


@lru_cache(maxsize=512)
def _tag_reader(entries: int) -> Callable[[bytes], tuple[bytes, ...]]:
    return struct.Struct("3s9x" * entries).unpack


def parse(raw: bytes, reading: Reading, journal: Journal) -> Record:
    if raw[:5] != b"%05d" % len(raw) or raw[-2:] != _ENDS:
        raw = _reframed(raw, journal)
    if _STRAY_IN_LEADER.match(raw) and FIELD_END in raw[LEADER:]:
        leader = without_strays(raw[:LEADER].decode("latin-1"), journal)
        raw = leader.encode("latin-1") + raw[LEADER:]
    base = raw.find(FIELD_END) + 1
    if base % ENTRY != 1 or base <= LEADER:
        raw, base = _with_whole_leader(raw, base, journal), base + 1
    directory, body = raw[LEADER : base - 1], raw[base:-1]
    tags, data = _tag_reader(len(directory) // ENTRY)(directory), body.split(FIELD_END)
    data.pop()
    if len(tags) != len(data):
        raise RecordError(f"the directory lists {len(tags)} fields, but the record has {len(data)}")
    try:
        leader, tagline = raw[:LEADER].decode("ascii"), FIELD_END.join((*tags, b"")).decode("ascii")
    except UnicodeDecodeError:
        raise RecordError("the Leader or a tag holds bytes that are not ASCII") from None

    record = Record(leader, tagline, data, "utf-8", raw)
    if directory != (true := _directory(tags, data, len(body))):
        _follow_directory(record, directory, true, journal)
    if raw[12:17] != b"%05d" % base:
        place = Place("LDR", "12-16", "Base address of data")
        journal.offer("file.record-length", place, leader[12:17], _figure(base))
        record.source = None
    settle_encoding(record, body, reading.encoding, journal, reading.prevailing)
    return record


def _reframed(raw: bytes, journal: Journal) -> bytes:
    """A record from its first byte to its terminator, with its true length in the Leader."""
    record = raw.lstrip(_STRAY)
    if record[5:7] == b"22" and record[15:17] == b"45":  # those blanks were its length
        record = raw[max(len(raw) - len(record) - 5, 0) :]
    if stray := raw[: len(raw) - len(record)]:
        journal.offer("file.stray-bytes", WHOLE_RECORD, " ".join(f"{b:02X}" for b in stray[:8]))
    stated = record[:5].decode("latin-1")
    if not record.endswith(RECORD_END):
        record = record.rstrip(b"\r\n\x1a") + RECORD_END
        if stated != _figure(len(record)) or not record.endswith(_ENDS):
            whole = f" of the {int(stated)} that its Leader states" if stated.isdecimal() else ""
            raise RecordError(f"it is cut off after {len(record) - 1} bytes{whole}")
        journal.offer("file.terminator", WHOLE_RECORD, "", "1D")
    if FIELD_END not in record:
        raise RecordError("it has no directory and no fields, so it is no ISO 2709 record")
    if not record.endswith(_ENDS):
        # Only if the length agrees is it certain that no more than the terminator is missing.
        if stated not in (_figure(len(record)), _figure(len(record) + 1)):
            raise RecordError("its last field is cut off")
        journal.offer("file.terminator", WHOLE_RECORD, "", "1E")
        record = record[:-1] + _ENDS
    length = _figure(min(len(record), LONGEST_RECORD))
    if stated != length:
        journal.offer("file.record-length", Place("LDR", "00-04", "Record length"), stated, length)
    return length.encode() + record[5:]


def _with_whole_leader(raw: bytes, base: int, journal: Journal) -> bytes:
    """Restore a Leader that ends 450 for 4500, the one misfit that has a single reading."""
    if base % ENTRY or base < LEADER or raw[20:23] != b"450" or raw[12:17] != b"%05d" % base:
        raise RecordError("the Leader and directory do not divide into entries of 12 characters")
    leader = b"%05d%s%05d%s0" % (min(len(raw) + 1, LONGEST_RECORD), raw[5:12], base + 1, raw[17:23])
    before, after = raw[:23].decode("latin-1"), leader.decode("latin-1")
    journal.offer("file.leader", WHOLE_LEADER, before, after)
    return leader + raw[23:]


def _follow_directory(
    record: Record, directory: bytes, true: bytes | None, journal: Journal
) -> None:
    """Deal with a directory that does not simply list the fields as they stand."""
    if true is not None:
        stated, found = (
            [d[at + 3 : at + ENTRY] for at in range(0, len(d), ENTRY)] for d in (directory, true)
        )
        if sorted(stated) == sorted(found):  # valid: the fields are stored in another order
            by_entry = dict(zip(found, record.data, strict=True))
            record.data = [by_entry[entry] for entry in stated]
            return
        starts = [entry[4:] for entry in stated]
        if starts != sorted(starts) and sum(map(operator.ne, stated, found)) > 2:
            raise RecordError("the directory is wrong and out of order, so tags cannot be matched")
    journal.offer("file.directory", Place("LDR", "", "Directory"), "")
    record.source = None


def write(record: Record, _number: int, _journal: Journal) -> bytes:
    if record.source is not None:
        return record.leader.encode() + record.source[LEADER:]
    body, tags = FIELD_END.join((*record.data, b"")), record.tagline.encode().split(FIELD_END)
    base = LEADER + ENTRY * len(record.data) + 1
    length = base + len(body) + 1
    directory = _directory(tags, record.data, len(body))
    if directory is None or length > LONGEST_RECORD:
        raise _too_big(record, length)
    leader = f"{length:05}{record.leader[5:12]}{base:05}{record.leader[17:]}"
    return b"".join((leader.encode(), directory, FIELD_END, body, RECORD_END))


def _too_big(record: Record, length: int) -> RecordError:
    what, room = f"it has {length:,}", LONGEST_RECORD
    for tag, field in zip(record.tags, record.data, strict=True):
        if len(field) >= LONGEST_FIELD:
            what, room = f"field {tag} has {len(field) + 1:,}", LONGEST_FIELD
    return RecordError(
        f"{what} bytes, and ISO 2709 has room for {room:,}. "
        "Write MARCXML instead (--to marcxml), which has no such limit"
    )


MARC = Format("marc", "marc", ".mrc", frames, parse, write, unit="byte")
NOTIS_MARC = replace(MARC, name="notis-marc", system="notis-marc")
