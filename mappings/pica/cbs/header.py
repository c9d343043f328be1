"""The Leader and control fields, which CBS keeps in the PICA+ tags below 015A.

Tags here have no level digit, since a title and a copy use the same ones.
"""

from collections.abc import Iterator
from functools import cache, lru_cache
from string import ascii_uppercase

from ...changes import DATE_ENTERED, RECORD_STATUS, Journal, Place
from ...kinds import kind_of
from ...marc21.dates import NO_DATE_ENTERED, is_date
from ...marc21.layout import BLANK, FILL, layout_008, layout_of, position_of
from ...marc21.record import DELIMITER, Field, subfield
from ..record import PicaRecord
from ..stamps import date_in, read_005, stamp_for, write_005
from .leader import read_leader, write_leader
from .templates import Template, read_fixed, template_for, write_fixed

Header = list[tuple[str, str]]

FIRST_VARIABLE_TAG = "15A"
TEXT_FIELDS = {"001": ("03@", DELIMITER + "0"), "003": ("04C", DELIMITER + "a")}
_TAGS_OF_006_AND_007 = frozenset(
    start + letter for start in ("12", "13") for letter in ascii_uppercase
)


def header_of(fields: PicaRecord) -> Header:
    return [(field[1:4], field[field.index(DELIMITER) :]) for field in fields]


def header_order(field: tuple[str, str]) -> str:
    """Sort by tag, but leave several 006s or 007s in the order that they have."""
    tag = field[0]
    return tag[:2] if tag[:2] in ("12", "13") else tag


def implied(text: str, leader: str, kind: str, journal: Journal) -> str:
    """Apply the two cases in which CBS exports something other than it holds."""
    if kind == "holdings" and text[6] == FILL:
        element, value, rule = layout_008(kind).at(6), "2" if leader[6] == "x" else "0", "unstated"
    elif kind not in ("holdings", "authority") and text[6] == "b" and text[7:11].strip(BLANK):
        element, value, rule = layout_008(kind).at(7), BLANK * 4, "no-date"
    else:
        return text
    journal.offer(f"cbs.{rule}", element.place(), element.of(text), value)
    return element.put(text, value)


def write_header(
    leader: str, controls: list[Field], library: str, journal: Journal
) -> tuple[Header, list[Field]]:
    """The header for a record's Leader and control fields, and the fields that it cannot hold."""
    kind = kind_of(leader)
    library = "" if kind == "holdings" else library  # a copy's dates name no library
    data, changes = write_leader(leader[5:12], leader[17:], journal.policy)
    journal.changes += changes
    header, inexpressible = [("02L", data)], list[Field]()
    seen: list[str] = []
    for tag, text in controls:
        fields = None
        if tag == "006" or tag == "007":
            # What is carried comes back last, so all after it must be carried too.
            if tag not in dict(inexpressible):
                fields = _write_006_or_007(tag, text, seen.count(tag), journal)
        elif tag in seen:
            pass  # the header has room for one; a repeat is carried
        elif tag == "008":
            fields = _write_008(text, leader, kind, library, journal)
        elif tag == "005":
            fields = [("01B", data)] if (data := write_005(text, library)) else None
        elif tag in TEXT_FIELDS and text.isprintable():
            pica_tag, start = TEXT_FIELDS[tag]
            fields = [(pica_tag, start + text)]
        seen.append(tag)
        if fields is None:
            inexpressible.append((tag, text))
        else:
            header += fields
    if kind == "holdings":
        _complete_copy(header, leader, "008" in seen, journal)
    header.sort(key=header_order if "006" in seen or "007" in seen else None)
    return header, inexpressible


def _complete_copy(header: Header, leader: str, has_008: bool, journal: Journal) -> None:
    """CBS makes up an 008 for a copy that has none, and a date entered too."""
    fields = dict(header)
    if not has_008:
        supplied = _read_008(fields, leader, Journal())
        journal.offer("cbs.unstated", Place("008", "", "Field"), "", supplied or "")
    elif "14X" in fields and "01B" in fields and "01A" not in fields:
        # Without a 201A, even one of zeros, a copy would take its date entered from 201B.
        header.append(("01A", stamp_for(NO_DATE_ENTERED, "")))


