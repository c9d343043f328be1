"""What can be derived: each subject's clues, and its position in each kind of 008."""

from functools import cache
from typing import NamedTuple

from ...kinds import family_of
from ...marc21.layout import BLANK, Element, layout_008, span_of
from ...marc21.record import Record
from . import readings
from .clues import Clue, Reading, Words, having
from .dates import dates_of
from .derived import Derived
from .places import place_of

# Within a subject, the better evidence comes first.
CLUES: dict[str, tuple[Clue, ...]] = {
    "dates": (Reading(dates_of, lambda _, among: among),),
    "place": (Reading(place_of, lambda _, among: among),),
    "language": (Reading(readings.language, having("041")),),
    "illustrations": (Words("derive.illustrations"),),
    "bibliographies": (Words("derive.bibliographies"),),
    "conference": (Words("derive.conference.meeting"), Words("derive.conference.subject")),
    "index": (Words("derive.index"),),
    "biography": (Reading(readings.biography, readings.BIOGRAPHICAL.suspects),),
    "government": (Reading(readings.government_number, having("074", "086")),),
    "form": (
        Words("derive.form.carrier"),
        Reading(readings.physical_form, readings.may_show_form),
        Reading(readings.medium, readings.MEDIUM.suspects),
    ),
    "frequency": (Words("derive.frequency"),),
    "relief": (Words("derive.relief"),),
    "subdivision": (Reading(readings.subdivision, having("781")),),
}

_POSITIONS = {
    "bibliographic": {"06-14": "dates", "15-17": "place", "35-37": "language"},
    "books": {
        "18-21": "illustrations",
        "23": "form",
        "24-27": "bibliographies",
        "28": "government",
        "29": "conference",
        "31": "index",
        "34": "biography",
    },
    "continuing": {"18": "frequency", "23": "form", "28": "government", "29": "conference"},
    "maps": {"18-21": "relief", "28": "government", "29": "form", "31": "index"},
    "music": {"23": "form"},
    "visual": {"28": "government", "29": "form"},
    "computer": {"23": "form", "28": "government"},
    "mixed": {"23": "form"},
    "authority": {"06": "subdivision"},
}
_ELECTRONIC = {"s": "oq", "o": "s", "q": "s"}  # s is the older, broader code for both others


class Target(NamedTuple):
    """Where a subject is coded. Only the dates take more than one element."""

    subject: str
    position: str
    span: slice
    elements: tuple[Element, ...]

    def derive(self, record: Record, among: frozenset[str] = frozenset()) -> Derived | None:
        """The code that the record shows, if it is one of `among` where that is given."""
        if self.subject == "place":
            return place_of(record, among)
        for clue in CLUES[self.subject]:
            if (found := clue.read(record)) and found.value:
                fits = self.subject == "dates" or self.elements[0].allows(found.value)
                return found if fits and (not among or found.value in among) else None
        return None

    def agrees(self, derived: str, coded: str) -> bool:
        """Whether a cataloguer's value bears a derived one out. It may have further codes."""
        if self.elements[0].type == "codes":
            return set(derived) - {BLANK} <= set(coded)
        return derived == coded or (
            self.subject == "form" and coded in _ELECTRONIC.get(derived, "")
        )


@cache
def targets(kind: str) -> tuple[Target, ...]:
    positions = _POSITIONS.get(family_of(kind), {}) | _POSITIONS.get(kind, {})
    spans = {position: span_of(position) for position in sorted(positions)}
    return tuple(
        Target(positions[position], position, slice(*span), layout_008(kind).within(*span))
        for position, span in spans.items()
    )
