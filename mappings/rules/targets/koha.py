"""Koha's 952 and 942: whether a field has Koha's own shape, and whether its values fit."""

import re
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache
from typing import NamedTuple

from ...changes import Journal, Place
from ...marc21.record import Record, subfields
from ..check import Check
from .screens import having
from .target import facts_of, kinds_in

RULES = ("target.item-width", "target.item-value", "target.item-repeated", "target.item-incomplete")
_CODE = re.compile(r"\S{1,10}")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_PRICE = re.compile(r"-?(0*[0-9]{1,6}(\.[0-9]*)?|\.[0-9]+)")
_STATUS = re.compile(r"-?[0-9]{1,3}")


class Column(NamedTuple):
    name: str
    width: int = 0
    form: str = ""
    required: bool = False
    single: bool = False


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
}


@cache
def columns(tag: str) -> dict[str, Column]:
    return {code: Column(**row) for code, row in facts_of("koha")["columns"][tag].items()}


def has_own_shape(tag: str, text: str) -> bool:
    """Inferred: other systems use these tags too, for notes and for items of another layout."""
    values = dict(subfields(text))
    if tag == "942":
        coded = [values[code] for code in columns(tag) if code in values]
        return bool(coded) and not any(" " in value.strip() for value in coded)
    if tag == "952":
        libraries = [values[code] for code in "ab" if code in values]
        marks = len(values.keys() & {"y", "p", "o"})
        if marks:
            return marks + len(libraries) > 1
        return len(libraries) == 2 and all(map(_CODE.fullmatch, libraries))
    return False


def check_item(text: str, place: Place, journal: Journal) -> None:
    """Report what Koha's database has no room for in one 952."""
    _check("952", text, place, journal)


def _check(tag: str, text: str, place: Place, journal: Journal) -> None:
    values: dict[str, list[str]] = {}
    for code, value in subfields(text):
        if value.strip():
            values.setdefault(code, []).append(value)
    for code, column in columns(tag).items():
        if code in values or column.required:
            for rule, why in _faults(f"{tag} ${code}", column, values.get(code, [])):
                journal.offer(rule, place._replace(element=column.name), text, why=why)


def _faults(name: str, column: Column, values: list[str]) -> Iterator[tuple[str, str]]:
    joined = " | ".join(values)  # as Koha does
    if not values:
        yield "target.item-incomplete", f"The item has no {name}, its {column.name.lower()}."
    elif len(values) > 1 and (column.single or column.form):
        yield "target.item-repeated", f"{name} is repeated, and Koha has room for one."
    elif column.width and len(joined) > column.width:
        yield "target.item-width", f"Koha has room for {column.width} characters in {name}."
    elif column.form:
        fits, form = FORMS[column.form]
        if not fits(joined.strip()):
            yield "target.item-value", f"Koha needs {form} in {name}."


def items() -> Check:
    tags = tuple(facts_of("koha")["columns"])
    kinds = kinds_in({"families": ["bibliographic"]})

    def run(record: Record, journal: Journal) -> None:
        for tag in tags if record.kind in kinds else ():
            for occurrence, text in enumerate(record.texts(tag)):
                if has_own_shape(tag, text):
                    _check(tag, text, Place(tag, occurrence=occurrence), journal)

    return Check(RULES, run, lambda scan: having(scan, *tags))
