"""PICA JSON: a record is a list of fields, each [tag, occurrence, code, value, ...]."""

import re
from collections.abc import Iterator
from typing import Any

from ....mappings.changes import Journal
from ....mappings.errors import RecordError
from ....mappings.marc21.record import subfields
from ....mappings.pica.record import TAG, PicaField, PicaRecord, field_from_pairs, parts_of
from ..base import Format, Frame, Reading
from ..files.json_frames import dump, frames_from, parse_value
from ..files.source import Source
from ..files.text import excerpt
from .marks import is_kept

_START = re.compile(rb'\[\s*\[\s*"%s"' % TAG.encode())


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    return frames_from(source, _START)


def _field(entry: Any, journal: Journal) -> PicaField:
    match entry:
        case [str(tag), str() | None as occurrence, *rest] if len(rest) % 2 == 0 and all(
            isinstance(part, str) for part in rest
        ):
            pairs = list(zip(rest[0::2], rest[1::2], strict=True))
            return field_from_pairs(tag, (occurrence or "").removeprefix("/"), pairs, journal)
    raise RecordError(
        f"{excerpt(str(entry))} is not a tag, an occurrence and pairs of code and value"
    )


def _unmarked(entry: Any) -> tuple[Any, str]:
    """A field and its mark, which is an odd last item that cannot be a subfield code."""
    match entry:
        case [_, _, *rest, str(mark)] if (
            len(rest) % 2 == 0 and len(mark) < 2 and not mark.isalnum()
        ):
            return entry[:-1], mark
    return entry, ""


def parse(data: bytes, reading: Reading, journal: Journal) -> PicaRecord:
    value = parse_value(data, reading, journal)
    if not isinstance(value, list) or not value:
        raise RecordError("it is not a list of PICA+ fields")
    marked = [(_field(entry, journal), mark) for entry, mark in map(_unmarked, value)]
    if fields := [field for field, mark in marked if is_kept(field, mark, journal)]:
        return fields
    raise RecordError("it has no fields")


def write(pica: PicaRecord, _number: int, _journal: Journal) -> bytes:
    fields = [
        [tag, occurrence, *(part for pair in subfields(data) for part in pair)]
        for tag, occurrence, data in map(parts_of, pica)
    ]
    return dump(fields) + b"\n"


PICA_JSON = Format("pica-json", "pica", ".picajson", frames, parse, write)
