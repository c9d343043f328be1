"""Rules about codes and positions that MARC 21 has given up, or never had."""

import re

from ...marc21.layout import BLANK, FILL, Element
from .biography import BIOGRAPHY
from .draft import Draft

_REFERENCE_OR_SUBDIVISION = "bcdeg"
_FORMS_OF_ITEM = {"m": "f", "q": "d"}  # braille and large print, from 008/33-34 to 29
# With this many invalid codes, a field is more likely coded for another material, or shifted.
TOO_MANY_INVALID = 3


def constants(draft: Draft) -> None:
    for element, _ in draft.open_values():
        if element.type == "constant":
            draft.change("leader.structure", element, element.unstated)


def national_libraries(draft: Draft) -> None:
    source = draft.find("39")
    if source and draft.values[source] in "ab":
        draft.change("source.national-library", source, BLANK)


def authority_codes(draft: Draft) -> None:
    kind = draft.find("09")
    if draft.layout.kind != "authority" or not kind:
        return
    for element, value in draft.open_values():
        if element.home in ("14", "15", "16") and value == "c":
            draft.change("heading-use.used", element, "a")
        elif element.home in ("14", "15", "16") and value == "n":
            unusable = draft.values[kind] in _REFERENCE_OR_SUBDIVISION
            draft.change("heading-use.not-applicable", element, "b" if unusable else FILL)
        elif element.home in ("17", "29") and value == BLANK:
            draft.change("authority.predates-position", element, FILL)
    if draft.values[kind] == FILL:
        draft.report("fill.kind-of-record", kind)


def map_formats(draft: Draft) -> None:
    special, form = draft.find("33-34"), draft.find("29")
    if draft.layout.kind != "maps" or not special or not form:
        return
    for old, new in _FORMS_OF_ITEM.items():
        value = draft.values[special]
        if old not in value or draft.values[form] not in (BLANK, FILL, new):
            continue
        rest = value.replace(old, "").ljust(special.width)
        # It is one move: unless both ends may change, neither does.
        ends = ((form, new), (special, rest))
        status = draft.journal.policy.status
        if all(
            status("map.special-format", e.position, draft.values[e]) == "applied" for e, _ in ends
        ):
            for element, after in ends:
                draft.change("map.special-format", element, after)
        elif status("map.special-format", special.position, value):
            for element, after in ends:
                before = draft.values[element]
                draft.journal.record(
                    "map.special-format", "declined", element.place(), before, after
                )
            draft.handled.add(special)


def successors(draft: Draft) -> None:
    for element, value in draft.open_values():
        if element.defined and element.state(value) == "obsolete":
            for code in dict.fromkeys(value if element.type == "codes" else [value]):
                if code in element.obsolete:
                    _replace_obsolete(draft, element, code)


def _replace_obsolete(draft: Draft, element: Element, code: str) -> None:
    if draft.context.h_is_biography and (element.home, code) == ("24-27", BIOGRAPHY):
        return
    former = element.obsolete[code]
    listed = element.type in ("country", "language")
    if former.successor is not None:
        rule = f"{element.type}.successor" if listed else "code.successor"
        value = draft.values[element]
        repeats = element.type == "codes" and former.successor in value
        after = value.replace(code, "" if repeats else former.successor).ljust(element.width)
        draft.change(rule if former.stated else "code.likely-successor", element, after)
    elif former.candidates:
        names = ", ".join(f"{c} ({element.meaning(c.ljust(3))})" for c in former.candidates)
        draft.report(f"{element.type}.split", element, f"Discontinued; now one of {names}.")
    else:
        draft.report("code.obsolete", element)


def obsolete_in_007(draft: Draft) -> None:
    for element, value in draft.open_values():
        if element.defined and element.state(value) == "obsolete":
            draft.change("007.obsolete", element, FILL * element.width)


def undefined_in_007(draft: Draft) -> None:
    """Blank 007/02, unless it seems to hold the next code, in a field that lost its blank."""
    for element, value in draft.open_values():
        if element.defined or element.allows(value):
            continue
        if _invalid(draft) >= TOO_MANY_INVALID and _is_sound_with_blank(draft, element.start):
            why = "The position is undefined, but the codes after it suggest a shifted field."
            draft.change("position.stray", element, BLANK, why)
        else:
            draft.change("position.withdrawn", element, BLANK)


def _is_sound_with_blank(draft: Draft, at: int) -> bool:
    """Whether every code would be right if a blank were put in here."""
    text = "".join(draft.values.values()).rstrip(BLANK)
    text = text[:at] + BLANK + text[at:]
    return all(e.allows(e.of(text)) for e in draft.layout.elements if e.end <= len(text))


def _invalid(draft: Draft) -> int:
    """How many elements hold an invalid code, as opposed to a blank."""
    return sum(
        element.state(value) == "invalid" and bool(value.strip())
        for element, value in draft.values.items()
    )


def undefined_positions(draft: Draft) -> None:
    invalid = _invalid(draft)
    for element, value in draft.open_values():
        if element.defined or element.allows(value):
            continue
        blank = BLANK * element.width
        if element.type == "withdrawn" and not element.once_allowed(value):
            why = "The position is withdrawn, but this is not known to have been one of its codes."
            draft.change("position.stray", element, blank, why)
        elif element.type == "withdrawn" and invalid < TOO_MANY_INVALID:
            draft.change("position.withdrawn", element, blank)
        else:
            draft.change("position.stray", element, blank)


def invalid_codes(draft: Draft) -> None:
    for element, value in draft.open_values():
        if not element.defined or element.state(value) != "invalid":
            continue
        if element.tag != "LDR":
            draft.change("code.invalid", element, _valid_remainder(element, value))
        elif draft.layout.kind == "holdings" and element.start == 18:
            draft.change(
                "leader.item-information", element, "i" if draft.context.has_items else "n"
            )
        elif element.unstated in ("u", "o"):
            draft.change("code.invalid", element, element.unstated)
        else:
            draft.report("leader.invalid", element)


def _valid_remainder(element: Element, value: str) -> str:
    """Fill, unless part of the value still says something."""
    if element.type == "year" and re.fullmatch(r"[12][0-9]{0,2}[^0-9]+", value):
        return re.sub(r"[^0-9]", "u", value)
    if element.type == "codes":
        known = "".join(
            c for c in value if c != BLANK and (c in element.codes or c in element.obsolete)
        )
        if known:
            return known.ljust(element.width)
    return FILL * element.width
