"""MARC-in-JSON."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...mappings.changes import Journal
from ...mappings.errors import RecordError
from ...mappings.marc21.record import Field, Record, is_control, subfields
from .base import Format, Frame, Reading
from .json_frames import dump, frames_from, parse_value
from .marc_text import joined, record_from, well_formed_fields
from .source import Source

_START = re.compile(
    rb'\{\s*(?:"\w+"\s*:\s*(?:"[^"]{0,80}"|\w+)\s*,\s*){0,4}"(?:leader|fields)"\s*:'
)


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    return frames_from(source, _START)


def _field(tag: str, content: Any) -> Field:
    match content:
        case str():
            return tag, content
        case {"subfields": list(parts), **rest} if all(isinstance(part, dict) for part in parts):
            pairs = [pair for part in parts for pair in part.items()]
            first, second = rest.pop("ind1", None) or "", rest.pop("ind2", None) or ""
            texts = (first, second, *(value for _, value in pairs))
            if not rest and all(isinstance(text, str) for text in texts):
                return tag, joined(tag, (str(first), str(second)), pairs)
    raise RecordError(f"field {tag} is neither text nor an object of ind1, ind2 and subfields")


def parse(data: bytes, reading: Reading, journal: Journal) -> Record:
    match parse_value(data, reading, journal):
        case {"leader": str(leader), "fields": list(entries)} if all(
            isinstance(entry, dict) for entry in entries
        ):
            fields = [_field(tag, content) for entry in entries for tag, content in entry.items()]
            return record_from([leader], fields, journal)
    raise RecordError('it is not an object with a "leader" and a list of "fields"')


def write(record: Record, _number: int, journal: Journal) -> bytes:
    fields: list[dict[str, Any]] = []
    for tag, text in well_formed_fields(record, journal):
        if is_control(tag, text):
            fields.append({tag: text})
        else:
            parts = [{code: value} for code, value in subfields(text)]
            fields.append({tag: {"ind1": text[0], "ind2": text[1], "subfields": parts}})
    return dump({"leader": record.leader, "fields": fields})


JSON = Format(
    "json",
    "marc",
    ".json",
    frames,
    parse,
    write,
    opening=b"[\n",
    separator=b",\n",
    closing=b"\n]\n",
)
JSON_LINES = replace(JSON, opening=b"", separator=b"\n", closing=b"\n")
