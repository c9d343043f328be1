"""PICA+ with control characters as its punctuation: Normalized, Binary and Import."""

import re
from collections.abc import Iterator

from ...mappings.cbs.pica import PicaRecord, head_of, joined, pica_field, well_formed
from ...mappings.changes import Journal, Place
from ...mappings.errors import RecordError
from ...mappings.marc21.record import DELIMITER
from .base import (
    NOTHING,
    Format,
    Frame,
    Reading,
    after_preamble,
    decode_text,
    lines_of,
    note_passed_over,
    pieces,
)
from .pica_text import as_lines
from .source import Source

FIELD_END, RECORD_END = "\x1e", "\x1d"
_LINE_END = re.compile(rb"\n")
_RECORD_END = re.compile(rb"\x1d")
_CONTENT = re.compile(rb"[\x1e\x1f]")


def _normalized_frames(source: Source, _: Reading) -> Iterator[Frame]:
    for line, data in after_preamble(pieces(source, _LINE_END), _CONTENT, source):
        yield line + data.startswith(b"\n"), data.lstrip(b"\n") + b"\n"


def _binary_frames(source: Source, _: Reading) -> Iterator[Frame]:
    for offset, data in pieces(source, _RECORD_END, count_lines=False):
        record = data.removeprefix(b"\x1d")
        if record.strip(NOTHING):
            yield offset + len(data) - len(record), record + b"\x1d"


def _import_frames(source: Source, _: Reading) -> Iterator[Frame]:
    for line, data in pieces(source, _RECORD_END):
        if _CONTENT.search(data):
            yield line, data
        elif passed := data.strip(NOTHING + b"\x1d'"):
            note_passed_over(source, line, passed)


def _fields(parts: list[str]) -> PicaRecord:
    if not parts:
        raise RecordError("it has no fields")
    return [pica_field(head, data) for head, _, data in (part.partition(" ") for part in parts)]


def _parse(data: bytes, reading: Reading, journal: Journal) -> PicaRecord:
    text = decode_text(data, reading, journal).lstrip("\r\n\f")
    if whole := well_formed(text.rstrip("\n\x1d"), FIELD_END):
        return whole
    *parts, rest = text.split(FIELD_END)
    if rest.strip("\r\n\x1a\x1d "):
        raise RecordError("its last field has no terminator, so it may be cut off")
    if parts and DELIMITER not in parts[0] and re.fullmatch(r"[0-9X]* *", parts[0]):
        label = parts.pop(0).strip()  # some dumps lead with the PPN, padded like a Leader
        if not any(part.startswith(f"003@ {DELIMITER}0{label}") for part in parts) and label:
            why = "This label stood before the record's first field and was dropped."
            journal.offer("file.stray-bytes", Place("LDR", "", "Record"), label, "", why)
    return _fields(parts)


def _parse_import(data: bytes, reading: Reading, journal: Journal) -> PicaRecord:
    lines = lines_of(decode_text(data, reading, journal).removeprefix(RECORD_END))
    return _fields(
        [line.removeprefix(FIELD_END) for line in lines if line[0] != "#" and line != "'"]
    )


def _write_normalized(pica: PicaRecord, _number: int, _journal: Journal) -> bytes:
    return as_lines([joined(pica, FIELD_END)])


def _write_binary(pica: PicaRecord, _number: int, _journal: Journal) -> bytes:
    return (joined(pica, FIELD_END) + RECORD_END).encode()


def _write_import(pica: PicaRecord, _number: int, _journal: Journal) -> bytes:
    return as_lines([RECORD_END, *(f"{FIELD_END}{head_of(field)} {field[2]}" for field in pica)])


NORMALIZED = Format(
    "pica-normalized", "pica", ".dat", _normalized_frames, _parse, _write_normalized
)
BINARY = Format("pica-binary", "pica", ".bin", _binary_frames, _parse, _write_binary, unit="byte")
IMPORT = Format("pica-import", "pica", ".import", _import_frames, _parse_import, _write_import)
