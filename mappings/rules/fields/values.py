"""Standard numbers and codes: ISBN, ISSN, languages and geographic areas."""

import re
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import count
from operator import mul
from string import ascii_lowercase, digits

import numpy as np

from ...changes import Journal
from ...marc21.record import DELIMITER, Record, data_field, subfields
from ...marc21.rewriting import Step, rewrite
from ...marc21.scan import Column, Mask, Scan, byte_table
from ...tables import table
from ..check import Check
from .reading import plain, report

_NUMBER = re.compile("[0-9][0-9-]*[Xx]?")
_SPACED_NUMBER = re.compile("[0-9][0-9 -]*[Xx]?")
_PLAIN_ISSN = re.compile("[0-9]{4}-[0-9]{3}[0-9X]")
_AREA_LENGTH = 7
_WEIGHTS_10, _WEIGHTS_13 = range(10, 0, -1), (1, 3) * 6 + (1,)


def _checks_out(figures: str) -> bool:
    """Modulo 11. We do these sums ourselves, since importing stdnum costs more than all of them."""
    worths = [10 if figure == "X" else int(figure) for figure in reversed(figures)]
    return not sum(map(mul, worths, count(1))) % 11


def _is_isbn(figures: str) -> bool:
    if len(figures) == 13 and figures.isdigit() and figures.startswith(("978", "979")):
        return not sum(map(mul, map(int, figures), _WEIGHTS_13)) % 10
    return len(figures) in (9, 10) and _checks_out(figures)


def _isbn_fault(value: str) -> str:
    """The nine digits of a Standard Book Number pass, and so does text without any number."""
    numbers = [found[0] for form in (_NUMBER, _SPACED_NUMBER) if (found := form.search(value))]
    compact = [number.replace(" ", "").replace("-", "").upper() for number in numbers]
    if not numbers or any(map(_is_isbn, compact)):
        return ""
    if len(compact[0]) in (9, 10, 13):
        return (
            f"{numbers[0]} fails the test of an ISBN's check digit or prefix, so it belongs in $z."
        )
    return f"{numbers[0]} has neither the 10 nor the 13 digits of an ISBN, so it belongs in $z."


def _cancel_isbns(record: Record, journal: Journal) -> None:
    for index in record.indexes("020"):
        seen = subfields(plain(record, index))
        faults = {at: _isbn_fault(value) for at, (code, value) in enumerate(seen) if code == "a"}
        if why := " ".join(filter(None, faults.values())):
            text = record.text(index)
            pairs = [
                ("z" if faults.get(at) else code, value)
                for at, (code, value) in enumerate(subfields(text))
            ]
            steps = [Step(index, "020", data_field(text.partition(DELIMITER)[0], pairs))]
            rewrite(record, journal, "field.isbn", steps, "Subfield $a", why)


def _suspect_isbns(scan: Scan) -> Mask:
    """All but the subfields that open with a sound ISBN written without hyphens."""
    found = scan.subfields(["020"], "a")
    places = scan.window(scan.delimiter[found] + 2, 14).T.copy()  # a row for each place
    figures = places - np.uint8(ord("0"))
    is_digit, goes_on = figures < 10, byte_table(digits + "Xx-").take

    def total(weights: Sequence[int]) -> Column:
        return np.asarray(np.einsum("p,pn", np.array(weights, np.int16), figures[: len(weights)]))

    long = is_digit[:13].all(axis=0) & ~goes_on(places[13]) & (total(_WEIGHTS_13) % 10 == 0)
    long &= (figures[0] == 9) & (figures[1] == 7) & (figures[2] >= 8)
    ends_in_x = byte_table("Xx").take(places[9])
    figures[9, ends_in_x] = 10
    short = is_digit[:9].all(axis=0) & (is_digit[9] | ends_in_x) & ~goes_on(places[10])
    short &= total(_WEIGHTS_10) % 11 == 0
    return scan.records_with(scan.field[found[~(short | long)]])


def _issn_fault(value: str) -> str:
    if _PLAIN_ISSN.fullmatch(value) and _checks_out(value.replace("-", "")):
        return ""
    from stdnum import issn

    number = _NUMBER.search(value)
    if issn.is_valid(value) or (number and issn.is_valid(number[0])):
        return ""
    return (
        f'"{value}" has not the length or the check digit of an ISSN. An incorrect one goes in $y.'
    )


def _language_fault(value: str) -> str:
    """Several codes in one subfield, and discontinued codes, were once right."""
    listed = table("marc21/tables/languages")
    codes = [value[at : at + 3] for at in range(0, len(value), 3)]
    if all(code in listed["code"] or code in listed["obsolete"] for code in codes):
        return ""
    return f'"{value}" is not in the MARC list of languages.'


@cache
def _areas() -> frozenset[str]:
    listed = " ".join(table("marc21/tables/areas").values())
    return frozenset(code.ljust(_AREA_LENGTH, "-") for code in listed.split())


def _area_fault(value: str) -> str:
    if value in _areas():
        return ""
    if len(value) != _AREA_LENGTH:
        return f'"{value}" is not seven characters long, as the code of a geographic area is.'
    return f'"{value}" is not in the MARC list of geographic areas.'


def _of_values(
    rule: str, tag: str, codes: str, fault: Callable[[str], str], other_list: str = ""
) -> Check:
    """A finding on single subfields. `other_list` is a second indicator that exempts the field."""

    def run(record: Record, journal: Journal) -> None:
        for index in record.indexes(tag):
            text = plain(record, index)
            if other_list and text[1:2] == other_list:
                continue
            for code, value in subfields(text):
                if value.strip(" ") and code in codes and (why := fault(value)):
                    report(record, journal, rule, index, f"Subfield ${code}", why)

    @lru_cache(maxsize=4096)
    def is_faulty(value: bytes) -> bool:
        return bool(fault(value.decode("utf-8", "replace")))

    def suspects(scan: Scan) -> Mask:
        return scan.records_where(scan.subfields([tag], codes), is_faulty)

    return Check((rule,), run, suspects)


CHECKS = (
    Check(("field.isbn",), _cancel_isbns, _suspect_isbns),
    _of_values("field.issn", "022", "a", _issn_fault),
    _of_values("field.language-code", "041", ascii_lowercase, _language_fault, other_list="7"),
    _of_values("field.area-code", "043", "a", _area_fault),
)
