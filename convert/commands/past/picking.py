"""Undoing only some of a record's rows: each field must go back among those that stay."""

from collections.abc import Callable, Iterable

from ....mappings.changes import Change
from ....mappings.marc21.playing import effect_of


def parted(
    rows: Iterable[Change], is_last: Callable[[Change], bool]
) -> tuple[list[Change], list[Change]]:
    """The rows in two lots, with the indexes that they would have had in that order."""
    first: list[Change] = []
    last: list[Change] = []
    for row in rows:
        if is_last(row):
            last.append(row)
        else:
            first.append(_brought_forward(row, last) if last and _growth(row) else row)
    return first, last


def _growth(row: Change) -> int:
    """1 if it adds a field at a known place, and -1 if it removes one."""
    if row.field_index < 0 or effect_of(row.rule) != "value" or (row.before and row.after):
        return 0
    return 1 if row.after else -1


def _brought_forward(other: Change, earlier: list[Change]) -> Change:
    """The row as it would be ahead of the earlier ones, which are renumbered."""
    index, growth = other.field_index, _growth(other)
    for at in reversed(range(len(earlier))):
        row = earlier[at]
        if not (own_growth := _growth(row)):
            continue
        # A field added in the gap that a removed one left stands first if its tag is lower.
        wins_tie = growth > 0 and (own_growth > 0 or other.field < row.field)
        if index < row.field_index or (index == row.field_index and wins_tie):
            earlier[at] = row._replace(field_index=row.field_index + growth)
        else:
            index -= own_growth
    return other._replace(field_index=index)
