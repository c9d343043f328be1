"""Leaving out the records that decisions name. A trial pass has found out which they are."""

from collections.abc import Iterable

from ...mappings.errors import SkippedRecord
from ...mappings.foresight import WHOLE
from .passage import Passage


class SkippedByDecision(SkippedRecord):
    """Such a record is kept in the report, as it was read."""


def skip_decided(passage: Passage) -> None:
    foresight = passage.journal.decisions.foresight
    if cause := foresight.left_out.get((passage.number, WHOLE)):
        raise SkippedByDecision(cause)
    for part, entry in enumerate(passage.entries):
        link = entry.record.first("004").strip() if entry.record.kind == "holdings" else ""
        if part == 0 and (cause := foresight.titles_left_out.get(link)):
            raise SkippedByDecision(cause)
        entry.skipped |= (passage.number, part) in foresight.left_out


def excuse_faults(passages: Iterable[Passage]) -> None:
    """A record that is to be left out anyway is not rejected."""
    for passage in passages:
        left_out = passage.error and passage.journal.decisions.foresight.left_out
        if left_out and (cause := left_out.get((passage.number, WHOLE))):
            passage.error = SkippedByDecision(cause)
