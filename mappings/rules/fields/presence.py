"""Fields that a record must have, and fields that it may have only once."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...changes import Journal, Place
from ...marc21.record import Record, subfields
from ...marc21.scan import ODD_TAG, Mask, Scan, byte_table
from ...site import Site
from ..check import Check
from .reading import WHOLE_FIELD, Verdicts, columns, format_of, plain, repeats, report, standard


class Required(NamedTuple):
    rule: str
    family: str  # empty for every one
    tag: str
    codes: str = ""  # one of these subfields must have text


_REQUIRED = (
    Required("field.no-number", "", "001"),
    Required("field.no-title", "bibliographic", "245", "ak"),
    Required("field.no-link", "holdings", "004"),
)
# In MARC 21 an institution in $a is location enough. Library systems read theirs from $b.
_LOCATION = Required("field.no-location", "holdings", "852", "bac")
_NO_TEXT = " \x1e\x1f"


def _has(record: Record, required: Required) -> bool:
    texts = [plain(record, index) for index in record.indexes(required.tag)]
    if required.codes:
        texts = [
            value
            for text in texts
            for code, value in subfields(text)
            if code and code in required.codes
        ]
    return any(text.strip(" ") for text in texts)


def _is_main_entry(family: str, tag: str, _: str = "") -> bool:
    return tag[0] == "1" and bool(standard(family, tag))


def _require(every: tuple[Required, ...], record: Record, journal: Journal) -> None:
    family = format_of(record)
    for required in every:
        if required.family in ("", family) and not _has(record, required):
            if record.has(required.tag):
                element = f"Subfield ${required.codes[0]}" if required.codes else WHOLE_FIELD
                report(record, journal, required.rule, record.indexes(required.tag)[0], element)
            else:
                journal.offer(required.rule, Place(required.tag, "", WHOLE_FIELD), "")
    needs_heading = family == "authority" and not record.deleted
    if needs_heading and not any(_is_main_entry(family, tag) for tag in record.tags):
        journal.offer("field.no-heading", Place("1XX", "", WHOLE_FIELD), "")


_MAIN_ENTRY = Verdicts(_is_main_entry)


def _suspect_missing(every: tuple[Required, ...], scan: Scan) -> Mask:
    known, no_text = columns(scan), byte_table(_NO_TEXT)
    suspects = known.is_format("authority")
    if suspects.any():
        suspects &= ~scan.records_with(_MAIN_ENTRY(known.slot) > 0)
    for _, family, tag, codes in every:
        concerned = known.is_format(family) if family else np.ones(scan.size, np.bool_)
        if not concerned.any():
            continue
        if codes:
            found = scan.subfields([tag], codes)
            fields, start, end = scan.field[found], scan.delimiter[found] + 2, scan.value_end[found]
        else:
            fields = np.flatnonzero(scan.tag == int(tag))
            start, end = scan.start[fields], scan.end[fields]
        # The Library of Congress pads its numbers with blanks at both ends.
        has_text = ~(no_text.take(scan.data[start]) & no_text.take(scan.data[(start + end) >> 1]))
        suspects |= concerned & ~scan.records_with(fields[has_text])
    return suspects


def _stands_alone(family: str, tag: str, _: str = "") -> bool:
    defined = standard(family, tag)
    return bool(defined and not defined.repeats)


def _count(record: Record, journal: Journal) -> None:
    family, seen, main_entry = format_of(record), set(), ""
    for index, tag in enumerate(record.tags):
        if _is_main_entry(family, tag):
            if main_entry:
                why = f"A record may have only one 1XX, and this one already has a {main_entry}."
                report(record, journal, "field.main-entries", index, WHOLE_FIELD, why)
            main_entry = main_entry or tag
        elif tag in seen and tag != "008" and _stands_alone(family, tag):  # 008 has its own rule
            report(record, journal, "field.repeated", index, WHOLE_FIELD)
        seen.add(tag)


_ANY_1XX = 2
_GROUP = Verdicts(lambda f, tag, _: _ANY_1XX if _is_main_entry(f, tag) else _stands_alone(f, tag))


def _suspect_repeated(scan: Scan) -> Mask:
    """Main entries all count as a 100, since a record may have only one of them."""
    groups = _GROUP(columns(scan).slot)
    alone = np.flatnonzero(groups > 0)
    tags = np.where(groups.take(alone) == _ANY_1XX, 100, scan.tag.take(alone))
    return scan.records_at(repeats(scan.record.take(alone), tags, ODD_TAG))


def _count_locations(record: Record, journal: Journal) -> None:
    """A further 852 that only repeats values of the first has nothing to lose."""
    stated = {value for _, value in subfields(record.first("852"))}
    for index in record.indexes("852")[1:] if format_of(record) == "holdings" else ():
        if any(value not in stated for _, value in subfields(record.text(index))):
            report(record, journal, "field.location-count", index, WHOLE_FIELD)


def _suspect_locations(scan: Scan) -> Mask:
    return np.logical_and(scan.is_family("holdings"), scan.count(scan.tagged("852")) > 1)


def checks(site: Site) -> list[Check]:
    needs = (*_REQUIRED, _LOCATION._replace(codes="b") if site.target else _LOCATION)
    missing = (*(required.rule for required in needs), "field.no-heading")
    every = [
        Check(missing, partial(_require, needs), partial(_suspect_missing, needs)),
        Check(("field.main-entries", "field.repeated"), _count, _suspect_repeated),
    ]
    # MARC 21 lets 852 repeat. It is the systems that take only one.
    if site.target or site.switches.get("field.location-count"):
        every.append(Check(("field.location-count",), _count_locations, _suspect_locations))
    return every
