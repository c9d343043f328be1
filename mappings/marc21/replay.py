"""Writing the rows that, once played, give a known result."""

from collections.abc import Callable
from itertools import zip_longest

from ..changes import FIELD_ORDER, Journal, Place
from .layout import Element, Layout, layout_of, position_of
from .playing import play
from .record import Record

RuleFor = Callable[[Element | None, str, str], str]


def log_positions(
    layout: Layout, before: str, after: str, occurrence: int, rule_for: RuleFor, journal: Journal
) -> None:
    """Write a row for each element in which two values of a fixed field differ."""
    shared = min(len(before), len(after))
    for element in layout.elements:
        old, new = element.of(before[:shared]), element.of(after[:shared])
        if old != new and element.type != "length":
            journal.record(
                rule_for(element, old, new), "applied", element.place(occurrence), old, new
            )
    if len(before) != len(after):
        position = position_of(shared, max(len(before), len(after)))
        place = Place(layout.tag, position, "Length", occurrence)
        old, new = before[shared:], after[shared:]
        journal.record(rule_for(None, old, new), "applied", place, old, new)


def log_field(
    tag: str,
    versions: tuple[list[str], list[str]],
    kind: str,
    rule_for: RuleFor,
    journal: Journal,
) -> None:
    """Write the rows that turn one list of a tag's fields into another."""
    pairs = list(enumerate(zip_longest(*versions, fillvalue="")))
    if len(versions[0]) > len(versions[1]):
        pairs.reverse()  # removing the last first keeps the earlier occurrences' numbers
    for occurrence, (before, after) in pairs:
        if before == after:
            continue
        layout = layout_of(tag, before, kind)
        if layout and before and after and max(len(before), len(after)) <= layout.length:
            log_positions(layout, before, after, occurrence, rule_for, journal)
        else:
            place = Place(tag, "", "Field", occurrence)
            journal.record(rule_for(None, before, after), "applied", place, before, after)


def log_order(
    record: Record, arrange: Callable[[list[str]], list[str]], rule: str, journal: Journal
) -> None:
    """Write a row if the fields, once this stage's rows are played, still need reordering."""
    replayed = record.copy()
    play(replayed, [c for c in journal.changes if c.stage == journal.stage and not c.position])
    tags = arrange(replayed.tags)
    if replayed.tags != tags:
        journal.record(rule, "applied", FIELD_ORDER, " ".join(replayed.tags), " ".join(tags))
