"""A chunk's copies as rows for the ledger."""

from ....mappings.copies.layout import Piece
from ....mappings.copies.tally import CopyTally, Listed
from ....mappings.errors import SkippedRecord
from ....mappings.marc21.entry import Entry
from ...ledger.rows import Rows
from ..passage import Work

REJECTED = "Its record was rejected."
SKIPPED = "Its record was skipped."


def add_line(rows: Rows, place: tuple[int, int], title_id: str, nth: int, listed: Listed) -> None:
    copy, piece, outcome, reason, holdings, _ = listed
    source = "" if outcome == "carried" else piece.source
    item = f"{place[0]}-{place[1]}-{nth}"
    rows.copies += (*place, title_id, *copy, outcome, reason, holdings, item, source)


class CopyRows:
    def __init__(self) -> None:
        self._listed: list[Listed] = []
        self._stating: list[Piece] = []

    def add(
        self, rows: Rows, number: int, part: int, entry: Entry, error: Exception | None
    ) -> None:
        """With an `error`, the record was not written after all."""
        record, place = entry.record, (number, part)
        is_holdings = record.kind == "holdings"
        title_id = record.first("004").strip() if is_holdings else record.id
        agency = record.first("003")
        for nth, listed in enumerate(entry.copies, 1):
            if error and listed.outcome == "carried":
                listed = Listed(listed.copy, listed.piece, "left", REJECTED)
                if isinstance(error, SkippedRecord):
                    listed = listed._replace(outcome="skipped", reason=SKIPPED)
            if listed.claim:
                rows.claims[listed.claim] = (*place, agency, len(self._listed))
            add_line(rows, place, title_id, nth, listed)
            self._listed.append(listed)
        if error or entry.skipped:
            return
        self._stating += entry.stating
        if entry.claim:
            rows.claims[entry.claim] = (*place, agency, None)
        if entry.hidden and not is_holdings and not entry.merged_into:
            rows.hidden += place
        for holdings in entry.bound_into:
            rows.bound += (holdings, title_id)

    def finish(self, tally: CopyTally, work: Work) -> None:
        if work.setup:
            tally.count(work.setup, self._listed, self._stating)
        self._listed, self._stating = [], []
