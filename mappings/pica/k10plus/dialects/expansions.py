"""The text that CBS copies in behind a link, in each catalogue's layout and in that of K10plus.

K10plus  $VTpv1$7gnd/118542257$AGrimm$DJacob$E1785$M1863
DNB      $7Tp1$Vpiz$Agnd$0118542257$E1785$G1863$dJacob$aGrimm
GBV      $MTpv1$dJacob$aGrimm$E1785$F1863$0gnd/118542257
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from ...subfields import Pairs, first, only
from .tables import DialectRow

TITLE_LINKS = ("set", "title")

_PERSON = dict(zip("PadcnlEGBF", "PADCNLEMMM", strict=True))
_BODY = dict(zip("abegndc", "AFFGNDC", strict=True))
_NAME_CODES = {"p": _PERSON, "n": _PERSON, "b": _BODY, "f": _BODY, "g": _BODY}
_TERM_CODES = "afgmnprsxzjX"
_TYPE_BY_INDICATOR = {"p": "p", "k": "b", "c": "g", "g": "g", "t": "u"}
_ISSN = re.compile("[0-9]{4}-[0-9]{3}[0-9Xx]")


class Layout(NamedTuple):
    length: Callable[[DialectRow, str], int]  # of the expansion, given the codes that follow $9
    read: Callable[[DialectRow, Pairs], Pairs]  # into K10plus's layout
    write: Callable[[DialectRow, Pairs], Pairs]


def hyphenated(zdb_number: str) -> str:
    return re.sub("^([0-9]+)([0-9Xx])$", r"\1-\2", zdb_number)


def _codes_of(pairs: Pairs) -> str:
    return "".join([code for code, _ in pairs])


def _length(pattern: re.Pattern[str], row: DialectRow, codes: str) -> int:
    found = pattern.match(codes)
    end = found.end() if found else 0
    return min([end, *(codes.index(code) for code in row.after if code in codes)])


def _number(pairs: Pairs, code: str, prefix: str) -> str:
    found = (value for c, value in pairs if c == code and value.startswith(prefix))
    return next(found, "").removeprefix(prefix)


def _heading(kind: str, pairs: Pairs) -> Pairs:
    """From the lower-case codes that both GBV and DNB use."""
    if codes := _NAME_CODES.get(kind[1:2]):
        return [(codes[code], value) for code, value in pairs if code in codes]
    return only([("a" if code == "t" else code, value) for code, value in pairs], _TERM_CODES)


def _name_back(kind: str, pairs: Pairs, death: str) -> Pairs:
    codes = {theirs: own for own, theirs in reversed(_NAME_CODES.get(kind[1:2], _PERSON).items())}
    return [(death if code == "M" else codes[code], v) for code, v in pairs if code in codes]


def _title_code(row: DialectRow) -> str:
    return "a" if row.link == "set" else "t"


# A $B is a year of death before the name (in older dumps), and a role after it.
_DNB_AUTHORITY = re.compile("(?:[7VZA0]+[ECG]*(?:B(?=[daP]))?[Pabcdefglmnprstxz]*)+")
_DNB_TITLE = re.compile("(?:.*Y)?[^lx]*")
_DNB_CREATOR = re.compile("7[VZA0]*[ECGB]*[Pabcdeglnx]*")
_OLD_SUBJECTS = {"s": "s", "g": "g", "C": "b"}
_DNB_DETAILS = {"H": "f", "K": "g", "L": "h"}


def _dnb_length(row: DialectRow, codes: str) -> int:
    return _length(_DNB_TITLE if row.link in TITLE_LINKS else _DNB_AUTHORITY, row, codes)


def _dnb_authority(pairs: Pairs, assumed: str, signs: str = "V7") -> Pairs:
    kind, number = first(pairs, "7") or f"T{assumed}", first(pairs, "0")
    is_gnd = number and first(pairs, "A") == "gnd"
    numbers = [(signs[1], f"gnd/{number}")] if is_gnd else []
    return [(signs[0], kind), *numbers, *_heading(kind, pairs)]


def _modernized(pairs: Pairs, assumed: str) -> Pairs:
    """Dumps of 2012 show no type. A subject's first code tells it, and a body's $t is a code."""
    heading = [pair for pair in pairs if pair[0] not in "0Z"]
    if assumed == "s" and heading and heading[0][0] in _OLD_SUBJECTS:
        assumed = _OLD_SUBJECTS[heading[0][0]]
        heading[0] = ("a", heading[0][1])
    if assumed == "b":
        heading = [({"c": "g", "x": "b"}.get(c, c), value) for c, value in heading if c != "t"]
    return [("7", f"T{assumed}"), ("A", "gnd"), *only(pairs, "0"), *heading]


def _read_dnb(row: DialectRow, pairs: Pairs) -> Pairs:
    codes = _codes_of(pairs)
    if row.link in TITLE_LINKS:
        return _read_dnb_title(row, pairs, codes)
    if "7" not in codes:
        pairs = _modernized(pairs, row.link)
    start = max(codes.rfind("7"), 0)  # a work follows its creator
    entity = _dnb_authority(pairs[start:], row.link)
    if not start:
        return entity
    creator = _dnb_authority(pairs[:start], "p", "W6")
    return only(entity, "V7") + creator + only(entity, _TERM_CODES)


def _read_dnb_title(row: DialectRow, pairs: Pairs, codes: str) -> Pairs:
    creator: Pairs = []
    if found := _DNB_CREATOR.search(codes):
        creator = _dnb_authority(pairs[found.start() : found.end()], "p")
        pairs = pairs[: found.start()] + pairs[found.end() :]
    if first(pairs, "g").startswith("T"):  # dumps of 2012 first show the record of the creator
        pairs = pairs[_codes_of(pairs).rindex("g") :]
    kind = first(pairs, "g")
    zdb_number = (first(pairs, "i") or first(pairs, "0")) if kind[1:2] in ("b", "d", "") else ""
    title = first(pairs, "D") or first(pairs, "Y") or first(pairs, "a")
    read = [("R", kind), ("7", zdb_number and f"zdb/{zdb_number}"), ("1", first(pairs, "I"))]
    read += [*creator, (_title_code(row), title)]
    if row.link == "title":
        place, _, publisher = first(pairs, "6").partition(" : ")
        read += [("d", place), ("e", publisher)]
        read += [(theirs, first(pairs, own)) for own, theirs in _DNB_DETAILS.items()]
    return read


def _dnb_block(kind: str, number: str, heading: Pairs) -> Pairs:
    numbers = [("A", "gnd"), ("0", number)] if number else []
    dates_first = sorted(heading, key=lambda pair: pair[0] not in "EG")
    return [("7", kind[:2]), *numbers, *dates_first]


def _write_dnb(row: DialectRow, pairs: Pairs) -> Pairs:
    kind, number = first(pairs, "V"), _number(pairs, "7", "gnd/")
    creator_kind = first(pairs, "W") or kind
    if creator_kind[1:2] not in _NAME_CODES:
        creator_kind = "Tp"
    name = _name_back(creator_kind, pairs, "G")
    if row.link in TITLE_LINKS:
        written = [("g", first(pairs, "R")), ("I", first(pairs, "1"))]
        written += [("i" if row.link == "set" else "0", _number(pairs, "7", "zdb/"))]
        written += _dnb_block(creator_kind, number, name) if name else []
        written += [("Y", first(pairs, _title_code(row)))]
        if row.link == "title":
            written += [("6", " : ".join(value for _, value in only(pairs, "de")))]
            written += [(own, first(pairs, theirs)) for own, theirs in _DNB_DETAILS.items()]
        return written
    kind, term = kind or f"T{row.link}", only(pairs, _TERM_CODES)
    if kind[1:2] in _NAME_CODES or not name:
        return _dnb_block(kind, number, name or term)
    work = [("t" if code == "a" else code, value) for code, value in term]
    creator = _dnb_block(creator_kind, _number(pairs, "6", "gnd/"), name)
    return creator + _dnb_block(kind, number, work)


_GBV_AUTHORITY = re.compile("[8MS0PEFXabcdefgjlmnprstxz]*")
_GBV_TITLE = re.compile("[^lx]*")


def _gbv_length(row: DialectRow, codes: str) -> int:
    return _length(_GBV_TITLE if row.link in TITLE_LINKS else _GBV_AUTHORITY, row, codes)


def _read_gbv(row: DialectRow, pairs: Pairs) -> Pairs:
    if first(pairs, "8"):
        return only(pairs, "8")
    if row.link in TITLE_LINKS:
        number = first(pairs, "0")
        known = ("1", number) if _ISSN.fullmatch(number) else ("7", f"zdb/{hyphenated(number)}")
        title = (_title_code(row), first(pairs, "t") or first(pairs, "a"))
        return [known, title] if number else [title]
    kind = first(pairs, "M") or "T" + _TYPE_BY_INDICATOR.get(first(pairs, "S"), row.link)
    number = _number(pairs, "0", "gnd/")
    read = [("V", kind), ("7", number and f"gnd/{number}")]
    if kind[1:2] == "u" and (at := _codes_of(pairs).find("t")) > 0:
        return [*read, ("W", "Tp"), *_heading("Tp", pairs[:at]), *_heading(kind, pairs[at:])]
    return read + _heading(kind, _without_second_a(kind, pairs))


def _without_second_a(kind: str, pairs: Pairs) -> Pairs:
    """Older dumps give a person's dates and the caption of a class as a further $a."""
    told: Pairs = []
    for code, value in pairs:
        if code != "a" or not first(told, "a"):
            told.append((code, value))
        elif kind[1:2] == "k":
            told.append(("j", value))
        elif _NAME_CODES.get(kind[1:2]) is _PERSON:
            born, _, died = value.partition("-")
            told += [("E", born), ("F", died)]
    return told


def _write_gbv(row: DialectRow, pairs: Pairs) -> Pairs:
    if row.link in TITLE_LINKS:
        number = _number(pairs, "7", "zdb/") or first(pairs, "1")
        return [("a", first(pairs, _title_code(row))), ("0", number)]
    kind, number = first(pairs, "V"), _number(pairs, "7", "gnd/")
    name = _name_back(first(pairs, "W") or kind, pairs, "F")
    term = [("t" if name and c == "a" else c, value) for c, value in only(pairs, _TERM_CODES)]
    return [("M", kind), *name, *term, ("0", number and f"gnd/{number}")]


DNB = Layout(_dnb_length, _read_dnb, _write_dnb)
GBV = Layout(_gbv_length, _read_gbv, _write_gbv)
