"""ISO 2709, framed by its terminators, since real files often have their lengths wrong."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate
from operator import itemgetter

from ...mappings.changes import WHOLE_RECORD, Journal, Place
from ...mappings.errors import RecordError
from ...mappings.marc21.encoding import settle_encoding
from ...mappings.marc21.record import Record
from .base import NOTHING, Format, Frame, Reading
from .limits import RECORD_BYTES, too_long
from .source import Source

FIELD_END, RECORD_END = b"\x1e", b"\x1d"
LEADER, ENTRY = 24, 12
LONGEST_FIELD, LONGEST_RECORD = 9_999, 99_999

_STRAY = NOTHING + b"\xef\xbb\xbf"
_RECORD_START = re.compile(rb"(?=([0-9]{5})[ -~]{5}22[0-9]{5}[ -~]{3}45[ -~]{2}\w{3}[0-9]{9})")
_TOO_BIG = "Write MARCXML instead (--to marcxml), which has no such limit"


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    rest, offset = b"", 0
    for block in source.blocks():
        block, at = rest + block, 0
        while end := block.find(RECORD_END, at) + 1:
            data = block[at:end]
            if data[:5] == b"%05d" % (end - at):
                yield offset + at, data
            else:
                yield from _parted(offset + at, data, source)
            at = end
        rest, offset = block[at:], offset + at
        if len(rest) > RECORD_BYTES:
            raise too_long(f"byte {offset}")
    yield from _parted(offset, rest, source)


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


class _Numerals(dict[int, str]):
    """Numbers as a directory writes them. Looking one up is far quicker than formatting."""

    def __init__(self, width: int) -> None:
        self.width = width

    def __missing__(self, number: int) -> str:
        numeral = str(number).zfill(self.width)
        if number <= LONGEST_RECORD:
            self[number] = numeral
        return numeral


_LENGTHS, _STARTS = _Numerals(4).__getitem__, _Numerals(5).__getitem__


def _directory(tags: list[str], data: list[bytes]) -> str:
    lengths = [len(field) + 1 for field in data]
    parts = tags * 3
    parts[0::3] = tags
    parts[1::3] = map(_LENGTHS, lengths)
    parts[2::3] = map(_STARTS, accumulate(lengths[:-1], initial=0) if lengths else ())
    return "".join(parts)


@lru_cache(maxsize=512)
def _tag_reader(entries: int) -> Callable[[str], tuple[str, ...]]:
    # The two empty slices make the result a tuple however few entries there are.
    slices = (slice(at, at + 3) for at in range(0, entries * ENTRY, ENTRY))
    return itemgetter(*slices, slice(0), slice(0))


def parse(raw: bytes, reading: Reading, journal: Journal) -> Record:
    if raw[:5] != b"%05d" % len(raw) or not raw.endswith(FIELD_END + RECORD_END):
        raw = _reframed(raw, journal)
    base = raw.find(FIELD_END) + 1
    if base % ENTRY != 1 or base <= LEADER:
        raw, base = _with_whole_leader(raw, base, journal), base + 1
    if not raw[:base].isascii():
        raise RecordError("the Leader or directory holds bytes that are not ASCII")
    head = raw[: base - 1].decode()
    leader, directory, body = head[:LEADER], head[LEADER:], raw[base:-1]
    data = body.split(FIELD_END)
    data.pop()
    tags = list(_tag_reader(len(directory) // ENTRY)(directory)[:-2])
    if len(tags) != len(data):
        raise RecordError(f"the directory lists {len(tags)} fields, but the record has {len(data)}")

    record = Record(leader, tags, data, source=raw[LEADER:])
    if directory != _directory(tags, data):
        _follow_directory(record, directory, journal)
    if leader[12:17] != _STARTS(base):
        place = Place("LDR", "12-16", "Base address of data")
        journal.offer("file.record-length", place, leader[12:17], _STARTS(base))
        record.source = None
    settle_encoding(record, body, reading.encoding, journal)
    return record


def _reframed(raw: bytes, journal: Journal) -> bytes:
    """A record from its first byte to its terminator, with its true length in the Leader."""
    record = raw.lstrip(_STRAY)
    if stray := raw[: len(raw) - len(record)]:
        journal.offer("file.stray-bytes", WHOLE_RECORD, " ".join(f"{b:02X}" for b in stray[:8]))
    stated = record[:5].decode("latin-1")
    if not record.endswith(RECORD_END):
        record = record.rstrip(b"\r\n\x1a") + RECORD_END
        if stated != _STARTS(len(record)) or not record.endswith(FIELD_END + RECORD_END):
            whole = f" of the {int(stated)} that its Leader states" if stated.isdecimal() else ""
            raise RecordError(f"it is cut off after {len(record) - 1} bytes{whole}")
        journal.offer("file.terminator", WHOLE_RECORD, "", "1D")
    if FIELD_END not in record:
        raise RecordError("it has no directory and no fields, so it is no ISO 2709 record")
    if not record.endswith(FIELD_END + RECORD_END):
        # Only if the length agrees is it certain that no more than the terminator is missing.
        if stated not in (_STARTS(len(record)), _STARTS(len(record) + 1)):
            raise RecordError("its last field is cut off")
        journal.offer("file.terminator", WHOLE_RECORD, "", "1E")
        record = record[:-1] + FIELD_END + RECORD_END
    length = _STARTS(min(len(record), LONGEST_RECORD))
    if stated != length:
        journal.offer("file.record-length", Place("LDR", "00-04", "Record length"), stated, length)
    return length.encode() + record[5:]


def _with_whole_leader(raw: bytes, base: int, journal: Journal) -> bytes:
    """Restore a Leader that ends 450 for 4500, the one misfit that has a single reading."""
    if base % ENTRY or base < LEADER or raw[20:23] != b"450" or raw[12:17] != b"%05d" % base:
        raise RecordError("the Leader and directory do not divide into entries of 12 characters")
    leader = b"%05d%s%05d%s0" % (min(len(raw) + 1, LONGEST_RECORD), raw[5:12], base + 1, raw[17:23])
    before, after = raw[:23].decode("latin-1"), leader.decode("latin-1")
    journal.offer("file.leader", Place("LDR", "", "Leader"), before, after)
    return leader + raw[23:]


def _follow_directory(record: Record, directory: str, journal: Journal) -> None:
    """Deal with a directory that does not simply list the fields as they stand."""
    entries = [directory[at + 3 : at + ENTRY] for at in range(0, len(directory), ENTRY)]
    true = _directory(record.tags, record.data)
    by_entry = {true[at * ENTRY + 3 :][:9]: field for at, field in enumerate(record.data)}
    if len(true) == len(directory) and sorted(entries) == sorted(by_entry):
        record.data = [by_entry[entry] for entry in entries]  # valid: stored in another order
        return
    starts = [entry[4:] for entry in entries]
    if len(true) == len(directory) and starts != sorted(starts):
        agreeing = sum(entry == own for entry, own in zip(entries, by_entry, strict=True))
        if agreeing < len(entries) - 2:
            raise RecordError("the directory is wrong and out of order, so tags cannot be matched")
    journal.offer("file.directory", Place("LDR", "", "Directory"), "")
    record.source = None


def write(record: Record, _number: int, _journal: Journal) -> bytes:
    if record.source is not None:
        return record.leader.encode() + record.source
    directory, body = _directory(record.tags, record.data), FIELD_END.join([*record.data, b""])
    base = LEADER + len(directory) + 1
    length = base + len(body) + 1
    if length > LONGEST_FIELD:
        _check_size(record, length)
    head = f"{length:05}{record.leader[5:12]}{base:05}{record.leader[17:]}{directory}"
    return head.encode() + FIELD_END + body + RECORD_END


def _check_size(record: Record, length: int) -> None:
    for tag, field in zip(record.tags, record.data, strict=True):
        if len(field) >= LONGEST_FIELD:
            raise RecordError(
                f"field {tag} has {len(field) + 1:,} bytes, and ISO 2709 has room for "
                f"{LONGEST_FIELD:,}. {_TOO_BIG}"
            )
    if length > LONGEST_RECORD:
        raise RecordError(
            f"it has {length:,} bytes, and ISO 2709 has room for {LONGEST_RECORD:,}. {_TOO_BIG}"
        )


MARC = Format("marc", "marc", ".mrc", frames, parse, write, unit="byte")
NOTIS_MARC = replace(MARC, name="notis-marc", system="notis-marc")
