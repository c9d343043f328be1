"""The conversions that a row cannot state. Each gives the fields that one field becomes.

The first of them takes the old field's place. None at all means that a cataloguer must do it.
"""

import re
from collections.abc import Callable
from functools import cache

from ...marc21.record import DELIMITER, Field, Record, data_field, subfield, subfields
from ...tables import table
from .elements import TABLE

Conversion = Callable[[str, str, Record], list[Field]]

_STACKED = re.compile("\x1f([a-z])((?:[a-z]{3}){2,})(?=\x1f|\\Z)")
_QUALIFIED = re.compile("(\x1fa[0-9][0-9Xx-]{8,16}) *(\\([^()\x1f]+\\)[ :.]*)(?=\x1f|\\Z)")
_DATE = re.compile(r"\W*[cp©]?\W*(1[4-9]|20)\d[\d-](\D.*)?", re.DOTALL)
_NATIONAL_LIBRARY = {"050": "DLC", "060": "DNLM"}
_NUMBER_TYPES = {"m": "02", "n": "12"}  # issue and matrix numbers, each with a note
_PLATE_NUMBER = "22"


def title_series(_: str, text: str, record: Record) -> list[Field]:
    return _series(_statement(text, "anp"), "830", text, record)


def name_series(tag: str, text: str, record: Record) -> list[Field]:
    name, mark, title = text.partition(DELIMITER + "t")
    if not mark:
        return []
    links = "".join([DELIMITER + code + value for code, value in subfields(name) if code in "68"])
    statement = _statement(links + mark + title, "tnp")
    if text[1] == "1":  # $a is a pronoun, such as "His"
        entry = next((entry for entry in ("100", "110", "111") if record.has(entry)), "")
        heading = record.first(entry) if entry else ""
        if DELIMITER + "a" not in heading:
            return []
        others = "tfklnp" if entry == "100" else "tfkl"
        others += "j" if entry == "111" else "e"  # the relator term is not part of the name
        pairs = [pair for pair in subfields(heading) if pair[0].isalpha() and pair[0] not in others]
        tag, name = entry, data_field(heading[:2] + links, pairs)
    return _series(statement, "8" + tag[1:], name[0] + " " + name[2:] + mark + title, record)


def _statement(text: str, title_codes: str) -> str:
    """A 490. A part named after a number or an ISSN is a subseries, and opens another $a."""
    statement, in_title = "1 ", False
    for part in text.split(DELIMITER)[1:]:
        code = part[:1] or DELIMITER
        if code in title_codes:
            opening = statement.rstrip(" ") + " " if in_title else statement + "\x1fa"
            statement, in_title = opening + part[1:], True
        elif code in "vx68":
            statement, in_title = statement + DELIMITER + part, False
    return statement


def _series(statement: str, tag: str, entry: str, record: Record) -> list[Field]:
    if DELIMITER not in statement:
        return []
    if record.has(tag) and _as_filed(entry) in map(_as_filed, record.texts(tag)):
        return [("490", statement)]
    return [("490", statement), (tag, entry)]


def _as_filed(text: str) -> list[Field]:
    """A series entry without its article, ISSN, link, case and closing punctuation."""
    skip = int(text[1]) if text[1:2].isdecimal() else 0
    return [
        (code, value[skip if code == "a" else 0 :].strip(" .,;").casefold())
        for code, value in subfields(text)
        if code not in "x6"
    ]


@cache
def _languages() -> frozenset[str]:
    """Current and obsolete codes alike."""
    return frozenset().union(*table("marc21/tables/languages").values())


def one_language_each(tag: str, text: str, _: Record) -> list[Field]:
    def apart(found: re.Match[str]) -> str:
        codes = re.findall("...", found[2])
        if not _languages().issuperset(codes):  # it may be a word, such as "french"
            return found[0]
        return data_field("", [(found[1], code) for code in codes])

    return [(tag, _STACKED.sub(apart, text))]


def qualifier_apart(tag: str, text: str, _: Record) -> list[Field]:
    return [(tag, _QUALIFIED.sub("\\1\x1fq\\2", text))]


def publisher_numbers(tag: str, text: str, _: Record) -> list[Field]:
    return _numbers_apart(tag, text, _NUMBER_TYPES)


def date_or_plate_number(tag: str, text: str, record: Record) -> list[Field]:
    if DELIMITER + "c" not in text and _DATE.fullmatch(subfield(text, "d")):
        once = text.count(DELIMITER + "d") == 1
        return [(tag, text.replace(DELIMITER + "d", DELIMITER + "c"))] if once else []
    return _numbers_apart(tag, text, {"d": _PLATE_NUMBER}) if record.kind == "music" else []


def _numbers_apart(tag: str, text: str, indicators: dict[str, str]) -> list[Field]:
    pairs = list(subfields(text))
    kept = [pair for pair in pairs if pair[0] not in indicators]
    numbers = [
        ("028", data_field(indicators[code], [("a", value)]))
        for code, value in pairs
        if code in indicators
    ]
    return [(tag, data_field(text[:2], kept)), *numbers] if kept else []


def call_number_source(tag: str, text: str, record: Record) -> list[Field]:
    own = text[0] in "01" or subfield(record.first("040"), "a") == _NATIONAL_LIBRARY[tag]
    return [(tag, text[0] + ("0" if own else "4") + text[2:])]


def count_in_first(tag: str, text: str, record: Record) -> list[Field]:
    return [(tag, _nonfiling(text, record) + text[1:])]


def count_in_second(tag: str, text: str, record: Record) -> list[Field]:
    return [(tag, text[0] + _nonfiling(text, record) + text[2:])]


def _nonfiling(text: str, record: Record) -> str:
    """An article counts with the quotation marks and brackets on either side of it."""
    articles = table(TABLE)["articles"].get(record.first("008")[35:38])
    marks = "[\"'\\[( ]{0,2}"
    found = articles and re.match(
        f"(?i){marks}(?:{'|'.join(articles)}){marks}(?=\\w)", subfield(text, "a")
    )
    return str(found.end()) if found else "0"


CONVERSIONS: dict[str, Conversion] = {
    conversion.__name__: conversion
    for conversion in (
        title_series,
        name_series,
        one_language_each,
        qualifier_apart,
        publisher_numbers,
        date_or_plate_number,
        call_number_source,
        count_in_first,
        count_in_second,
    )
}
