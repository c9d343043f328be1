"""A worker's part: each record without what the system always changes."""

import re
from collections.abc import Iterator
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from ...mappings.decisions import Decisions
from ...mappings.kinds import family_of
from ...mappings.marc21.packing import packed
from ...mappings.marc21.record import DELIMITER, FIXED_TAGS, Field, Record, data_field, subfields
from ..diff.reading import Manner, Unreadable, Version, versions_in
from ..diff.view import Ignore, Key, Lens, parse_ignore
from ..formats.base import Reading
from ..pipeline.chunks import Chunk, Parser
from .layout import Values
from .system import Habits, Spot, System, system_named

SENT, EXPORTED = 0, 1
OTHER_NUMBERS = Spot("035", "a")

_NUMBER_PREFIX = re.compile(r"\A(\([^)]*\))? *((ocm|ocn|on)(?=[0-9]))?0*")
_EMPTY_SUBFIELD = re.compile(f"{DELIMITER}[^{DELIMITER}]\\s*(?={DELIMITER}|\\Z)")


class Side(NamedTuple):
    """How to read what was sent, or what was exported."""

    which: int
    system: str
    reading: Reading
    ignore: tuple[Ignore, ...]
    key: Key | None


class Reduced(NamedTuple):
    """A record as it is compared."""

    number: int  # in its file
    kind: str
    id: str
    heading: str
    fields: list[Field]  # the Leader first; no copies
    copies: list[Values]
    overwritten: list[tuple[Spot, str]]  # what it has where the system writes its own data
    keys: list[str]  # the numbers by which it may be found on the other side
    new_number: str  # the system's own
    has_title_number: bool  # which an authority or holdings record gets if it is loaded as a title
    packed: bytes  # a record that was sent, as it stands in its file

    @property
    def family(self) -> str:
        return family_of(self.kind)


def bare(number: str) -> str:
    """A number without the prefixes and zeros that a system adds or takes away."""
    return _NUMBER_PREFIX.sub("", number.strip()) or number.strip()


def read_chunk(side: Side, chunk: Chunk) -> list[Reduced | Unreadable]:
    parser, system = Parser(chunk, side.reading, Decisions()), system_named(side.system)
    return [
        found if isinstance(found, Unreadable) else _reduced(found, system, side)
        for found in versions_in(chunk, parser, Manner())
    ]


def _reduced(version: Version, system: System, side: Side) -> Reduced:
    record = version.record
    assert isinstance(record, Record)  # PICA+ has been mapped
    family, whole = family_of(record.kind), record.fields()
    habits = system.habits[family]
    number_spot, title_spot = system.numbers.get(family), system.numbers["bibliographic"]
    new_number = "".join(number_spot.values(whole)[:1]).strip() if number_spot else ""

    seen = _lens(side.ignore, habits.replaced).view(record).fields
    fields, copies = list(_reworded(seen, habits)), []
    if system.copies and family == "bibliographic":
        texts = Spot(system.copies.tag).values(fields)
        fields = [field for field in fields if field[0] != system.copies.tag]
        is_exported = side.which == EXPORTED and bool(new_number)
        copies = system.copies.read(texts, is_exported=is_exported)

    overwritten = []
    if any(record.has(spot.tag) for spot in habits.overwrites):
        wanted = Lens(side.ignore).view(record).fields if side.ignore else whole
        overwritten = [(spot, value) for spot in habits.overwrites for value in spot.values(wanted)]

    return Reduced(
        version.number,
        record.kind,
        record.id,
        record.heading,
        fields,
        copies,
        overwritten,
        _keys(record.id, new_number, whole, side),
        new_number,
        title_spot != number_spot and bool(title_spot.values(whole)),
        packed(record) if side.which == SENT else b"",
    )


@cache
def _lens(ignore: tuple[Ignore, ...], replaced: tuple[str, ...]) -> Lens:
    return Lens(ignore + parse_ignore(replaced))


def _keys(own: str, new_number: str, fields: list[Field], side: Side) -> list[str]:
    if side.key:
        numbers = side.key.values(fields)
    elif side.which == SENT:
        numbers = [own]
    else:
        # The system's own number may well be the old number of another record.
        numbers = OTHER_NUMBERS.values(fields) + ([own] if own != new_number else [])
    return list(dict.fromkeys(bare(number) for number in numbers if number.strip()))


def _reworded(fields: list[Field], habits: Habits) -> Iterator[Field]:
    """Empty subfields and fields go too: they hold nothing that could be lost."""
    for tag, text in fields:
        for spot, pattern in habits.rewords:
            # In a fixed field, a character taken out would move all that follows it.
            if spot.tag == tag or not (spot.tag or tag in FIXED_TAGS):
                text = _without(pattern, spot.code, text)
        text = _EMPTY_SUBFIELD.sub("", text)
        if tag in habits.sorts:
            text = data_field(text[:2], sorted(subfields(text), key=itemgetter(0)))
        if DELIMITER in text or (text.strip() and (len(text) > 2 or tag < "010")):
            yield tag, text


def _without(pattern: re.Pattern[str], wanted: str, text: str) -> str:
    if not wanted:
        return pattern.sub("", text)
    pairs = [
        (code, pattern.sub("", value) if code == wanted else value)
        for code, value in subfields(text)
    ]
    return data_field(text.partition(DELIMITER)[0], pairs)
