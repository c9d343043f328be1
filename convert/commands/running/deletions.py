"""Saying that the input deletes records, since a deletion with no fields reaches no output."""

from collections.abc import Iterator

from ...ledger.queries import Ledger
from ...visible import counted

_SHOWN = 5
_DELETIONS = """
    SELECT id, record FROM rejections
    WHERE outcome = 'skipped' AND cause LIKE '% reports it as deleted%'
"""
_STILL_WRITTEN = f"""
    SELECT DISTINCT records.id FROM records JOIN ({_DELETIONS}) AS deletions
    ON deletions.id = records.id AND deletions.record > records.record
    WHERE part = 0 AND outcome = 'written' AND records.id != '' ORDER BY records.record
"""


def deletion_notes(ledger: Ledger) -> Iterator[str]:
    [[count]] = ledger.rows(f"SELECT count(*) FROM ({_DELETIONS})")
    if not count:
        return
    yield f"The input has {counted(count, 'deletion')} with no record, counted as skipped"
    if written := [record_id for [record_id] in ledger.rows(_STILL_WRITTEN)]:
        named = ", ".join(written[:_SHOWN]) + ", ..." * (len(written) > _SHOWN)
        yield (
            f"The output has {counted(len(written), 'record')} that the input later deletes: "
            f"{named}. To leave one out, give it the decision skip"
        )
