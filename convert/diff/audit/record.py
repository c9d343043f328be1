"""Holding one record's differences against the ledger rows that should account for them.

The rows are played over the record as it was. Whatever then still differs from the record as it
is, nothing explains. So a row never excuses more than the exact change that it states.
"""

from collections import defaultdict, deque
from collections.abc import Sequence
from functools import cache

from ....mappings.changes import Change
from ....mappings.marc21.encoding import DOUBTS, exact_texts
from ....mappings.marc21.layout import span_of
from ....mappings.marc21.playing import UNMAPPABLE, effect_of, play
from ....mappings.marc21.record import Record
from ..compare import compare
from ..difference import MISFIT, Difference
from ..view import Lens


class Audited:
    """`lens` must count Leader/09."""

    def __init__(self, before: Record, after: Record, rows: Sequence[Change], lens: Lens) -> None:
        self._before, self._after, self._lens = before, after, lens
        expected = before.copy()
        # What reading did, it has just done again.
        self._done, misfits, _ = play(expected, [row for row in rows if row.stage != "read"])
        self._unexplained: list[Difference] = []
        if lens.is_exact_copy(expected, after):
            after.encoding = expected.encoding  # which a short file may not show
        else:
            self._unexplained = compare(lens.view(expected), lens.view(after))
        self._faults = list(map(_as_misfit, misfits))
        if rows and lens.doubts:
            self._faults += _doubts(before, after, rows)

    @property
    def passes(self) -> bool:
        return not (self._unexplained or self._faults)

    def rules(self) -> set[str]:
        """Those that explain a difference, in a record that passes."""
        if self._lens.ignore:
            return {rule for each in self.differences() for rule in each.rule.split(", ")}
        if not self._done or self._lens.is_exact_copy(self._before, self._after):
            return set()
        return {row.rule for row in self._done}

    def differences(self) -> list[Difference]:
        if self.passes and not self._done:
            return []
        waiting: dict[tuple[str, ...], deque[int]] = defaultdict(deque)
        for at, other in enumerate(self._unexplained):
            waiting[_outcome(other)].append(at)
        before, listed, rules_behind = self._before.copy(), set(), cache(self._rules_behind)
        differences = [_as_loss(row) for row in self._done if row.rule == UNMAPPABLE]
        lost = {row.before for row in self._done if row.rule == UNMAPPABLE}
        for index, text in enumerate(exact_texts(before) if lost else ()):
            if text in lost:  # which has just been listed
                before.set(index, before.text(index))
        for found in compare(self._lens.view(before), self._lens.view(self._after)):
            if twins := waiting.get(_outcome(found)):
                listed.add(twins.popleft())
                differences.append(found)
            else:
                rules = rules_behind(found.field, found.position, found.kind == "moved")
                differences.append(found._replace(rule=rules))
        differences += self._faults
        return differences + [
            other._replace(before_meaning="as the ledger has it")
            for at, other in enumerate(self._unexplained)
            if at not in listed
        ]

    def _rules_behind(self, field: str, position: str, is_move: bool) -> str:
        rows = [row for row in self._done if _touches(row, field, position, is_move)]
        if not (rows or position[:1].isdigit()):
            # Fields that were added, changed or moved can leave others aligned differently.
            rows = [row for row in self._done if not row.position]
        return ", ".join(dict.fromkeys(row.rule for row in rows or self._done))


def _as_loss(row: Change) -> Difference:
    return Difference("lost bytes", before=f"{row.field} {row.before}", rule=row.rule)


def _as_misfit(row: Change) -> Difference:
    values = row.before, row.after
    return Difference(MISFIT, row.field, row.position, row.element, *values, "", row.rule)


def _doubts(before: Record, after: Record, rows: Sequence[Change]) -> list[Difference]:
    """The audit reads BEFORE as the run did, so where that was in doubt, agreeing proves nothing.

    Bytes that were kept as they were are beyond doubt, and so is a loss that has its own row.
    """
    rows = [row for row in rows if row.rule.startswith("encoding.")]
    lost = {(row.field, row.occurrence) for row in rows if row.rule == UNMAPPABLE}
    doubts = [row for row in rows if row.rule in DOUBTS]
    only_damaged = len(doubts) == 1 and (doubts[0].field, doubts[0].occurrence) in lost
    if before.encoding == after.encoding or only_damaged:
        doubts = []
    doubts += [row for row in rows if row.rule == "encoding.overruled"]
    return [Difference("doubtful reading", before=row.before, after=row.reason) for row in doubts]


def _outcome(found: Difference) -> tuple[str, ...]:
    """What a difference comes to. A removal is known by what was removed."""
    is_removal = not (found.after or found.position[:1].isdigit())
    return found.field, found.position, found.after, found.before if is_removal else ""


def _touches(row: Change, field: str, position: str, is_move: bool) -> bool:
    match effect_of(row.rule):
        case "order":
            return is_move
        case "tag":
            return field in (row.before, row.after)
        case "move":
            return field in (row.field, row.after[:3])
    if row.field != field or not (row.position and position[:1].isdigit()):
        return row.field == field and not is_move
    (start, end), (other_start, other_end) = span_of(row.position), span_of(position)
    return start < other_end and other_start < end
