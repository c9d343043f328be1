"""MARC-in-JSON, bare or nested in other JSON, and the JSON that Catmandu writes."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ....mappings.changes import WHOLE_RECORD, Journal, Place
from ....mappings.errors import RecordError
from ....mappings.marc21.record import Field, Record, subfields
from ..base import Format, Frame, Reading
from ..files.json_frames import dump, frames_from, is_nested, nested_frames, parse_value
from ..files.source import Source
from ..files.text import excerpt
from .text_fields import from_plain, is_plain, joined, next_place, record_from, well_formed_fields

_CATMANDU = rb'"record"\s*:\s*\[\s*\[\s*"\w{3}"'
_START = re.compile(
    rb'\{\s*(?:"\w+"\s*:\s*(?:"[^"]{0,80}"|\w+)\s*,\s*){0,4}(?:"(?:leader|fields)"\s*:|%s)'
    % _CATMANDU
)
# Stricter, for a search result has "fields" of its own; and the record may be an escaped string.
_NESTED_START = re.compile(
    rb'\{\s*(?:"[\w.@-]+"\s*:\s*(?:"(?:[^"\\]|\\.){0,200}+"'
    rb"|[\w.-]+|\[[^\[\]{}]{0,200}+\])\s*,\s*){0,20}"
    rb'(?:"leader"\s*:\s*"|"fields"\s*:\s*\[\s*\{\s*"\w{3}"\s*:|%s)'
    rb'|"(?<!\\")(?:\s|\\[nrt])*+'
    rb'\{(?:[^"{}\[]|\\"(?!leader|fields)){0,200}\\"(?:leader|fields)\\"' % _CATMANDU
)
_FIELD_KEYS = {"ind1", "ind2", "subfields"}


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    if is_nested(source.head, _NESTED_START):
        return nested_frames(source, _NESTED_START)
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


def _catmandu_field(entry: Any, earlier: list[Field], journal: Journal) -> Field:
    """A tag, two indicators, and pairs of code and value. The code _ leads bare text."""
    match entry:
        case [str(tag), str() | None as first, str() | None as second, *rest] if len(
            rest
        ) % 2 == 0 and all(isinstance(part, str) for part in rest):
            indicators, pairs = (
                (first or "", second or ""),
                list(zip(rest[::2], rest[1::2], strict=True)),
            )
            if len(pairs) == 1 and rest[0] == "_":
                if given := "".join(indicators).strip():
                    journal.offer("file.not-marc", next_place(tag, earlier), given)
                return from_plain(tag, rest[1], earlier, journal)
            # Older versions begin every data field with an empty _.
            return tag, joined(tag, indicators, pairs[rest[:2] == ["_", ""] :])
    raise RecordError(
        f"{excerpt(_shown(entry))} is not a tag, two indicators and pairs of code and value"
    )


def _from_catmandu(value: Any, journal: Journal) -> Record:
    fields: list[Field] = []
    for entry in value["record"]:
        fields.append(_catmandu_field(entry, fields, journal))
    leaders = [text for tag, text in fields if tag == "LDR"]
    record = record_from(leaders, [field for field in fields if field[0] != "LDR"], journal)
    repeats_001 = value.get("_id") in (record.id, record.first("001"), None)
    _note_unknown(value, {"record", "_id"} if repeats_001 else {"record"}, WHOLE_RECORD, journal)
    return record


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
        case {"record": list()}:
            return _from_catmandu(value, journal)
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
