"""A field as pairs of code and value, and a sound PICA+ field from such pairs."""

import re
from collections.abc import Container, Iterable

from ..marc21.record import Record
from .record import PicaField

Pair = tuple[str, str]
Pairs = list[Pair]

_SUBFIELD = re.compile("\x1f([^\x1f])([^\x1f]+)")
_BREAK = re.compile("[\n\r\x1d\x1e]")


def pairs_of(field: str) -> Pairs:
    """The subfields of a PICA+ or MARC 21 field, without the empty ones."""
    return _SUBFIELD.findall(field)


def first(pairs: Pairs, code: str) -> str:
    """Empty if there is none."""
    for found, value in pairs:
        if found == code:
            return value
    return ""


def values(pairs: Pairs, code: str) -> list[str]:
    return [value for found, value in pairs if found == code]


def only(pairs: Pairs, codes: Container[str]) -> Pairs:
    return [pair for pair in pairs if pair[0] in codes]


def text_of(pairs: Iterable[Pair]) -> str:
    """Subfields without a value are left out."""
    text = ""
    for code, value in pairs:  # for a few subfields, much quicker than a join
        if value:
            text += f"\x1f{code}{value}"
    return text


def pica_field(head: str, pairs: Iterable[Pair]) -> PicaField:
    """Empty if no subfield has a value."""
    text = text_of(pairs)
    return text and f"{head} {text}"


def texts_on_one_line(record: Record) -> list[str]:
    """A MARC record's fields, with a space for each character that would end a PICA+ field."""
    whole = record.whole_text()
    texts = whole.split("\x1e")
    if len(texts) != len(record.data) or "\n" in whole or "\r" in whole or "\x1d" in whole:
        return [_BREAK.sub(" ", record.text(index)) for index in range(len(record.data))]
    return texts
