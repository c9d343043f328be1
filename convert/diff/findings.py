"""The differences between two indexed files, found and kept for printing."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from ...mappings.changes import Change
from ...mappings.marc21.record import Record
from ..formats.files.limits import MIB
from ..ledger.database import insert_values
from ..ledger.queries import Ledger
from ..pipeline.chunks import batched
from ..pipeline.workers import Workers
from .audit import audit
from .compare import compare
from .difference import Difference, where
from .index import Index
from .indexing import BEFORE, unpacked
from .view import Lens

_COLUMNS = ", ".join(f'"{name}"' for name in Difference._fields)
_MOST_PAIRS, _MOST_BYTES = 500, MIB  # in one task for a worker


class Place(NamedTuple):
    """A line of the summary."""

    field: str
    position: str
    element: str
    kind: str
    rule: str
    number: int

    @property
    def where(self) -> str:
        return where(self.field, self.position, self.element)


class _Version(NamedTuple):
    """A record as one of the files has it."""

    content: bytes
    number: int
    id: str
    damage: str
    unread: str


class _Pair(NamedTuple):
    before: _Version
    after: _Version
    rows: list[Change] | None  # None without a ledger

    def size(self) -> int:
        return len(self.before.content) + len(self.after.content)


def _heading(record: object) -> str:
    return record.heading if isinstance(record, Record) else ""


def _differences(pair: _Pair, lens: Lens) -> list[Difference]:
    old, new, rows = pair
    before, after = unpacked(old.content), unpacked(new.content)
    if rows is not None and isinstance(before, Record) and isinstance(after, Record):
        found = audit(before, after, rows, lens)
    else:
        found = compare(lens.view(before), lens.view(after))
    if rows is not None and new.damage:
        found.append(Difference("damaged record", after=new.damage))
    # In an audit, the ledger has rows for what was not read of BEFORE.
    if old.unread != new.unread and (rows is None or new.unread):
        found.append(Difference("unmapped data", before=old.unread, after=new.unread))
    record = old.id, _heading(before), old.number, new.number  # how a Difference ends
    return [Difference._make(each[: -len(record)] + record) for each in found]


def _compare_all(lens: Lens, pairs: list[_Pair]) -> list[list[Difference]]:
    return [_differences(pair, lens) for pair in pairs]


class Findings:
    def __init__(
        self,
        index: Index,
        lens: Lens,
        names: list[str],
        warnings: tuple[str, ...],
        *,
        audited: bool,
    ) -> None:
        self.index, self.lens, self.names = index, lens, names
        self.warnings, self.audited = warnings, audited
        self.counts: Counter[str] = Counter()  # of records, as Comparison names them
        self._explained_by: Counter[str] = Counter()

    def gather(self, ledger: Ledger | None, workers: Workers) -> None:
        self.index.database.execute(f"CREATE TABLE differences ({_COLUMNS})")
        for difference in chain(self._unreadable(ledger), self._unpaired()):
            self._keep([[difference]])
        tasks = batched(self._pairs(ledger), _Pair.size, _MOST_PAIRS, _MOST_BYTES)
        for _, results in workers.in_order(partial(_compare_all, self.lens), tasks):
            self._keep(results)

    def _keep(self, records: list[list[Difference]]) -> None:
        values: list[Any] = []
        for differences in records:
            values += chain.from_iterable(differences)
            self._count(differences)
        insert_values(self.index.database, "differences", values, len(Difference._fields))

    def _count(self, differences: list[Difference]) -> None:
        explanations = {difference.rule for difference in differences}
        if not differences:
            self.counts["identical"] += 1
        elif "" in explanations:
            self.counts["unexplained"] += 1
        elif differences[0].field:
            self.counts["explained"] += 1
            self._explained_by.update({rule for each in explanations for rule in each.split(", ")})
        elif differences[0].rule in ("rejected", "skipped"):
            self.counts[differences[0].rule] += 1
        elif differences[0].rule in ("made", "merged"):  # one side has this copy inside its title
            self.counts["explained"] += 1
            self._explained_by[differences[0].rule] += 1
        elif differences[0].before_record is not None:  # one of two twins that have no id
            self.counts["identical"] += 1

    def _unreadable(self, ledger: Ledger | None) -> Iterator[Difference]:
        query = "SELECT outcome FROM rejections WHERE record = ? AND place = ?"
        for side, number, record_id, place, cause in self.index.rows("SELECT * FROM unreadable"):
            found, text = Difference("unreadable record", id=record_id), f"{place}: {cause}"
            if side == BEFORE:
                [told] = next(ledger.rows(query, number, place), [""]) if ledger else [""]
                yield found._replace(before=text, before_record=number, rule=told)
            else:
                yield found._replace(after=text, after_record=number)

    def _unpaired(self) -> Iterator[Difference]:
        query = """
            SELECT seq, side, number, id, kind, rule FROM unpaired JOIN records USING (seq)
            ORDER BY seq
        """
        for seq, side, number, record_id, kind, rule in self.index.rows(query):
            heading = _heading(self.index.record(seq))
            before, after = (number, None) if side == BEFORE else (None, number)
            found = Difference(kind, rule=rule, id=record_id, heading=heading)
            yield found._replace(before_record=before, after_record=after)

    def _pairs(self, ledger: Ledger | None) -> Iterator[_Pair]:
        """The pairs that may differ. The others are counted."""
        query = """
            SELECT record, part, b.start, b.size, b.number, b.id, b.damage, b.unread,
                   a.start, a.size, a.number, a.id, a.damage, a.unread
            FROM pairs JOIN records AS b ON b.seq = before JOIN records AS a ON a.seq = after
            WHERE b.digest != a.digest OR b.unread != a.unread OR has_rows OR (? AND a.damage != '')
            ORDER BY before
        """
        [(alike,)] = self.index.rows("SELECT count(*) FROM pairs")
        for record, part, *both in self.index.rows(query, self.audited):
            alike -= 1
            rows = ledger.changes_of(record, part) if ledger else None
            yield _Pair(self._version(*both[:6]), self._version(*both[6:]), rows)
        self.counts["identical"] += alike

    def _version(self, start: int, size: int, *about: Any) -> _Version:
        return _Version(self.index.content(start, size), *about)

    @property
    def by_rule(self) -> dict[str, int]:
        return dict(sorted(self._explained_by.items(), key=lambda item: (-item[1], item[0])))

    def totals(self) -> dict[str, int]:
        if not self.audited:
            return {"identical": self.counts["identical"], "different": self.counts["unexplained"]}
        names = ("identical", "explained", "unexplained", "rejected", "skipped")
        return {name: self.counts[name] for name in names}

    def places(self) -> list[Place]:
        query = """
            SELECT field, position, element, kind, rule, count(*)
            FROM differences GROUP BY 1, 2, 3, 4, 5
            ORDER BY rule != '', field != '', field != 'LDR', field, position
        """
        return list(map(Place._make, self.index.rows(query)))

    def differences(self) -> Iterator[Difference]:
        return map(Difference._make, self.index.rows("SELECT * FROM differences"))

    def sample(self, size: int) -> list[Difference]:
        """The first differences, the unexplained before the others."""
        query = "SELECT * FROM differences ORDER BY rule != '', rowid LIMIT ?"
        return list(map(Difference._make, self.index.rows(query, size)))
