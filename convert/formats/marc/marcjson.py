"""MARC-in-JSON."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ....mappings.changes import WHOLE_RECORD, Journal, Place
from ....mappings.errors import RecordError
from ....mappings.marc21.record import Field, Record, subfields
from ..base import Format, Frame, Reading
from ..files.json_frames import dump, frames_from, parse_value
from ..files.source import Source
from ..files.text import excerpt
from .text_fields import from_plain, is_plain, joined, next_place, record_from, well_formed_fields

_START = re.compile(
    rb'\{\s*(?:"\w+"\s*:\s*(?:"[^"]{0,80}"|\w+)\s*,\s*){0,4}"(?:leader|fields)"\s*:'
)
_FIELD_KEYS = {"ind1", "ind2", "subfields"}


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    return frames_from(source, _START)


def _note_unknown(members: Any, known: set[str], place: Place, journal: Journal) -> None:
    for key, value in members.items():
        if key not in known:
            journal.offer("file.not-marc", place, _shown({key: value}))


def _shown(value: Any) -> str:
    """As JSON, with half a character as its escape."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    return text.encode("utf-8", "backslashreplace").decode()


def _field(tag: str, content: Any, earlier: list[Field], journal: Journal) -> Field:
    match content:
        case str():
            return from_plain(tag, content, earlier, journal)
        case {"subfields": list(parts)} if all(isinstance(part, dict) for part in parts):
            if unknown := [key for key in content if key not in _FIELD_KEYS]:
                if not content.keys() >= _FIELD_KEYS:
                    raise RecordError(
                        f"field {tag} has the key {excerpt(unknown[0])} but lacks ind1 or ind2"
                    )
                _note_unknown(content, _FIELD_KEYS, next_place(tag, earlier), journal)
            pairs = [pair for part in parts for pair in part.items()]
            first, second = content.get("ind1"), content.get("ind2")
            indicators = "" if first is None else first, "" if second is None else second
            if all(isinstance(text, str) for text in (*indicators, *(text for _, text in pairs))):
                return tag, joined(tag, indicators, pairs)
    raise RecordError(f"field {tag} is neither text nor an object of ind1, ind2 and subfields")


def parse(data: bytes, reading: Reading, journal: Journal) -> Record:
    match value := parse_value(data, reading, journal):
        case {"leader": str(leader), "fields": list(entries)} if all(
            isinstance(entry, dict) for entry in entries
        ):
            _note_unknown(value, {"leader", "fields"}, WHOLE_RECORD, journal)
            fields: list[Field] = []
            for entry in entries:
                for tag, content in entry.items():
                    fields.append(_field(tag, content, fields, journal))
            return record_from([leader], fields, journal)
    raise RecordError('it is not an object with a "leader" and a list of "fields"')


def write(record: Record, _number: int, journal: Journal) -> bytes:
    fields: list[dict[str, Any]] = []
    for tag, text in well_formed_fields(record, journal):
        if is_plain(tag, text):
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
