"""Fields that are not two indicators and some subfields, so that other programs lose them."""

import re
from collections.abc import Callable
from functools import lru_cache
from string import ascii_letters, digits
from typing import NamedTuple

import numpy as np

from ...changes import Journal
from ...marc21.definitions import is_local
from ...marc21.record import CONTROL_TAGS, DELIMITER, FIXED_TAGS, Record
from ...marc21.rewriting import Step, rewrite
from ...marc21.scan import Column, Mask, Scan, byte_table
from ...site import Site
from ..check import Check
from .reading import INDICATORS, WHOLE_FIELD, format_of, governing_tag, is_numeric, plain, standard

READABLE = digits + ascii_letters + " "  # as an indicator, to Perl's MARC::Record

_SIGNS = "#|\\_"  # written for a blank
_EMPTY_SUBFIELD = re.compile(r"\x1f([0-9A-Za-z]?) *(?=\x1f|\Z)")
_WELL_FORMED = re.compile(rb"[0-9A-Za-z ]{2}\x1f")
_MAY_BE_EMPTY = re.compile(rb"\x1f[^\x1f]? *(?:\x1f|\Z)")


class Mended(NamedTuple):
    text: str | None  # None removes the field
    element: str
    why: str = ""


Mender = Callable[[str, str, str], Mended | None]  # of a format, a tag and a field


def _holds_nothing(tag: str, text: str) -> bool:
    has_indicators = is_numeric(tag) and tag not in CONTROL_TAGS
    if has_indicators and not text[:2].strip(digits + _SIGNS + " "):
        text = text[2:]
    return not text.strip(" ")


def _fits(family: str, tag: str, indicators: str) -> bool:
    """Whether two characters are likelier to be this field's indicators than its first letters."""
    defined = standard(family, tag)
    if not defined or not defined.codes:
        return is_numeric(tag) and not indicators.strip(digits + _SIGNS + " ")
    known = zip(indicators, defined.indicators, defined.old_indicators, strict=True)
    return all(value in current + old + _SIGNS + " " for value, current, old in known)


def _gather_loose_text(family: str, tag: str, text: str) -> Mended | None:
    head, delimiter, rest = text.partition(DELIMITER)
    if tag in CONTROL_TAGS or (len(head) == 2 if delimiter else _holds_nothing(tag, text)):
        return None
    tag = governing_tag(tag, text)
    if delimiter and len(head) < 2:
        defined = standard(family, tag)
        is_second = defined and " " in defined.indicators[0] and head in defined.indicators[1]
        indicators = head.rjust(2) if is_second else head.ljust(2)
        why = "A field needs two indicators. A blank stands in for each that is missing."
        return Mended(indicators + delimiter + rest, "Indicators", why)
    if len(head) > 2 and _fits(family, tag, head[:2]):
        indicators, loose = head[:2], head[2:]
    else:
        indicators, loose = "  ", head
    is_stray = not loose.strip(_SIGNS + " " if delimiter else " ")  # one blank too many
    gathered = "" if is_stray else f"{DELIMITER}a{loose}"
    return Mended(indicators + gathered + delimiter + rest, "Text outside subfields")


def _blank_signs(family: str, tag: str, text: str) -> Mended | None:
    if tag in CONTROL_TAGS or text.find(DELIMITER) != 2:
        return None
    signs = [at for at in (0, 1) if text[at] not in READABLE]
    if not signs:
        return None
    indicators = "".join([" " if at in signs else text[at] for at in (0, 1)])
    return Mended(indicators + text[2:], "Indicators" if signs[1:] else INDICATORS[signs[0]])


def _drop_empty(family: str, tag: str, text: str) -> Mended | None:
    if tag in FIXED_TAGS:
        return None
    codes = [] if tag in CONTROL_TAGS else _EMPTY_SUBFIELD.findall(text)
    rest = _EMPTY_SUBFIELD.sub("", text) if codes else text
    if (codes and len(rest) <= 2 and DELIMITER not in rest) or _holds_nothing(tag, rest):
        return Mended(None, WHOLE_FIELD, "The field holds no text.")
    if codes:
        return Mended(rest, f"Subfield ${codes[0]}" if codes[0] else "Subfield without a code")
    return None


def _malformed(record: Record) -> list[int]:
    return [at for at, data in enumerate(record.data) if not _WELL_FORMED.match(data)]


def _hollow(record: Record) -> list[int]:
    return [
        at for at, data in enumerate(record.data) if 0x1F not in data or _MAY_BE_EMPTY.search(data)
    ]


@lru_cache(maxsize=1)  # both screens ask
def _shapeless(scan: Scan) -> Column:
    """The fields that do not open with two indicators and a delimiter. Control fields do not."""
    first, second = map(byte_table(READABLE).take, scan.indicators)
    return np.flatnonzero(~(first & second & (scan.data[2:].take(scan.start) == ord(DELIMITER))))


def _suspect_malformed(scan: Scan) -> Mask:
    fields = _shapeless(scan)
    return scan.records_with(fields.compress(scan.tag.take(fields) > 9))


def _suspect_hollow(scan: Scan) -> Mask:
    def may_be_blank(start: Column, end: Column) -> Column:
        """Which of these stretches are empty, or have a blank at both ends and in the middle."""
        ends_and_middle = scan.data.take([start, (start + end) >> 1, end - 1])
        return np.asarray((start >= end) | (ends_and_middle == ord(" ")).all(axis=0))

    fields = _shapeless(scan)
    tags = scan.tag.take(fields)
    blank = may_be_blank(scan.start.take(fields) + 2 * (tags > 9), scan.end.take(fields))
    fields = fields.compress(blank & ((tags < 6) | (tags > 8)))

    # A blank, a delimiter and a terminator are all lower than any letter or digit.
    opening = np.minimum(scan.code, scan.data[2:].take(scan.delimiter))
    subfields = np.flatnonzero(opening <= ord(" "))
    blank = may_be_blank(scan.delimiter.take(subfields) + 2, scan.value_end.take(subfields))
    return scan.records_with(np.append(fields, scan.field[subfields.compress(blank)]))


def checks(site: Site) -> list[Check]:
    def mend(
        record: Record, journal: Journal, rule: str, mender: Mender, indexes: list[int]
    ) -> None:
        family, removed = format_of(record), 0
        for original in indexes:
            index = original - removed
            tag = record.tag(index)
            if tag == site.local_field or not mender(family, tag, plain(record, index)):
                continue
            if mended := mender(family, tag, record.text(index)):
                steps = [Step(index, tag, mended.text)]
                made = rewrite(record, journal, rule, steps, mended.element, mended.why)
                removed += made and mended.text is None

    def reshape(record: Record, journal: Journal) -> None:
        indexes = [at for at in _malformed(record) if record.tag(at) not in CONTROL_TAGS]
        if indexes:
            mend(record, journal, "field.loose-text", _gather_loose_text, indexes)
            mend(record, journal, "field.indicator-sign", _blank_signs, indexes)

    def prune(record: Record, journal: Journal) -> None:
        # An empty subfield may hold a place in a local field, and harms none until it is loaded.
        indexes = [at for at in _hollow(record) if site.target or not is_local(record.tag(at))]
        mend(record, journal, "field.empty", _drop_empty, indexes)

    return [
        Check(("field.loose-text", "field.indicator-sign"), reshape, _suspect_malformed),
        Check(("field.empty",), prune, _suspect_hollow),
    ]
