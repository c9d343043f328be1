"""What the rules saw in a stretch of an 008: for the counts, and for the screens."""

from collections.abc import Iterable
from functools import lru_cache

from ...marc21.layout import BLANK, FILL, Element, span_of
from .blanks import meaningful_blanks


def is_wrong(element: Element, value: str) -> bool:
    """Whether a value is no code, or that of a country or language that split."""
    former = element.obsolete.get(value)
    return bool(former.candidates) if former else element.state(value) == "invalid"


def is_unfilled(value: str) -> bool:
    return FILL in value and not value.strip(BLANK + FILL)


def bits_of(positions: Iterable[str]) -> int:
    """A set of positions as a number, with a bit for each character of the 008."""
    bits = 0
    for start, end in map(span_of, positions):
        bits |= (1 << end) - (1 << start)
    return bits


class Census:
    """`keys` go into the counts. The rest are positions, as `bits_of` gives them."""

    __slots__ = ("asserting", "cleared", "coded", "keys", "unfilled", "wrong")

    def __init__(
        self, kind: str, seen: tuple[tuple[str, str], ...], wrong: int, unfilled: int
    ) -> None:
        self.keys = [(kind, *each) for each in seen]
        self.asserting = bits_of(position for position, state in seen if state == "asserting")
        self.cleared = bits_of(position for position, state in seen if state == "cleared")
        coded = (position for position, state in seen if state in ("coded", "obsolete"))
        self.coded = bits_of(set(coded) & meaningful_blanks(kind).keys())
        self.wrong, self.unfilled = wrong, unfilled


# Stretches differ far more often than their censuses do, and equal ones are counted as one.
census_of = lru_cache(maxsize=4096)(Census)
