"""Filling in a link from the record that it leads to, as CBS does when it dumps a record."""

import re
from collections.abc import Callable

from .record import PicaField, PicaRecord, first_field, parts_of
from .subfields import Pairs, first, pairs_of, text_of

# A numbering is named by its catalogue's ISIL. The same number in another is another record.
UNTOLD = ""
Find = Callable[[str], PicaRecord | None]

HEADING_TAGS = ("022A", "028A", "029A", "030A", "041A", "065A", "045A")
CREATOR_TAGS = ("028R", "029R", "030R", "065R")
CREATOR_CODES = frozenset({"aut1", "kom1", "kue1"})
_OF_ANY = {"002@", "003S", "007K", "004B"}
_OF_AN_AUTHORITY = {*_OF_ANY, *HEADING_TAGS}
_OF_A_TITLE = {*_OF_ANY, "004A", "005A", "006Z", "011@", "021A", "028A", "029A", "032@", "033A"}
_LINK = re.compile("\x1f9([0-9]+[0-9Xx])(?=\x1f|$)")


def is_authority(pica: PicaRecord) -> bool:
    return first(pairs_in(pica, "002@"), "0").startswith("T")


def essentials(pica: PicaRecord) -> PicaRecord:
    """All that a link can show of a record."""
    if not is_authority(pica):
        return [field for field in pica if field[:4] in _OF_A_TITLE]
    return [
        field
        for field in pica
        if field[:4] in _OF_AN_AUTHORITY
        or (field[:4] == "060R" and "\x1f4datl" in field)
        or _names_creator(field)
    ]


def pairs_in(pica: PicaRecord, tag: str) -> Pairs:
    return pairs_of(first_field(pica, tag))


def heading_of(authority: PicaRecord) -> tuple[str, Pairs]:
    """The tag and the subfields, without any remark."""
    for tag, _, data in map(parts_of, authority):
        if tag in HEADING_TAGS:
            return tag, [pair for pair in pairs_of(data) if pair[0] not in "vTUL"]
    return "", []


def _names_creator(field: PicaField) -> bool:
    return field[:4] in CREATOR_TAGS and first(pairs_of(field), "4") in CREATOR_CODES


def creator_of(work: PicaRecord) -> PicaField:
    """The relation that names it; empty if there is none."""
    return next(filter(_names_creator, work), "")


def number_in(field: PicaField) -> str:
    found = _LINK.search(field)
    return found[1].upper() if found else ""


def expanded(
    field: PicaField,
    find: Find,
    copy_of: Callable[[str, PicaRecord, Find], Pairs],
    bare: Callable[[PicaField], PicaField],
) -> PicaField:
    """A field with a fresh expansion, or as it is if the other record is not at hand."""
    own = bare(field)
    if not (link := _LINK.search(own)) or not (other := find(link[1].upper())):
        return field
    whole = own[: link.end()] + text_of(copy_of(field[:4], other, find)) + own[link.end() :]
    # A record of the wrong kind would put its subfields where the field has its own.
    return whole if whole != own and bare(whole) == own else field