def _write_006_or_007(tag: str, text: str, occurrence: int, journal: Journal) -> Header | None:
    layout = layout_of(tag, text, "")
    if layout is None or (tag == "006" and len(text) != layout.length):
        return None
    template = template_for(layout, text[0] if tag == "006" else "")
    last = template.subfield_at(len(text) - 1)
    if tag == "007" and (last is None or last.end != len(text)):
        return None
    padding, logged = template.absent[len(text) :], len(journal.changes)
    fields, _ = write_fixed(template, text + padding, occurrence, journal)
    if not fields:
        del journal.changes[logged:]
        return None
    if padding:
        place = Place(tag, position_of(len(text), layout.length), "Length", occurrence)
        journal.offer("cbs.partial-fill", place, "", padding)
    return fields


def _write_008(text: str, leader: str, kind: str, library: str, journal: Journal) -> Header | None:
    template = template_008(kind)
    if len(text) != len(template.absent) or kind == "unknown":
        return None
    logged = len(journal.changes)
    fields, held = write_fixed(template, text, 0, journal)
    implied(held, leader, kind, journal)
    entered = write_entered(text[:6], library)
    if entered is None:
        journal.offer("cbs.date-entered", DATE_ENTERED, text[:6], NO_DATE_ENTERED)
    else:
        fields += entered
    if not fields:
        del journal.changes[logged:]
    return fields or None


@lru_cache(maxsize=32_768)
def write_entered(yymmdd: str, library: str) -> Header | None:
    """None if the date would not come back."""
    stamp = stamp_for(yymmdd, library)
    if date_in(stamp) != yymmdd:
        return None
    return [] if yymmdd == NO_DATE_ENTERED else [("01A", stamp), ("02W", f"{DELIMITER}0{yymmdd}")]


@cache
def template_008(kind: str) -> Template:
    return template_for(layout_008(kind))


def read_header(
    header: Header, assumed_kind: str, journal: Journal, *, carried_008: bool = False
) -> tuple[str, list[Field]]:
    """The Leader and control fields that a header stands for."""
    first = dict(reversed(header))
    leader, changes = read_leader(first.get("02L", ""), assumed_kind)
    journal.changes += changes
    if "01E" in first and leader[5] != "d":
        journal.offer("cbs.deleted", RECORD_STATUS, leader[5], "d")
        leader = leader[:5] + "d" + leader[6:]

    controls = []
    for tag, (pica_tag, start) in TEXT_FIELDS.items():
        if start in (data := first.get(pica_tag, "")):
            controls.append((tag, subfield(data, start[1])))
    if text_005 := read_005(first.get("01B", "")):
        controls.append(("005", text_005))
    if not _TAGS_OF_006_AND_007.isdisjoint(first):
        controls += _read_006_and_007(header, journal)
    if text_008 := _read_008(first, leader, journal, carried_008):
        controls.append(("008", text_008))
    return leader, controls


def _read_006_and_007(header: Header, journal: Journal) -> Iterator[Field]:
    for tag, prefix in (("006", "12"), ("007", "13")):
        occurrence = 0
        for pica_tag, data in header:
            if pica_tag[:2] == prefix and (layout := layout_of(tag, pica_tag[2].lower(), "")):
                template = template_for(layout, pica_tag[2].lower() if tag == "006" else "")
                yield tag, read_fixed(template, {pica_tag: data}, occurrence, journal)
                occurrence += 1


def _read_008(
    first: dict[str, str], leader: str, journal: Journal, carried: bool = False
) -> str | None:
    kind = kind_of(leader)
    template = template_008(kind)
    text = read_fixed(template, first, 0, journal)
    if not (text or "01A" in first or "02W" in first) and (carried or kind != "holdings"):
        return None
    text = implied(text or template.absent, leader, kind, journal)

    entered = date_in(first.get("01A", ""))
    if not entered and kind == "holdings" and (entered := date_in(first.get("01B", ""))):
        why = "The copy has no 201A, so CBS takes its date entered from 201B."
        journal.offer("cbs.date-entered", DATE_ENTERED, "", entered, why)
    if not entered:
        entered = NO_DATE_ENTERED
        journal.offer("cbs.date-entered", DATE_ENTERED, "", entered)
        others = (subfield(first.get("02W", ""), "0"), subfield(first.get("14A", ""), "a"))
        other = next(filter(is_date, others), "")
        if other and journal.offer("cbs.original-date", DATE_ENTERED, entered, other):
            entered = other
    return entered + text[6:]
