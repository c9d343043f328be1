"""Ledger values in a cataloguer's words."""

import re
from functools import lru_cache

from ...mappings.kinds import KIND_BY_006
from ...mappings.marc21.layout import Element, layout_of, layouts_007, show, span_of
from ...mappings.marc21.record import DELIMITER, FIXED_TAGS, display

_NEW_TAG = re.compile("[0-9]{3} ")  # before a field that has moved


def shown(field: str, position: str, value: str) -> str:
    """A value as changes.csv has it: # for a blank in a fixed field, $ for a delimiter."""
    if not position and field not in FIXED_TAGS:
        start = value.find(DELIMITER)
        if start == 2:
            return value[:2].replace(" ", "#") + value[2:].replace(DELIMITER, "$")
        if start == 6 and _NEW_TAG.match(value):
            return value[:4] + value[4:6].replace(" ", "#") + value[6:].replace(DELIMITER, "$")
    # A capital begins a NOTIS label with its value, reported against the 008.
    if position or (field in ("006", "007", "008") and not value[:1].isupper()):
        return show(value)
    return display(field, value) if DELIMITER in value else value


@lru_cache(maxsize=1024)
def element_for(field: str, position: str, name: str, kind: str) -> Element | None:
    """The element that a ledger row is about. An 006 or 007 is known by the element's name."""
    if not position or field not in FIXED_TAGS:
        return None
    forms = KIND_BY_006 if field == "006" else " "
    for layout in layouts_007() if field == "007" else (layout_of(field, f, kind) for f in forms):
        for element in layout.within(*span_of(position)) if layout else ():
            if (element.position, element.full_name) == (position, name):
                return element
    return None


def in_words(element: Element | None, field: str, position: str, value: str) -> str:
    meaning = element.meaning(value) if element and element.defined else ""
    if meaning or not value:
        return meaning or "nothing"
    return f"“{shown(field, position, value)}”" if value.strip(" ") else "blank"
