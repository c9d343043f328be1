"""The name in a heading, a variant or a relation, there and back."""

import re
from collections.abc import Container

from ..filing import END, START, enclosed, marked, unmarked
from ..subfields import Pairs, first
from .drafts import Name
from .tables import BODY, CONFERENCE, PERSON, PLACE, WORK, Kind

FAMILY, ORGAN = "pif", "kio"  # entity codes; an organ is one of a state or other jurisdiction
_PREFIX = re.compile(f"(.+) {START}([^{START}{END}]+){END}")
_AFTER_SURNAME = {"b": "n", "c": "l", "g": "g", "x": "x"}


def name_of(kind: Kind, pairs: Pairs, entities: Container[str], dates: str = "") -> Name:
    if kind is PERSON:
        return _person(pairs, entities, dates)
    filed = "ab" if kind is BODY else "a"
    written = [
        (
            "e" if code == "b" and kind is CONFERENCE else code,
            _filed(value) if code in filed else unmarked(value),
        )
        for code, value in pairs
        if code in kind.codes
    ]
    is_organ = kind is BODY and ORGAN in entities and first(pairs, "b")
    return Name(kind, "1 " if is_organ else kind.indicators, written)


def _filed(text: str) -> str:
    return enclosed(text).replace("{", "")


def _person(pairs: Pairs, entities: Container[str], dates: str) -> Name:
    parts = dict(reversed(pairs))
    name = parts.get("P") or parts.get("a", "")
    if "d" in parts and "P" not in parts:
        name = f"{name}, {parts['d']}" if name else parts["d"]
    name = _filed(name)
    if "c" in parts:
        name = f"{name} {START}{unmarked(parts['c'])}{END}"
    written = [("a", name)] if name else []
    if "n" in parts or "l" in parts:
        written += [("b", unmarked(value)) for code, value in pairs if code == "n"]
        written += [("c", unmarked(value)) for code, value in pairs if code == "l"]
    if written and dates:
        written.append(("d", dates))
    if "g" in parts or "x" in parts:
        written += [(code, unmarked(value)) for code, value in pairs if code in "gx"]
    if FAMILY in entities:
        return Name(PERSON, "3 ", written)
    return Name(PERSON, "0 " if "P" in parts else "1 ", written)


def under(creator: Name, title: Name) -> Name:
    """A work, entered under its creator. A place that creates one does so as a jurisdiction."""
    pairs = creator.pairs + [("t" if code == "a" else code, value) for code, value in title.pairs]
    if creator.kind is PLACE:
        return Name(BODY, "1 ", pairs)
    return Name(creator.kind, creator.indicators, pairs)


def name_back(kind: Kind, indicator: str, pairs: Pairs) -> Pairs:
    """Without a person's dates, which PICA+ holds elsewhere."""
    if kind is PERSON:
        return _person_back(indicator, pairs)
    if kind is CONFERENCE:
        pairs = [("b" if code == "e" else code, value) for code, value in pairs]
    filed = "ab" if kind is BODY else "a"
    return [
        (code, marked(value) if code in filed else value)
        for code, value in pairs
        if code in kind.codes
    ]


def _person_back(indicator: str, pairs: Pairs) -> Pairs:
    name, prefix = first(pairs, "a"), ""
    if name.endswith(END) and (found := _PREFIX.fullmatch(name)):
        name, prefix = found.groups()
    name = marked(name)
    surname, _, forename = name.partition(", ")
    if indicator != "1":
        parts = [("P", name), ("c", prefix)]
    elif surname and forename:
        parts = [("d", forename), ("c", prefix), ("a", surname)]
    else:
        parts = [("c", prefix), ("a", name)]
    parts += [(_AFTER_SURNAME[code], value) for code, value in pairs if code in _AFTER_SURNAME]
    return [part for part in parts if part[1]]


def creator_and_title(kind: Kind, pairs: Pairs) -> tuple[Pairs, Pairs]:
    """What precedes $t, and the title as PICA+ has it. The title is empty if there is no $t."""
    if kind.relator:
        for at, (code, value) in enumerate(pairs):
            if code == "t":
                return pairs[:at], name_back(WORK, "", [("a", value), *pairs[at + 1 :]])
    return pairs, []


def entity_shown(kind: Kind, indicator: str, pairs: Pairs) -> str:
    """The entity code that the first indicator of a name gives away."""
    if kind is PERSON and indicator == "3":
        return FAMILY
    return ORGAN if kind is BODY and indicator == "1" and first(pairs, "b") else ""
