"""The position rules, run over one stretch of a fixed field.

A stretch is as much as a rule may need to relate one position to another. Its result depends only
on its text, a small context and the decisions, and catalogues repeat themselves, so each result is
worked out once and remembered.
"""

from collections.abc import Callable

from ...changes import Change, Journal
from ...decisions import Policy
from ...marc21.dates import is_date
from ...marc21.layout import ENTERED, FILL, Layout
from . import codes, dates, notation
from .biography import move_biography
from .blanks import clear_blanks
from .census import Census, bits_of, census_of, is_unfilled, is_wrong
from .draft import Context, Draft

# In order: how a value is written, then what particular codes became, then the general cases.
NOTATION_RULES = (notation.placeholders, notation.question_marks)
POSITION_RULES: tuple[Callable[[Draft], None], ...] = (
    codes.constants,
    *NOTATION_RULES,
    notation.spelling,
    codes.national_libraries,
    codes.authority_codes,
    codes.map_formats,
    move_biography,
    dates.date_entered,
    dates.type_of_date,
    codes.successors,
    codes.undefined_positions,
    codes.invalid_codes,
)
RULES_007: tuple[Callable[[Draft], None], ...] = (
    *NOTATION_RULES,
    notation.spelling,
    codes.undefined_in_007,
    codes.obsolete_in_007,
    codes.invalid_codes,
)
_MOST_REMEMBERED = 20_000


class Cleaned:
    """What the rules made of one stretch. `text` counts only if there are changes."""

    __slots__ = ("census", "changes", "text")

    def __init__(self, text: str, changes: list[Change], census: Census) -> None:
        self.text, self.changes, self.census = text, changes, census


class Stretch(dict[str, Cleaned]):
    """The results for one span under one set of circumstances, by the span's text."""

    __slots__ = ("_context", "_elements", "_layout", "_policy", "_true_date", "span")

    def __init__(self, layout: Layout, span: slice, context: Context, policy: Policy) -> None:
        self._layout, self.span, self._context, self._policy = layout, span, context, policy
        self._elements = layout.within(span.start, span.stop)
        self._true_date: Cleaned | None = None

    def __missing__(self, text: str) -> Cleaned:
        if len(self) >= _MOST_REMEMBERED:
            self.clear()
        if self._layout.tag == "008" and self.span == ENTERED and is_date(text):
            # There are too many days to take each through the rules, which leave them all alone.
            cleaned = self._true_date = self._true_date or self._cleaned(text)
        else:
            cleaned = self._cleaned(text)
        self[text] = cleaned
        return cleaned

    def _cleaned(self, text: str) -> Cleaned:
        layout, whole = self._layout, " " * self.span.start + text
        arrived = {element: whole[element.start : element.end] for element in self._elements}
        draft = Draft(layout, arrived.copy(), self._context, Journal.under(self._policy, "clean"))
        for rule in RULES_007 if layout.tag == "007" else POSITION_RULES:
            rule(draft)
        asserting = clear_blanks(draft) if layout.tag == "008" else []
        seen: list[tuple[str, str]] = [
            (
                element.position,
                element.state(value) if draft.values[element] == value else "changed",
            )
            for element, value in arrived.items()
        ]
        seen += [(element.position, "asserting") for element in asserting]
        seen += [(e.position, "cleared") for e in asserting if draft.values[e].startswith(FILL)]
        unfilled = bits_of(e.position for e, value in draft.values.items() if is_unfilled(value))
        census = census_of(layout.kind, tuple(seen), _wrong_positions(draft), unfilled)
        return Cleaned("".join(draft.values.values()), draft.journal.changes, census)


def _wrong_positions(draft: Draft) -> int:
    """Those that are wrong, or were until they were made fill. A blank Date 1 may be."""
    made_fill = [row.position for row in draft.journal.changes if row.rule == "code.invalid"]
    return bits_of(made_fill) | bits_of(
        element.position
        for element, value in draft.values.items()
        if is_wrong(element, value) or (element.position, value) == ("07-10", dates.NO_DATE)
    )
