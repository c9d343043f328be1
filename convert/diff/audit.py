"""Holding differences against the ledger rows that should account for them.

The rows are played over the record as it was. Whatever then still differs from the record as it
is, nothing explains. So a row never excuses more than the exact change that it states.
"""

from dataclasses import replace

from ...mappings.catalogue import rules
from ...mappings.changes import Change
from ...mappings.marc21.encoding import DOUBTS
from ...mappings.marc21.layout import span_of
from ...mappings.marc21.record import Record
from ...mappings.marc21.replay import is_replayable, redo
from .compare import compare
from .difference import Difference
from .view import Lens


def audit(before: Record, after: Record, rows: list[Change], lens: Lens) -> list[Difference]:
    expected = before.copy()
    if any(row.rule == "encoding.unmappable" for row in rows):
        lens = replace(lens, bad_bytes=False)
    # What reading did, it has just done again.
    played = [
        row for row in rows if row.stage != "read" and is_replayable(row) and redo(expected, row)
    ]
    exact = replace(lens, with_label=True)
    unexplained = compare(exact.view(expected), exact.view(after))
    differences = []
    for found in compare(lens.view(before), lens.view(after)):
        twin = next((other for other in unexplained if _same_outcome(found, other)), None)
        if twin:
            unexplained.remove(twin)
            differences.append(found)
        else:
            differences.append(found._replace(rule=_rules_behind(found, played)))
    if lens.doubts:
        differences += _misreadings(before, after, rows)
    return differences + [
        other._replace(before_meaning="as the ledger has it") for other in unexplained
    ]


def _misreadings(before: Record, after: Record, rows: list[Change]) -> list[Difference]:
    """The audit reads BEFORE as the run did, so where that was in doubt, agreeing proves nothing.

    Bytes that were kept as they were are beyond doubt, and so is a loss that has its own row.
    """
    lost = {(row.field, row.occurrence) for row in rows if row.rule == "encoding.unmappable"}
    doubts = [row for row in rows if row.rule in DOUBTS]
    only_damaged = len(doubts) == 1 and (doubts[0].field, doubts[0].occurrence) in lost
    if before.encoding == after.encoding or only_damaged:
        doubts = []
    doubts += [row for row in rows if row.rule == "encoding.overruled"]
    return [Difference("doubtful reading", before=row.before, after=row.reason) for row in doubts]


def _same_outcome(found: Difference, other: Difference) -> bool:
    return (found.field, found.position, found.after) == (
        other.field,
        other.position,
        other.after,
    ) and (found.after != "" or found.before == other.before or found.position[:1].isdigit())


def _rules_behind(found: Difference, played: list[Change]) -> str:
    rows = [row for row in played if _touches(row, found)]
    # Fields that were added, changed or moved can leave others aligned differently.
    rows = rows or [row for row in played if not row.position and not found.position[:1].isdigit()]
    return ", ".join(dict.fromkeys(row.rule for row in rows))


def _touches(row: Change, found: Difference) -> bool:
    effect = rules()[row.rule].effect
    if effect == "order":
        return found.kind == "moved"
    if effect == "tag":
        return found.field in (row.before, row.after)
    if row.field != found.field or not (row.position and found.position[:1].isdigit()):
        return row.field == found.field and found.kind != "moved"
    (start, end), (other_start, other_end) = span_of(row.position), span_of(found.position)
    return start < other_end and other_start < end
