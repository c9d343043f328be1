"""Tags, indicators and subfield codes, held against their definitions."""

import re
from functools import lru_cache
from string import ascii_lowercase, ascii_uppercase, digits
from typing import NamedTuple

import numpy as np

from ...changes import Journal
from ...marc21.definitions import Definition, is_local
from ...marc21.layout import show
from ...marc21.record import CONTROL_TAGS, DELIMITER, Record
from ...marc21.scan import Mask, Scan
from ...site import Site
from ..check import Check
from .deferring import is_left_to_obsolete
from .reading import (
    INDICATORS,
    WHOLE_FIELD,
    Verdicts,
    columns,
    format_of,
    governing_tag,
    is_numeric,
    plain,
    repeats,
    report,
    standard,
)

_RULES = (
    "field.odd-tag",
    "field.odd-indicator",
    "field.odd-code",
    "field.undefined-tag",
    "field.undefined-indicator",
    "field.undefined-subfield",
    "field.repeated-subfield",
    "field.obsolete",
)
_CODES = frozenset(ascii_lowercase + digits)
_CODE = re.compile("\x1f([^\x1f])")
_LOCAL_CODE = "9"
_ANY_SUBFIELDS = "886"  # holds a field of another format, with that format's subfields
_FAULTY, _ONLY_ONCE = 1, 2


class Fault(NamedTuple):
    rule: str
    element: str
    why: str = ""


class Judge:
    """What is wrong with a tag, with an indicator or with a code, each on its own."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self.field = lru_cache(maxsize=4096)(self._field)

    def _is_spared(self, tag: str) -> bool:
        """Local fields are a library's own affair, until a system must be able to read them."""
        is_own = is_local(tag) or not is_numeric(tag)
        return tag == self._site.local_field or (is_own and not self._site.target)

    def _listing(self, family: str, tag: str) -> Definition | None:
        defined = standard(family, tag)
        return defined if defined and defined.codes and tag != self._site.local_field else None

    def tag(self, family: str, tag: str) -> Fault | None:
        if tag == self._site.local_field:
            return None
        if not is_numeric(tag):
            return Fault("field.odd-tag", WHOLE_FIELD)
        if not family or is_local(tag):
            return None
        defined = standard(family, tag)
        if not defined:
            why = f"The MARC 21 {family} format has no field {tag}."
            return Fault("field.undefined-tag", WHOLE_FIELD, why)
        if defined.obsolete and not is_left_to_obsolete(family, tag):
            return Fault(
                "field.obsolete", WHOLE_FIELD, f"Field {tag}, {defined.name}, is obsolete."
            )
        return None

    def indicator(self, family: str, tag: str, at: int, value: str) -> Fault | None:
        if value in ascii_uppercase and tag not in CONTROL_TAGS and not self._is_spared(tag):
            return Fault("field.odd-indicator", INDICATORS[at])
        defined = self._listing(family, tag)
        # Signs, and counts of non-filing characters, have rules that propose a remedy.
        if not defined or at == defined.nonfiling or (value != " " and value not in _CODES):
            return None
        if value in defined.indicators[at] or is_left_to_obsolete(family, tag, at, value):
            return None
        allowed = f"{tag} takes {', '.join(show(defined.indicators[at]))}"
        if value in defined.old_indicators[at]:
            why = f"The value {show(value)} is obsolete here: {allowed}."
            return Fault("field.obsolete", INDICATORS[at], why)
        why = f"The value {show(value)} is not defined here: {allowed}."
        return Fault("field.undefined-indicator", INDICATORS[at], why)

    def code(self, family: str, tag: str, code: str) -> Fault | None:
        if tag in CONTROL_TAGS or self._is_spared(tag):
            return None
        if code in ascii_uppercase and is_local(tag):  # as in 689 $D; every reader takes it
            return None
        if code not in _CODES:
            return Fault("field.odd-code", "Subfield code")
        defined = self._listing(family, tag)
        if not defined or code in defined.codes + _LOCAL_CODE or tag == _ANY_SUBFIELDS:
            return None
        if code in defined.old_codes:
            return Fault("field.obsolete", f"Subfield ${code}", f"${code} is obsolete in {tag}.")
        why = f"Field {tag}, {defined.name}, has no ${code}."
        return Fault("field.undefined-subfield", f"Subfield ${code}", why)

    def only_once(self, family: str, tag: str, code: str) -> bool:
        defined = self._listing(family, tag)
        return bool(defined and code in defined.unrepeatable_codes)

    def _field(self, family: str, tag: str, indicators: str, codes: str) -> list[Fault]:
        faults = [self.tag(family, tag)]
        faults += [self.indicator(family, tag, at, value) for at, value in enumerate(indicators)]
        for code in dict.fromkeys(codes):
            faults.append(self.code(family, tag, code))
            if codes.count(code) > 1 and self.only_once(family, tag, code):
                faults.append(Fault("field.repeated-subfield", f"Subfield ${code}"))
        return list(dict.fromkeys(filter(None, faults)))


def check(site: Site) -> Check:
    judge = Judge(site)

    def run(record: Record, journal: Journal) -> None:
        family = format_of(record)
        for index, tag in enumerate(record.tags):
            text = plain(record, index)
            indicators = text[:2] if text.find(DELIMITER) == 2 and text[:2].isascii() else ""
            codes = "".join(_CODE.findall(text))
            for fault in judge.field(family, governing_tag(tag, text), indicators, codes):
                report(record, journal, fault.rule, index, fault.element, fault.why)

    def code_verdict(family: str, tag: str, code: str) -> int:
        if judge.code(family, tag, code):
            return _FAULTY
        return _ONLY_ONCE * judge.only_once(family, tag, code)

    firsts = Verdicts(lambda f, tag, v: bool(judge.tag(f, tag) or judge.indicator(f, tag, 0, v)))
    seconds = Verdicts(lambda f, tag, v: bool(judge.indicator(f, tag, 1, v)))
    codes = Verdicts(code_verdict)

    def suspects(scan: Scan) -> Mask:
        slots, (first, second) = columns(scan).governing_slot, scan.indicators
        faulty = (firsts(slots, first) | seconds(slots, second)) > 0
        verdicts = codes(slots.take(scan.field), scan.code)
        faulty[scan.field.compress(verdicts == _FAULTY)] = True
        # Most fields have their codes in ascending order, and so none of them twice.
        fields, code = scan.field, scan.code
        turning = fields[1:].compress((code[1:] <= code[:-1]) & (fields[1:] == fields[:-1]))
        unordered = np.zeros(len(faulty), np.bool_)
        unordered[turning] = True
        once = np.flatnonzero(unordered.take(fields) & (verdicts == _ONLY_ONCE))
        faulty[repeats(fields.take(once), code.take(once), 256)] = True
        return scan.records_with(faulty)

    return Check(_RULES, run, suspects)
