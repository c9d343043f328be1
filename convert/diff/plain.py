"""The differences between two indexed files, where no ledger explains any."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from ...mappings.marc21.record import Record
from ..formats.files.limits import MIB
from ..pipeline.chunks import batched
from ..pipeline.workers import Workers
from .compare import compare
from .difference import Difference, of_record
from .findings import Findings, Verdicts
from .index import Index
from .indexing import BEFORE, unpacked
from .view import Lens

_MOST_PAIRS, _MOST_BYTES = 500, MIB  # in one task for a worker


class _Stored(NamedTuple):
    """A record as the index has it."""

    content: bytes
    number: int
    id: str
    unread: str


_Pair = tuple[_Stored, _Stored]


def gather(findings: Findings, index: Index, workers: Workers) -> None:
    for verdicts in _alone(index):
        findings.keep(verdicts)
    [(pairs,)] = index.rows("SELECT count(*) FROM pairs")
    tasks = batched(_unlike_pairs(index), _size, _MOST_PAIRS, _MOST_BYTES)
    for task, verdicts in workers.in_order(partial(_compare_all, findings.lens), tasks):
        findings.keep(verdicts)
        pairs -= len(task)
    findings.counts["identical"] += pairs


def _heading(record: object) -> str:
    return record.heading if isinstance(record, Record) else ""


def _alone(index: Index) -> Iterator[Verdicts]:
    """On each record that cannot be read, or has no partner."""
    query = """
        SELECT NULL, side, number, id, 'unreadable record', '', why FROM unreadable
        UNION ALL SELECT seq, side, number, id, kind, rule, ''
        FROM unpaired JOIN records USING (seq) ORDER BY 1
    """
    for seq, side, number, record_id, kind, rule, why in index.rows(query):
        heading = _heading(seq and index.record(seq))
        found, verdicts = Difference(kind, rule=rule, id=record_id, heading=heading), Verdicts()
        if side == BEFORE:
            found = found._replace(before=why, before_record=number)
        else:
            found = found._replace(after=why, after_record=number)
        verdicts.add("identical" if rule else "unexplained", [found])
        if rule and side != BEFORE:  # two twins count as one
            verdicts.counts.clear()
        yield verdicts


def _unlike_pairs(index: Index) -> Iterator[_Pair]:
    query = """
        SELECT b.start, b.size, b.number, b.id, b.unread, a.start, a.size, a.number, a.id, a.unread
        FROM pairs JOIN records AS b ON b.seq = before JOIN records AS a ON a.seq = after
        WHERE b.digest != a.digest OR b.unread != a.unread ORDER BY before
    """
    for row in index.rows(query):
        before, after = (_Stored(index.content(*one[:2]), *one[2:]) for one in (row[:5], row[5:]))
        yield before, after


def _size(pair: _Pair) -> int:
    return len(pair[0].content) + len(pair[1].content)


def _compare_all(lens: Lens, pairs: list[_Pair]) -> Verdicts:
    verdicts = Verdicts()
    for old, new in pairs:
        before, after = unpacked(old.content), unpacked(new.content)
        found = compare(lens.view(before), lens.view(after))
        if old.unread != new.unread:
            found.append(Difference("unmapped data", before=old.unread, after=new.unread))
        found = of_record(found, old.id, _heading(before), old.number, new.number)
        verdicts.add("unexplained" if found else "identical", found)
    return verdicts
