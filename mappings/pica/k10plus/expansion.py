"""A link expanded from the other record, in K10plus's structured form.

The form is that of real dumps. Which field of the other record gives which subfield is inferred.
"""

from collections.abc import Callable
from functools import partial

from ..agencies import DNB, K10PLUS
from ..linked import Find, creator_of, expanded, heading_of, is_authority, number_in, pairs_in
from ..record import PicaField, PicaRecord, first_field, value_of
from ..subfields import Pairs, first, pairs_of
from .titles import crosswalk_for
from .titles.text import recoded

# From the codes of a heading to those of a link.
_PERSON = {"a": "A", "d": "D", "c": "C", "P": "P", "n": "N", "l": "L"}
_BODY = {"a": "A", "b": "F", "g": "G", "n": "N", "d": "D", "c": "C"}
_YEARS = {"a": "E", "b": "M"}
_TYPES = {"028": "Tp", "029": "Tb", "030": "Tf", "065": "Tg"}


def filler(
    look_up: Callable[[str, str], PicaRecord | None], agency: str
) -> Callable[[PicaRecord], PicaRecord]:
    """What fills in the links of a title, given in K10plus's terms, that are not structured."""
    find = partial(look_up, DNB if agency == DNB else K10PLUS)  # GBV's numbers live on in K10plus
    bare = crosswalk_for(agency).bare

    def fill(pica: PicaRecord) -> PicaRecord:
        return [expanded(f, find, _copy_of, bare) if _lacks_structure(f) else f for f in pica]

    return fill


def _lacks_structure(field: PicaField) -> bool:
    return "\x1f9" in field and "\x1fVT" not in field and "\x1fR" not in field


def _copy_of(tag: str, other: PicaRecord, find: Find) -> Pairs:
    if is_authority(other) == (tag[:3] in ("036", "039")):
        return []
    return _authority(tag, other, find) if is_authority(other) else _title(tag, other, find)


def _authority(tag: str, other: PicaRecord, find: Find) -> Pairs:
    kind, name = heading_of(other)
    if not name or (tag[:3] == "028" and kind != "028A"):
        return []
    file, number = (first(pairs_in(other, "007K"), code) for code in "a0")
    copy = [
        ("V", value_of(other, "002@", "0")),
        ("7", number and f"{file}/{number}"),
        ("3", value_of(other, "003S", "0")),
    ]
    if kind == "028A":
        return copy + recoded(name, _PERSON) + recoded(pairs_in(other, "060R"), _YEARS)
    if kind == "065A" and tag == "033D":
        return copy + [("p" if code == "a" else code, value) for code, value in name]
    if kind[:3] in _TYPES:
        return copy + recoded(name, _BODY)
    if kind == "022A":
        copy += [("W" if c == "V" else c, v) for c, v in _creator(creator_of(other), find)]
    return copy + name


def _creator(field: PicaField, find: Find) -> Pairs:
    """The type and name in a linked record's own link, which may be bare in its turn."""
    other = find(number_in(field))
    if other and heading_of(other)[0][:3] in _TYPES and is_authority(other):
        return [pair for pair in _authority("", other, find) if pair[0] not in "73"]
    pairs = pairs_of(field)
    if first(pairs, "V").startswith("T"):
        return [pair for pair in pairs if pair[0] in "VADCPNLEMFG"]
    name = recoded(pairs, _PERSON if field[:3] == "028" else _BODY)
    return [("V", _TYPES[field[:3]]), *name] if name else []


def _title(tag: str, other: PicaRecord, find: Find) -> Pairs:
    if not (title := value_of(other, "021A", "a")):
        return []
    serial_number = value_of(other, "006Z", "0")
    copy = [
        ("R", value_of(other, "002@", "0")),
        ("7", serial_number and f"zdb/{serial_number}"),
        ("5", value_of(other, "003S", "0")),
        ("1", value_of(other, "005A", "0")),
        ("2", value_of(other, "004A", "0")),
        *_creator(first_field(other, "028A") or first_field(other, "029A"), find),
    ]
    if tag[:3] == "036":
        return [*copy, ("a", title)]
    return [
        *copy,
        ("t", title),
        ("g", value_of(other, "032@", "a")),
        ("d", value_of(other, "033A", "p")),
        ("e", value_of(other, "033A", "n")),
        ("f", value_of(other, "011@", "n") or value_of(other, "011@", "a")),
    ]
