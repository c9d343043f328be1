"""The display form of a link, read into the subfields that its structured form would have."""

import re

from ...subfields import Pairs, first
from .text import each, recoded

_NUMBER = re.compile(r" ; (?:ID: (gnd)/|(ZDB)-ID: |(STW)-ID: (?:stw)?)([0-9Xx-]+)")
_DATES = re.compile(r" \*([^*]+)\*")
_SIGN = re.compile(r"\$([A-Za-z])")
_RANGE = re.compile(r"^[A-Z]{1,2}(?: [0-9.]+)?(?: ?- ?[A-Z]{1,2}(?: [0-9.]+)?)? (?=\S)")
_INVERTED = re.compile(r"[^ ,$]+(?: [^ ,$]+)?, [^ ,$]+(?: [^ ,$]+){0,2}")
_IMPRINT = re.compile(r"(.*?)(?: : (.*?))?(?:, ([^,]*[0-9]{2}[^,]*))?", re.S)
_PERSON = {"n": "N", "l": "L", "c": "C", "g": "G"}
_BODY = {"a": "A", "b": "F", "g": "G", "n": "N", "d": "D", "c": "C", "x": "x"}


def structured(text: str, link: str, tag: str) -> Pairs:
    numbers = {"".join(found[:3]).lower(): found[3] for found in _NUMBER.findall(text)}
    text = _NUMBER.sub("", text)
    if link in ("title", "series"):
        parts = _title(text, is_serial="zdb" in numbers)
    elif link == "class":
        parts = _rvk(text) if tag in ("045R", "045T") else _notation(text)
    elif link == "term":
        parts = _parts(text)
    else:
        parts = _heading(text, link, tag)
    return each("7", (f"{scheme}/{number}" for scheme, number in numbers.items())) + parts


def _parts(text: str) -> Pairs:
    lead, *rest = _SIGN.split(text)
    return [pair for pair in [("a", lead), *zip(rest[::2], rest[1::2], strict=True)] if pair[1]]


def life_dates(dates: str) -> Pairs:
    born, hyphen, died = dates.partition("-")
    return [("E", born), ("M", died)] if hyphen else [("h", dates)]


def _person(parts: Pairs, dates: str) -> Pairs:
    surname, _, forename = first(parts, "a").partition(", ")
    name = [("P", first(parts, "P")), ("A", surname), ("D", forename)]
    return name + recoded(parts, _PERSON) + life_dates(dates)


def _heading(text: str, link: str, tag: str) -> Pairs:
    """The display form does not say what it names, so that is told from its parts."""
    dates = found[1] if (found := _DATES.search(text)) else ""
    parts = _parts(_DATES.sub("", text))
    title_at = next((at for at, (code, _) in enumerate(parts) if at and code in "at"), len(parts))
    name, title = parts[:title_at], parts[title_at:]
    present = {code for code, _ in name}
    may_be_inverted = title or tag == "033J"
    if (
        dates
        or "P" in present
        or tag[:3] == "028"
        or (may_be_inverted and _INVERTED.fullmatch(first(name, "a")))
    ):
        kind = "p"
    elif "d" in present:
        kind = "f"
    elif title or link == "name" or "b" in present:
        kind = "b"
    elif "z" in present:  # a region, or a point of the compass
        return [("V", "Tg"), *parts]
    else:
        return [("V", "Tu" if link == "work" or "p" in present else "Ts"), *parts]
    named = _person(name, dates) if kind == "p" else recoded(name, _BODY)
    types = [("V", "Tu"), ("W", f"T{kind}")] if title else [("V", f"T{kind}")]
    return types + named + title


def _title(text: str, is_serial: bool) -> Pairs:
    """`Title / Creator. - Edition. - Place : Publisher, Date`."""
    lead, *areas = text.split(". - ")
    title, _, creator = lead.rpartition(" / ") if " / " in lead else (lead, "", "")
    pairs: Pairs = []
    if creator:
        dates = found[1] if (found := _DATES.search(creator)) else ""
        parts = _parts(_DATES.sub("", creator))
        if dates or first(parts, "P") or (not is_serial and _INVERTED.fullmatch(creator)):
            pairs = [("V", "Tp"), *_person(parts, dates)]
        else:
            pairs = [("V", "Tf" if first(parts, "d") else "Tb"), *recoded(parts, _BODY)]
    pairs.append(("t", ". ".join(value for _, value in _parts(title))))
    if areas and (imprint := _IMPRINT.fullmatch(areas[-1])):
        pairs += [("g", ". - ".join(areas[:-1])), *zip("def", imprint.groups(""), strict=True)]
    return pairs


def _notation(text: str) -> Pairs:
    """`17.23$jName` or `17.23 Name`."""
    parts = [("X" if code == "x" else code, value) for code, value in _parts(text)]
    notation, _, caption = first(parts, "a").partition(" ")
    return [("a", notation), ("j", caption.removeprefix("; ")), *parts[1:]]


def _rvk(text: str) -> Pairs:
    """`notation: broad / narrower / caption`, where a step may be led by its range."""
    notation, _, path = text.partition(": ")
    *broader, caption = path.split(" / ")
    return [("a", notation), ("j", caption), *each("k", (_RANGE.sub("", s) for s in broader))]
