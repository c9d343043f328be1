"""Trying an edit on a run's own records, without writing anything."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from ....mappings.changes import Journal
from ....mappings.errors import RecordError
from ....mappings.marc21.record import Record
from ....mappings.rules.edits.edit import Edit
from .. import opened
from ..catalogue.raw_records import inputs_from
from ..pages.sides import Pair, fields_of, side_by_side

_SECONDS, _EXAMPLES, _LINES_AN_EXAMPLE = 0.4, 5, 8


class Example(NamedTuple):
    heading: str
    pairs: list[Pair]  # the fields that differ
    findings: list[str]


class Trial(NamedTuple):
    tried: int
    changed: int  # records
    reported: int  # records in which the edit found something that it could not do
    examples: list[Example]
    next: int | None  # the record with which to go on


def try_out(edits: Sequence[Edit], start: int) -> Trial:
    """The last of the edits, on what the others leave."""
    opened.catalogue().need("records")
    run, deadline = opened.past_run(), time.monotonic() + _SECONDS
    tried, changed, reported, examples = 0, 0, 0, list[Example]()
    for raw in inputs_from(opened.ledger(), start):
        if tried and time.monotonic() > deadline:
            return Trial(tried, changed, reported, examples, raw.key[0])
        tried += 1
        try:
            entries = run.parser(raw).entries(raw.data)
        except RecordError:
            continue
        statuses = set[str]()
        for entry in entries:
            before, journal = _edited(entry.record, edits)
            statuses |= {row.status for row in journal.changes}
            if journal.changes and len(examples) < _EXAMPLES:
                examples.append(_example(before, entry.record, journal))
        changed += "applied" in statuses
        reported += "finding" in statuses
    return Trial(tried, changed, reported, examples, None)


def _edited(record: Record, edits: Sequence[Edit]) -> tuple[Record, Journal]:
    """The record as the last edit met it, and that edit's rows."""
    for earlier in edits[:-1]:
        earlier.apply(record, Journal())
    before, journal = record.copy(), Journal()
    edits[-1].apply(record, journal)
    return before, journal


def _example(before: Record, after: Record, journal: Journal) -> Example:
    pairs = [pair for pair in side_by_side(fields_of(before), fields_of(after), []) if pair.differs]
    findings = [
        f"“{row.before}” is not in the table yet." if row.rule == "lookup.missing" else row.reason
        for row in journal.changes
        if row.status == "finding"
    ]
    heading = before.heading or before.id
    return Example(heading, pairs[:_LINES_AN_EXAMPLE], [*dict.fromkeys(findings)][:3])
