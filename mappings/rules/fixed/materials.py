"""Runs the rules over an 006 or an 007, whose first code says how the rest is laid out."""

from collections.abc import Callable
from functools import cache

from ...changes import Change, Journal, Place
from ...decisions import Policy
from ...marc21.layout import FIRST_ELEMENTS, Element, Layout, layout_of
from .draft import Context
from .length import fit_006, fit_007
from .notation import placeholders_in
from .stretches import Stretch

StretchFor = Callable[[Layout, int, int, Context, Policy], Stretch]

_UNKNOWN = {"006": "006.unknown-form", "007": "007.unknown-category"}
_LONGEST_OPAQUE = 64


def clean_material(
    stretch_for: StretchFor, tag: str, text: str, h_is_biography: bool, policy: Policy
) -> tuple[str, list[Change]]:
    """The field as the rules leave it, and its rows. Nothing else in the record bears on them."""
    journal, known = Journal.under(policy, "clean"), layout_of(tag, text, "")
    signs = placeholders_in(tag, text[: known.length] if known else text)
    trusted = False
    if known is None:
        journal.offer(_UNKNOWN[tag], Place(tag, "00", FIRST_ELEMENTS[tag]), text[:1])
    elif tag == "006":
        text, trusted = fit_006(text, known, journal)
    else:
        text, trusted = fit_007(text, known, journal), True
    layout = known if known and trusted else _opaque(tag, min(len(text), _LONGEST_OPAQUE))
    end = max((e.end for e in layout.elements if e.end <= len(text)), default=0)
    context = Context(signs, h_is_biography=h_is_biography)
    cleaned = stretch_for(layout, 0, end, context, policy)[text[:end]]
    return cleaned.text + text[end:], journal.changes + cleaned.changes


@cache
def _opaque(tag: str, length: int) -> Layout:
    """A layout for a field of unknown shape, in which only the notation can be judged."""
    return Layout(tag, "", tuple(Element(tag, at, at + 1, "", "text", "") for at in range(length)))
