"""A stretch of a fixed field while the rules work on it."""

from typing import NamedTuple

from ...changes import Journal
from ...marc21.layout import Element, Layout


class Context(NamedTuple):
    """All that the position rules know about the rest of the record."""

    placeholders: str  # the characters that stand for a blank in this field
    serial: bool | None = None  # None if the Leader says neither serial nor monograph
    has_items: bool = False
    # The blanks that options ask to clear; None if the site puts this record out of reach.
    to_clear: frozenset[str] | None = None
    h_is_biography: bool = False  # in the nature of contents; set only where there is an h


class Draft:
    """Rules read values from a draft and change them through it, so none goes unrecorded."""

    def __init__(
        self, layout: Layout, values: dict[Element, str], context: Context, journal: Journal
    ) -> None:
        self.layout = layout
        self.values = values
        self.context = context
        self.journal = journal
        self.handled: set[Element] = set()  # a rule has spoken, so general ones need not
        self.produced: set[Element] = set()  # blanks made from a real code
        self._homes = {element.home: element for element in values if layout.tag != "LDR"}
        self._unsound = [
            element for element, value in values.items() if not element.is_sound(value)
        ]

    def find(self, home: str) -> Element | None:
        """The element that has this position in the 008, if it is part of this stretch."""
        return self._homes.get(home)

    def change(self, rule: str, element: Element, after: str, why: str = "") -> bool:
        before = self.values[element]
        if before == after:
            return False
        done = self.journal.offer(rule, element.place(), before, after, why)
        if done:
            self.values[element] = after
            if not after.strip() and rule != "blank.placeholder":
                self.produced.add(element)
        else:
            self.handled.add(element)
        return done

    def report(self, rule: str, element: Element, why: str = "") -> None:
        self.journal.offer(rule, element.place(), self.values[element], "", why)
        self.handled.add(element)

    def open_values(self) -> list[tuple[Element, str]]:
        """The values that arrived with something amiss, until a rule has the last word."""
        if not self._unsound:
            return []
        return [(e, self.values[e]) for e in self._unsound if e not in self.handled]
