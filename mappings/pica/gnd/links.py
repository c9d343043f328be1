"""Links to other records: the number in $9, and behind it what CBS copies in from that record.

A dump expands a link into subfields, WinIBW and K10plus display it in one $8, and a bare link is
the $9 alone.
"""

import re
from typing import NamedTuple

from ...marc21.record import DELIMITER
from ..agencies import GND, K10PLUS
from ..subfields import Pairs, first, only, pairs_of, values
from . import dates
from .drafts import MarcDraft, Name, PicaDraft
from .names import creator_and_title, entity_shown, name_back, name_of, under
from .tables import BODY, CONFERENCE, KIND_BY_TYPE, PERSON, PLACE, WORK, Kind

URI = "https://d-nb.info/gnd/"
NUMBER_MARK = " ; ID: gnd/"
# What an expansion holds besides the name: type, entity codes, file, number, dates, display.
ABOUT_THE_NAME = frozenset("7VA0EGBCD8")
_CLOSING_TYPE = re.compile(r" \[T[a-z][a-z0-9]*\]$")
_DISPLAYED_DATES = re.compile(r" \*([^*]*[0-9][^*]*)\*(?=\$|$)")
_INNER_CODE = re.compile(r"\$(?=[A-Za-z])")


class Target(NamedTuple):
    """What a link says of the other record."""

    name: Name
    number: str  # in the GND
    guessed: bool = False


def displayed(text: str) -> tuple[Pairs, str, str]:
    """The subfields inside a $8, the first as $a; then any dates and GND number."""
    text, _, number = text.partition(NUMBER_MARK)
    text, years = _CLOSING_TYPE.sub("", text), ""
    if found := _DISPLAYED_DATES.search(text):
        text, years = text[: found.start()] + text[found.end() :], found[1]
    return pairs_of(f"{DELIMITER}a{_INNER_CODE.sub(DELIMITER, text)}"), years, number.strip()


def number_in(pairs: Pairs) -> str:
    return first(pairs[::-1], "0") if ("A", "gnd") in pairs else ""


def target_of(kind: Kind, pairs: Pairs) -> Target:
    if display := first(pairs, "8"):
        return _displayed_target(kind, display)
    if kind is not WORK:
        return Target(_expanded_name(kind, pairs), number_in(pairs))
    starts = [at for at, (code, _) in enumerate(pairs) if code == "7"]
    work = pairs[starts[-1] :] if len(starts) > 1 else pairs
    name = name_of(WORK, [("a" if code == "t" else code, value) for code, value in work], ())
    if len(starts) > 1:
        creator = pairs[starts[0] : starts[-1]]
        its_kind = KIND_BY_TYPE.get(creator[0][1][1:2])
        if its_kind and its_kind in (PERSON, BODY, CONFERENCE, PLACE):
            name = under(_expanded_name(its_kind, creator), name)
    return Target(name, number_in(work))


def _expanded_name(kind: Kind, pairs: Pairs) -> Name:
    years = ""
    if kind is PERSON:
        # Dumps until 2013 have the year of death in $B.
        years, _ = dates.joined([*pairs, ("G", first(pairs, "B"))], dates.IN_LINK)
    return name_of(kind, pairs, ";".join(values(pairs, "V")), years)


def _displayed_target(kind: Kind, display: str) -> Target:
    pairs, years, number = displayed(display)
    title = next((at for at, (code, _) in enumerate(pairs) if at and code == "a"), 0)
    if kind is not WORK or not title:
        return Target(_displayed_name(kind, pairs, years), number)
    creator = pairs[:title]
    is_person = "," in creator[0][1] or only(creator, "lc") or years
    name = _displayed_name(PERSON if is_person else BODY, creator, years)
    return Target(under(name, name_of(WORK, pairs[title:], ())), number, guessed=True)


def _displayed_name(kind: Kind, pairs: Pairs, years: str) -> Name:
    if kind is PERSON and pairs and pairs[0][0] == "a" and "," not in pairs[0][1]:
        pairs = [("P", pairs[0][1]), *pairs[1:]]
    return name_of(kind, pairs, (), years)


def identifiers(pairs: Pairs, number: str, named: bool, draft: MarcDraft, tag: str) -> Pairs:
    """The $0 of a link, with a finding if the link could not give the whole field."""
    written = []
    if linked := first(pairs, "9"):
        written.append(("0", f"({draft.agency}){linked}"))
        if not (named and number):
            draft.report("link.incomplete" if named else "link.no-heading", tag, element="Link")
    if number:
        written += [("0", f"({GND}){number}"), ("0", URI + number)]
    return written


def number_from(isil: str, pairs: Pairs, code: str = "0") -> str:
    """The first number that is labelled as this organisation's."""
    label = f"({isil})"
    for found, value in pairs:
        if found == code and value.startswith(label):
            return value.removeprefix(label)
    return ""


def gnd_number_back(number: str) -> Pairs:
    return [("A", "gnd"), ("0", number)] if number else []


def link_back(kind: Kind, pairs: Pairs, draft: PicaDraft) -> tuple[Kind, Pairs]:
    """The kind of the PICA+ field for a 5XX, and its subfields up to the relation code."""
    linked, number = number_from(draft.agency, pairs), number_from(GND, pairs)
    named, title = creator_and_title(kind, pairs)
    indicator = draft.indicators[0]
    if title or kind is WORK:
        work = [("t" if c == "a" else c, v) for c, v in title or name_back(WORK, "", pairs)]
        if title:
            creator = expansion(creator_kind(kind, indicator, named), indicator, named)
            copy = [*creator, ("7", "Tu"), *gnd_number_back(number), *work]
        elif linked or number:
            copy = [("7", "Tu"), *gnd_number_back(number), *work]
        else:
            copy = name_back(WORK, "", pairs)
        kind = WORK
    else:
        copy = expansion(kind, indicator, pairs, number)
        if not (linked or number):
            copy = copy[1:]
    if len(copy) == 1 and copy[0][0] == "7":
        copy = []
    elif linked and draft.agency == K10PLUS:
        copy = _as_displayed(kind, copy)
    return kind, [("9", linked), *copy]


def creator_kind(kind: Kind, indicator: str, pairs: Pairs) -> Kind:
    return PLACE if kind is BODY and indicator == "1" and not first(pairs, "b") else kind


def expansion(kind: Kind, indicator: str, pairs: Pairs, number: str = "") -> Pairs:
    years = dates.parted(first(pairs, "d"), dates.IN_LINK) if kind is PERSON else []
    copy = [
        ("7", "T" + kind.letter),
        ("V", entity_shown(kind, indicator, pairs)),
        *gnd_number_back(number),
        *years,
        *name_back(kind, indicator, pairs),
    ]
    return [pair for pair in copy if pair[1]]


def display_of(name: Pairs, number: str) -> str:
    return "".join(f"${code}{value}" for code, value in name)[2:] + (
        number and NUMBER_MARK + number
    )


def _as_displayed(kind: Kind, copy: Pairs) -> Pairs:
    """A link as K10plus shows it, unless that form would lose part of it."""
    target = target_of(kind, copy)
    name = [("a" if code == "t" else code, value) for code, value in copy if code not in "7VA0"]
    if kind is PERSON:
        parts = dict(name)
        whole = parts.get("P") or ", ".join(parts[code] for code in "ad" if code in parts)
        name = [("a", whole), *only(name, "cnlgx")]
    years = first(target.name.pairs, "d") if kind is PERSON else ""
    shown = display_of(name, "") + (years and f" *{years}*") + display_of([], target.number)
    return [("8", shown)] if shown and _displayed_target(kind, shown) == target else copy
