"""Blanks with a meaning: which they are, and clearing them when the library says so."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ...errors import MarcferryError
from ...kinds import KINDS, family_of
from ...marc21.layout import FILL, Element
from ...site import Clearing
from ...tables import table
from .draft import Draft

ADVISED = "advised"  # among the positions to clear: those that the evidence says to


class MeaningfulBlank(NamedTuple):
    test: str
    inferred: bool


@cache
def meaningful_blanks(kind: str) -> dict[str, MeaningfulBlank]:
    """The positions of this kind's 008 in which a blank asserts something."""
    found = {}
    for name in (kind, family_of(kind)):
        entry = table("rules/fixed/blanks").get(name, {})
        for position, test in entry.get("position", {}).items():
            found[position] = MeaningfulBlank(test, position in entry.get("inferred", ()))
    return dict(sorted(found.items()))


def is_seldom_coded(kind: str) -> bool:
    return bool(table("rules/fixed/blanks").get(kind, {}).get("seldom_coded"))


def clearable_position(text: str) -> str:
    """A position as a user typed it (6, 06, 008/06), in MARC's notation."""
    known = sorted({position for kind in KINDS for position in meaningful_blanks(kind)})
    position = "-".join(part.zfill(2) for part in text.strip().removeprefix("008/").split("-"))
    if position not in known:
        raise MarcferryError(
            f'"{text}" is not a position in which a blank has a meaning. '
            f"Those are {', '.join(known)}; or write all, or advised."
        )
    return position


def clearing_of(option: str | Iterable[str]) -> tuple[Clearing, ...]:
    """What `--clear-blanks` asks for: all, advised, or a list of positions."""
    words = [word.strip() for word in (option.split(",") if isinstance(option, str) else option)]
    if "all" in words:
        return (Clearing(),)
    positions = frozenset(w if w == ADVISED else clearable_position(w) for w in words if w)
    return (Clearing(positions),) if positions else ()


def clear_blanks(draft: Draft) -> list[Element]:
    """Clear the blanks asked for, and return all that asserted something on arrival."""
    wanted = draft.context.to_clear
    kind, policy = draft.layout.kind, draft.journal.policy
    rule = f"blank.clear.{kind}"
    asserting = [
        element
        for element, value in draft.values.items()
        if element.position in meaningful_blanks(kind)
        and not value.strip(" ")
        and element not in draft.produced
    ]
    if wanted is None:
        return asserting
    if ADVISED in wanted:
        wanted |= policy.advised
    for element in asserting:
        blank, fill = draft.values[element], FILL * element.width
        decision = policy.verdict(rule, element.position, blank, fill, "008")
        switch = policy.switch(rule)
        asked = element.position in wanted if switch is None else switch
        if typed := policy.typed(rule, element.position, blank, fill, "008"):
            draft.journal.record_typed(rule, element.place(), blank, typed)
        elif decision.accept if decision else asked:
            draft.journal.record(rule, "applied", element.place(), blank, fill)
            draft.values[element] = fill
        elif decision and (asked or decision.id):
            draft.journal.record(rule, "declined", element.place(), blank, fill)
    return asserting
