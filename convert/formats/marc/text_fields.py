"""What the MARC serializations other than ISO 2709 share."""

import re
from collections.abc import Iterable
from itertools import combinations

from ....mappings.changes import WHOLE_LEADER, Journal, Place
from ....mappings.errors import RecordError
from ....mappings.kinds import kind_of
from ....mappings.marc21.layout import leader_layout
from ....mappings.marc21.record import DELIMITER, Field, Record, is_control
from ..files.text import excerpt
from .leader import without_strays

_LEADER = 24
_TERMINATOR_OR_SURROGATE = re.compile("[\x1d\x1e\ud800-\udfff]")
_NOT_IN_A_LEADER = re.compile("[\x1d\x1e\x80-\U0010ffff]")
_TAG = re.compile(r"[ -~]{3}")


def record_from(leaders: list[str], fields: list[Field], journal: Journal) -> Record:
    """A record from parsed text, checked for what the record model takes for granted."""
    if len(leaders) != 1:
        raise RecordError(f"it has {len(leaders)} Leaders" if leaders else "it has no Leader")
    for tag, text in fields:
        if not _TAG.fullmatch(tag):
            raise RecordError(f"{excerpt(tag)} is not a tag of three characters")
        if _TERMINATOR_OR_SURROGATE.search(text):
            raise RecordError(f"field {tag} holds a terminator (1D or 1E) or half a character")
    return Record.of(_whole_leader(leaders[0], journal), fields)


def _whole_leader(leader: str, journal: Journal) -> str:
    if "\xa0" in leader:
        why = "No-break spaces, which a web page puts for blanks, became blanks again."
        mended = leader.replace("\xa0", " ")
        journal.offer("file.leader", WHOLE_LEADER, leader, mended, why)
        leader = mended
    if len(leader) == _LEADER and _NOT_IN_A_LEADER.search(leader):
        leader = without_strays(leader, journal)
    if _NOT_IN_A_LEADER.search(leader):
        raise RecordError(f"the Leader {excerpt(leader)} holds a character that it cannot have")
    if len(leader) != _LEADER:
        mended = _aligned(leader)
        journal.offer("file.leader", WHOLE_LEADER, leader, mended)
        leader = mended
    return with_figures(leader)


def with_figures(leader: str) -> str:
    """Outside ISO 2709 the lengths mean nothing, and are often left blank."""
    length = leader[:5] if leader[:5].isdigit() else "00000"
    base = leader[12:17] if leader[12:17].isdigit() else "00000"
    return length + leader[5:12] + base + leader[17:]


def _aligned(leader: str) -> str:
    """Put lost blanks back where they leave the most codes valid."""
    missing = _LEADER - len(leader)
    if missing < 0 and len(leader.strip()) == _LEADER:
        return leader.strip()
    if missing < 0 and not leader[_LEADER:].strip():
        return leader[:_LEADER]
    readings = []
    for gaps in combinations(range(_LEADER), missing) if 0 < missing <= 3 else ():
        characters = iter(leader)
        readings.append("".join(" " if at in gaps else next(characters) for at in range(_LEADER)))
    readings = [reading for reading in readings if reading[10:12] == "22"]
    if not readings:
        raise RecordError(f"the Leader {excerpt(leader)} has {len(leader)} characters, not 24")
    return max(reversed(readings), key=_soundness)


def _soundness(leader: str) -> int:
    elements = leader_layout(kind_of(leader)).elements
    # A blank that lands in a length has only pushed a code out of place.
    return sum(
        e.allows(e.of(leader)) and (e.type != "length" or " " not in e.of(leader)) for e in elements
    )


def is_plain(tag: str, text: str) -> bool:
    """Whether a field is written as bare text. Some systems put subfields under a tag like 009."""
    return is_control(tag, text) and text.find(DELIMITER) != 2


def from_plain(tag: str, text: str, earlier: list[Field], journal: Journal) -> Field:
    """A field given as bare text. Under a data tag, its start would pass for indicators."""
    if is_control(tag, text) or DELIMITER in text:
        return tag, text
    mended = f"  {DELIMITER}a{text}"
    why = "The field was given as bare text, but its tag needs indicators and a subfield."
    journal.offer("file.field-shape", next_place(tag, earlier), text, mended, why)
    return tag, mended


def next_place(tag: str, earlier: Iterable[Field]) -> Place:
    return Place(tag, "", "Field", sum(other == tag for other, _ in earlier))


def well_formed_fields(record: Record, journal: Journal) -> list[Field]:
    """The fields, each data field with two indicators and nothing outside its subfields."""
    fields = record.fields()
    for index, (tag, text) in enumerate(fields):
        if text[2:3] == DELIMITER and DELIMITER not in text[:2]:
            continue
        head, delimiter, rest = text.partition(DELIMITER)
        if len(head) != 2 and not is_control(tag, text):
            has_indicators = re.match(r"[ 0-9]{2}|.?\Z", head, re.S)
            indicators, loose = (head[:2], head[2:]) if has_indicators else ("", head)
            mended = (
                indicators.ljust(2) + (f"{DELIMITER}a{loose}" if loose else "") + delimiter + rest
            )
            place = Place(tag, "", "Field", record.occurrence(index))
            journal.offer("file.field-shape", place, text, mended)
            fields[index] = (tag, mended)
    return fields


def joined(tag: str, indicators: tuple[str, str], pairs: list[tuple[str, str]]) -> str:
    """A data field's text from its parts, none of which may be mistaken for another."""
    if len(indicators[0]) > 1 or len(indicators[1]) > 1:
        raise RecordError(f"field {tag} has an indicator of more than one character")
    text = (indicators[0] or " ") + (indicators[1] or " ")
    for code, value in pairs:
        if len(code) > 1 or (value and not code):
            raise RecordError(
                f"field {tag} has the subfield code {excerpt(code)}, not one character"
            )
        text += DELIMITER + code + value
    if text.count(DELIMITER) != len(pairs):
        raise RecordError(f"field {tag} holds the delimiter 1F inside a value")
    return text
