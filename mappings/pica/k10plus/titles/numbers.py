"""Standard numbers, and the numbers that other systems have for the record."""

import re
from functools import lru_cache

from ...agencies import SWB
from ...lots import MarcLot, PicaLot
from ...subfields import first, only, values
from .copying import exported, imported
from .drafts import MarcField, PicaDraft, TitleField
from .tables import TitleRow, codes, codes_back
from .text import each, joined

_FIRST_AGENCY, _OCLC = "DE-599", "OCoLC"
_PREFIXED = re.compile(r"\(([^()]+)\)(.+)", re.S)
_AGENCY_AND_NUMBER = re.compile(r"([A-Z]{3})?(.+)", re.S)
_QUALIFIED = re.compile(r"([0-9][0-9Xx-]{8,}) +(\S.*)", re.S)
_LCCN = re.compile("([a-z]*) *([0-9]{8}|[0-9]{10})")

# Searching the published ranges is slow, and a publisher's prefix is parted alike in all its ISBNs.
_PUBLISHERS: dict[str, str] = {}  # from 978316 to 978-3-16
_MOST_PUBLISHERS = 4096


@lru_cache(maxsize=1024)
def hyphenated(number: str) -> str:
    """An ISBN that has its hyphens, or is not valid, stays as it is."""
    if "-" in number or not number.isalnum() or len(number) not in (10, 13):
        return number
    from stdnum import isbn

    if not isbn.is_valid(number) or number != number.upper():
        return number
    is_short = len(number) == 10
    digits = "978" * is_short + isbn.compact(number)
    for end in range(6, 12):
        if publisher := _PUBLISHERS.get(digits[:end]):
            return f"{publisher[4 * is_short :]}-{digits[end:-1]}-{digits[-1]}"
    parts = prefix, group, registrant, _, _ = isbn.split(number)
    if group and registrant:
        if len(_PUBLISHERS) >= _MOST_PUBLISHERS:
            _PUBLISHERS.clear()
        publisher = f"{prefix or '978'}-{group}-{registrant}"
        _PUBLISHERS[publisher.replace("-", "")] = publisher
    return joined("-", *parts)


def standard_number(field: TitleField, lot: MarcLot) -> None:
    """An ISBN or ISMN goes without its hyphens, and with them in $9."""
    number = first(field.pairs, "0")
    shown = hyphenated(number) if field.tag == "004A" else number
    pairs = [(c, v.replace("-", "") if c == "0" else v) for c, v in field.pairs]
    written = [*exported(field.row, pairs), ("9", shown if "-" in shown else "")]
    lot.add(field.row.marc, field.row.indicators, written)


def standard_number_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    invalid = "004D" if row.head == "004A" else "004I"
    shown = {value.replace("-", ""): value for value in values(field.pairs, "9")}
    remarks = [value for _, value in only(field.pairs, "qc")]
    for code, value in only(field.pairs, "az") or [("a", first(field.pairs, "9"))]:
        number, remark = found.groups() if (found := _QUALIFIED.fullmatch(value)) else (value, "")
        number = shown.get(number, number)
        if code == "a" and row.head == "004A":
            number = hyphenated(number)
        pairs = [("0", number), ("f", joined(" ", remark, *remarks))]
        lot.add(row.head if code == "a" else invalid, pairs)
        remarks = []


def unhyphenated(field: TitleField, lot: MarcLot) -> None:
    numbers = each("0", (value.replace("-", "") for value in values(field.pairs, "0")))
    lot.add(field.row.marc, field.row.indicators, exported(field.row, numbers))


def unhyphenated_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    for code, number in imported(row, field.pairs):
        lot.add(row.head, [(code, number.replace("-", ""))])


def issn_back(row: TitleRow, field: MarcField, draft: PicaDraft) -> None:
    """The first ISSN is the authorized one if the record has a key title."""
    pairs = imported(row, field.pairs)
    leading = next((found for found in draft.all("022") if first(found.pairs, "a")), None)
    if field is leading and (key_titles := draft.all("222")):
        key_title = " ".join(value for _, value in only(key_titles[0].pairs, "ab"))
        draft.add("005I", [*pairs, ("f", key_title)])
    else:
        draft.add(row.head, pairs)
    for _, number in only(field.pairs, "yz"):
        draft.add("005B", [("0", number)])


def lccn(field: TitleField, lot: MarcLot) -> None:
    number = first(field.pairs, "0")
    if found := _LCCN.fullmatch(number):
        prefix, digits = found.groups()
        number = f"{prefix:3}{digits} " if len(digits) == 8 else f"{prefix:2}{digits}"
    lot.add("010", "  ", [("a", number)])


def lccn_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    number = first(field.pairs, "a").strip()
    lot.add(row.head, [("0", number.replace(" ", "") if _LCCN.fullmatch(number) else number)])


def other_number_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    kind = first(field.pairs, "2") or first(field.pairs, "q")
    for number in values(field.pairs, "a"):
        lot.add(row.head, [("i", kind), ("0", number)])


def system_number(field: TitleField, lot: MarcLot) -> None:
    source, number = first(field.pairs, "i"), first(field.pairs, "0")
    if not number:
        return
    if field.tag == "007G":
        source, number = _FIRST_AGENCY, source + number
    elif field.tag == "006L":
        source = codes("network").get(source, source)
    lot.add("035", "  ", [("a", f"({source}){number}" if source else number)])


def system_number_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    for value in values(field.pairs, "a"):
        source, number = found.groups() if (found := _PREFIXED.fullmatch(value)) else ("", value)
        if source == _FIRST_AGENCY and (parts := _AGENCY_AND_NUMBER.fullmatch(number)):
            lot.add("007G", zip("i0", parts.groups(""), strict=True))
        elif source == _OCLC:
            lot.add("003O", [("a", _OCLC), ("0", number)])
        elif source == SWB:
            lot.add("003S", [("0", number)])
        elif source in codes_back("network"):
            lot.add("006L", [("i", codes_back("network")[source]), ("0", number)])
        else:
            lot.add(row.head, [("i", source), ("0", number)])


def merged_number(field: TitleField, lot: MarcLot) -> None:
    prefix = field.row.prefix or f"({lot.agency})"
    lot.add("889", "  ", each("w", (prefix + number for number in values(field.pairs, "0"))))


def merged_number_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    tags = {lot.agency: row.head, SWB: "006S"}
    for value in values(field.pairs, "w"):
        if (found := _PREFIXED.fullmatch(value)) and found[1] in tags:
            lot.add(tags[found[1]], [("0", found[2])])
