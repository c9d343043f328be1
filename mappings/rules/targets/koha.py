"""Koha's 952 and 942: whether a field has Koha's own shape, and whether its values fit."""

import re
from collections.abc import Callable
from datetime import date
from functools import cache, lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

from ...changes import Journal, Place
from ...marc21.record import Record, subfields
from ..check import Check
from .target import facts_of, kinds_in

if TYPE_CHECKING:
    from ...marc21.scan import Mask, Scan

RULES = ("target.item-width", "target.item-value", "target.item-repeated")
_COPY_RULES = ("copy.", "target.items")
_ITEM_CODES, _LIBRARY_CODES = "ypo", "ab"
_CODE = re.compile(r"\S{1,10}")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_PRICE = re.compile(r"-?(0*[0-9]{1,6}(\.[0-9]*)?|\.[0-9]+)")
_STATUS = re.compile(r"-?[0-9]{1,3}")
_COUNT = re.compile(r"0*[0-9]{1,4}|[12][0-9]{4}")


class Column(NamedTuple):
    name: str
    width: int = 0
    form: str = ""
    single: bool = False
    listed: bool = False  # a code from one of Koha's lists, whose width is judged once for the run


def _is_date(value: str) -> bool:
    try:
        return bool(_DATE.fullmatch(value) and date.fromisoformat(value))
    except ValueError:
        return False


def _is_status(value: str) -> bool:
    return bool(_STATUS.fullmatch(value)) and -128 <= int(value) < 128


FORMS: dict[str, tuple[Callable[[str], object], str]] = {
    "date": (_is_date, "a date such as 1995-03-12"),
    "price": (_PRICE.fullmatch, "a number below a million, such as 12.50"),
    "status": (_is_status, "a small whole number"),
    "count": (_COUNT.fullmatch, "a whole number below 30,000"),
}


@cache
def columns(tag: str) -> dict[str, Column]:
    return {code: Column(**row) for code, row in facts_of("koha")["columns"][tag].items()}


def _has_own_shape(tag: str, text: str) -> bool:
    """Inferred: other systems use these tags too, for notes and for items of another layout."""
    values = dict(subfields(text))
    if tag == "942":
        coded = [values[code] for code in columns(tag) if code in values]
        return bool(coded) and not any(" " in value.strip() for value in coded)
    if tag == "952":
        libraries = [values[code] for code in _LIBRARY_CODES if code in values]
        marks = len(values.keys() & set(_ITEM_CODES))
        if marks:
            return marks + len(libraries) > 1
        return len(libraries) == 2 and all(map(_CODE.fullmatch, libraries))
    return False


def strangers(tag: str, texts: list[str], journal: Journal) -> list[int]:
    """Which of these fields are not Koha's. One that this run made of a copy is, however bare."""
    odd = [at for at, text in enumerate(texts) if not _has_own_shape(tag, text)]
    if not odd:
        return []
    made = {
        change.after.removeprefix(f"{tag} ")
        for change in journal.changes
        if change.status == "applied" and change.rule.startswith(_COPY_RULES)
    }
    return [at for at in odd if texts[at] not in made]


def with_strangers(tag: str, scan: "Scan") -> "Mask":
    import numpy as np

    fields = np.flatnonzero(scan.tagged(tag))
    if tag == "942":
        coded = scan.subfields_of(fields, "".join(columns(tag)))
        uncoded = np.setdiff1d(fields, scan.field[coded])
        return scan.records_with(uncoded) | scan.records_where(coded, lambda value: b" " in value)
    marks = np.zeros(len(scan.tag), np.int8)
    found = scan.subfields_of(fields, _ITEM_CODES + _LIBRARY_CODES)
    owners, codes = scan.field[found], scan.code[found]
    for code in _ITEM_CODES:
        marks[owners[codes == ord(code)]] += 1
    marks[owners[np.isin(codes, list(_LIBRARY_CODES.encode()))]] += 1
    return scan.records_with(fields[marks[fields] < 2])


def _check(tag: str, text: str, place: Place, journal: Journal, codes_too: bool) -> None:
    values: dict[str, list[str]] = {}
    for code, value in subfields(text):
        if value.strip():
            values.setdefault(code, []).append(value)
    for code, column in columns(tag).items():
        if code in values and (fault := _fault(f"{tag} ${code}", column, values[code], codes_too)):
            rule, why = fault
            journal.offer(rule, place._replace(element=column.name), text, why=why)


def _fault(name: str, column: Column, values: list[str], codes_too: bool) -> tuple[str, str] | None:
    joined = " | ".join(values)  # as Koha does
    if len(values) > 1 and (column.single or column.form):
        return "target.item-repeated", f"{name} is repeated, and Koha has room for one."
    if 0 < column.width < len(joined) and (codes_too or not column.listed):
        return "target.item-width", f"Koha has room for {column.width} characters in {name}."
    if column.form:
        fits, form = FORMS[column.form]
        if not fits(joined.strip()):
            return "target.item-value", f"Koha needs {form} in {name}."
    return None


@lru_cache(maxsize=32_768)
def _is_amiss(form: str, value: bytes) -> bool:
    return not FORMS[form][0](value.decode(errors="replace"))


def _with_misfits(scan: "Scan", tag: str, codes_too: bool) -> "Mask":
    import numpy as np

    from ..fields.reading import repeats

    found = scan.subfields([tag], "".join(columns(tag)))
    suspects = scan.records_with(repeats(scan.field[found], scan.code[found], 256))
    # No text has more characters than bytes.
    codes, lengths = scan.code[found], scan.value_end[found] - scan.delimiter[found] - 2
    for number in np.flatnonzero(np.bincount(codes)).tolist():
        column, own = columns(tag)[chr(number)], codes == number
        if column.form:
            suspects |= scan.records_where(found[own], partial(_is_amiss, column.form))
        elif codes_too or not column.listed:
            suspects |= scan.records_with(scan.field[found[own & (lengths > column.width)]])
    return suspects


def items(*, codes_too: bool) -> Check:
    """With `codes_too`, libraries and types that are too long have rows of their own."""
    tags = tuple(facts_of("koha")["columns"])
    kinds = kinds_in({"families": ["bibliographic"]})

    def run(record: Record, journal: Journal) -> None:
        for tag in tags if record.kind in kinds else ():
            texts = record.texts(tag)
            others = set(strangers(tag, texts, journal))
            for occurrence, text in enumerate(texts):
                if occurrence not in others:
                    _check(tag, text, Place(tag, occurrence=occurrence), journal, codes_too)

    def suspects(scan: "Scan") -> "Mask":
        first, second = (_with_misfits(scan, tag, codes_too) for tag in tags)
        return first | second

    return Check(RULES, run, suspects)
