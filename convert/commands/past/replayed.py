"""What a run made of a record, worked out again from the input and the ledger's rows."""

from typing import NamedTuple

from ....mappings.errors import ForeignProfile
from ....mappings.marc21.entry import Entry
from ....mappings.marc21.playing import play
from ....mappings.marc21.record import Record
from .past_run import PastRun, Raw


class Replayed(NamedTuple):
    before: Record  # as read or mapped
    entry: Entry  # as it went to the writer
    after: Record


def replayed(run: PastRun, raw: Raw) -> list[Replayed]:
    """One for each MARC record that an input record makes."""
    try:
        entries = run.parser(raw).entries(raw.data, raw.key[0])
    except ForeignProfile:
        return []
    found = []
    for part, entry in enumerate(entries):
        before, rows = entry.record.copy(), run.ledger.changes_of(raw.key[0], part)
        play(entry.record, [row for row in rows if row.stage == "clean"])
        entry.journal.changes = [row for row in rows if row.stage != "write"]
        after = entry.record.copy()
        play(after, [row for row in rows if row.stage == "write"])
        found.append(Replayed(before, entry, after))
    return found
