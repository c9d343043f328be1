"""What a run made of a record, worked out again from the input and the ledger's rows."""

from typing import NamedTuple

from ....mappings.changes import Change
from ....mappings.errors import ForeignProfile
from ....mappings.marc21.entry import Entry
from ....mappings.marc21.record import Record
from ....mappings.marc21.replay import is_replayable, redo
from .past_run import PastRun, Raw


class Replayed(NamedTuple):
    before: Record  # as read or mapped
    entry: Entry  # as it went to the writer
    after: Record


def replayed(run: PastRun, raw: Raw) -> list[Replayed]:
    """One for each MARC record that an input record makes."""
    try:
        entries = run.parser(raw).entries(raw.data)
    except ForeignProfile:
        return []
    found = []
    for part, entry in enumerate(entries):
        before, rows = entry.record.copy(), run.ledger.changes_of(raw.key[0], part)
        _play(entry.record, rows, "clean")
        entry.journal.changes = [row for row in rows if row.stage != "write"]
        found.append((before, entry, rows))
    for _, entry, _ in found:
        _seal(entry)
    return [
        Replayed(before, entry, _play(entry.record.copy(), rows, "write"))
        for before, entry, rows in found
    ]


def _seal(entry: Entry) -> None:
    """Fill the local field. Where a mapping logs that, its row has been played already."""
    if entry.seal:
        played, logged = entry.record.copy(), len(entry.journal.changes)
        entry.seal()
        if any(map(is_replayable, entry.journal.changes[logged:])):
            entry.record = played


def _play(record: Record, rows: list[Change], stage: str) -> Record:
    for row in rows:
        if row.stage == stage and is_replayable(row):
            redo(record, row)
    return record
