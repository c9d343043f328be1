"""PICA+ with control characters as its punctuation: Normalized, Binary and Import."""

import re
from collections.abc import Iterator

from ....mappings.changes import WHOLE_RECORD, Journal
from ....mappings.errors import RecordError
from ....mappings.marc21.record import DELIMITER
from ....mappings.pica.record import PicaRecord, checked_field, well_formed
from ..base import NOTHING, Format, Frame, Reading
from ..files.framing import after_preamble, note_passed_over, pieces
from ..files.limits import HELD_BYTES, shortened
from ..files.source import Source
from ..files.text import decode_text, lines_of
from .plain import as_lines

FIELD_END, RECORD_END = "\x1e", "\x1d"
_LINE_END = re.compile(rb"\n")
_RECORD_END = re.compile(rb"\x1d")
_LABEL = re.compile(r"[0-9X ]*")
_LOWER_LEVEL = re.compile(rb"(?:[0-9X ]*\x1e)?[12][0-9]{2}[A-Z@][/ ]")
_CONTENT = re.compile(rb"[\x1e\x1f]")


def _normalized_frames(source: Source, _: Reading) -> Iterator[Frame]:
    for line, data in after_preamble(pieces(source, _LINE_END), _CONTENT, source):
        yield line + data.startswith(b"\n"), data.lstrip(b"\n") + b"\n"


def _binary_frames(source: Source, _: Reading) -> Iterator[Frame]:
    """Some dumps end each level with a record terminator; those belong to the title before."""
    start, title = 0, bytearray()
    for offset, data in pieces(source, _RECORD_END, count_lines=False):
        level = data.removeprefix(b"\x1d")
        if not level.strip(NOTHING):
            continue
        if title and not _LOWER_LEVEL.match(level):
            yield start, bytes(title)
            title.clear()
        start = start if title else offset + len(data) - len(level)
        title += level + b"\x1d"
        if len(title) > HELD_BYTES:
            title[:] = shortened(bytes(title))
    if title:
        yield start, bytes(title)


def _import_frames(source: Source, _: Reading) -> Iterator[Frame]:
    for line, data in pieces(source, _RECORD_END):
        if _CONTENT.search(data):
            yield line, data
        elif passed := data.strip(NOTHING + b"\x1d'"):
            note_passed_over(source, line, passed)


def _fields(parts: list[str], journal: Journal) -> PicaRecord:
    if not parts:
        raise RecordError("it has no fields")
    return [checked_field(*part.partition(" ")[::2], journal) for part in parts]


def _parse(data: bytes, reading: Reading, journal: Journal) -> PicaRecord:
    text = decode_text(data, reading, journal).lstrip("\r\n\f")
    if whole := well_formed(text.rstrip("\n\x1d"), FIELD_END):
        return whole
    fields = []
    for level in text.removesuffix(RECORD_END).split(RECORD_END):
        *parts, rest = level.split(FIELD_END)
        if rest.strip("\r\n\x1a ") and not (DELIMITER in rest and data.endswith(b"\x1d")):
            raise RecordError("its last field has no terminator, so it may be cut off")
        if rest.strip("\r\n\x1a "):
            why = (
                "The last field has no terminator. If the file was cut off here, it is incomplete."
            )
            journal.offer("file.terminator", WHOLE_RECORD, "", "1E", why)
            parts.append(rest)
        if parts and _LABEL.fullmatch(parts[0]):  # some dumps lead with numbers, like a Leader
            label = parts.pop(0).strip()
            if label and not any(part.startswith(f"003@ {DELIMITER}0{label}") for part in parts):
                why = "This label stood before the first field and was dropped."
                journal.offer("file.stray-bytes", WHOLE_RECORD, label, "", why)
        fields += parts
    return _fields(fields, journal)


def _parse_import(data: bytes, reading: Reading, journal: Journal) -> PicaRecord:
    lines = lines_of(decode_text(data, reading, journal).removeprefix(RECORD_END))
    for line in lines:
        if line[0] == "#" and DELIMITER in line:  # a field, commented out
            journal.offer("file.comment", WHOLE_RECORD, line.replace(FIELD_END, ""))
    return _fields(
        [line.removeprefix(FIELD_END) for line in lines if line[0] != "#" and line != "'"], journal
    )


def _write_normalized(pica: PicaRecord, _number: int, _journal: Journal) -> bytes:
    return as_lines([FIELD_END.join([*pica, ""])])


def _write_binary(pica: PicaRecord, _number: int, _journal: Journal) -> bytes:
    return FIELD_END.join([*pica, RECORD_END]).encode()


def _write_import(pica: PicaRecord, _number: int, _journal: Journal) -> bytes:
    return as_lines([RECORD_END, *(FIELD_END + field for field in pica)])


NORMALIZED = Format(
    "pica-normalized", "pica", ".dat", _normalized_frames, _parse, _write_normalized
)
BINARY = Format("pica-binary", "pica", ".bin", _binary_frames, _parse, _write_binary, unit="byte")
IMPORT = Format("pica-import", "pica", ".import", _import_frames, _parse_import, _write_import)
