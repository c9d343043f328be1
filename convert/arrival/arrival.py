"""What arrived of a load, and what did not."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple, Self

from ...mappings.errors import MarcferryError
from ...mappings.kinds import FAMILIES
from ..diff.difference import Difference, where
from ..diff.reading import Unreadable
from ..diff.view import Lens
from ..pipeline.chunks import Inputs
from ..pipeline.workers import Workers
from .causes import Causes
from .judging import Judge
from .loss import KINDS, Loss
from .reading import EXPORTED, SENT, Side, read_chunk
from .store import Store
from .system import System

_NOUNS = {  # for one, and for several
    "bibliographic": ("title", "titles"),
    "authority": ("authority", "authorities"),
    "holdings": ("holdings record", "holdings records"),
    "copies": ("copy", "copies"),
}
_SINGULAR = {several: one for one, several in _NOUNS.values()}
_ADD_LOSS = f"INSERT INTO losses VALUES ({', '.join('?' * len(Loss._fields))})"


class Tally(NamedTuple):
    """sent = arrived + missing. `changed` are among those that arrived."""

    sent: int
    arrived: int
    changed: int
    missing: int
    others: int  # in the export, but not sent


class Group(NamedTuple):
    """The losses of one kind, place and cause."""

    number: int
    kind: str
    where: str
    cause: str


class Arrival:
    """The losses wait in a temporary file until `close`, or the end of a `with` block."""

    def __init__(self, system: System, names: tuple[str, str]) -> None:
        self.system, self.names = system, names
        self.tallies: dict[str, Tally] = {}
        self.counts: Counter[str] = Counter()  # of records, as a Comparison has them
        self.by_rule: dict[str, int] = {}  # none, since no ledger explains anything here
        self.warnings: tuple[str, ...] = ()
        self._unreadable: Counter[int] = Counter()  # by side
        self._unchecked: list[str] = []  # sentences
        self._store = Store(system)
        self._store.database.execute(f"CREATE TABLE losses ({', '.join(Loss._fields)})")

    def read(self, inputs: Inputs, side: Side, workers: Workers) -> Iterator[int]:
        """Yields the number of records in each chunk. What was sent comes first."""
        for chunk, records in workers.in_order(partial(read_chunk, side), inputs.chunks()):
            for record in records:
                if isinstance(record, Unreadable):
                    self._add_unreadable(record, chunk.source, side.which)
                else:
                    self._store.add(side.which, chunk.source, record)
            yield len(records)
        self.warnings += tuple(f"{note}." for note in inputs.notes)
        field = self.system.copies
        if side.which == SENT and field and Lens(side.ignore).leaves_out(field.tag):
            self._unchecked.append(self.system.cause("copies-ignored", tag=field.tag))
        if side.which == SENT and not self._store.one("SELECT count(*) FROM records"):
            raise MarcferryError(
                f"{self.names[SENT]} holds no record that can be read, so there is nothing to "
                "look for. Name the file that was loaded first, and the export last."
            )

    def _add_unreadable(self, record: Unreadable, file: str, side: int) -> None:
        loss = Loss("unreadable record", self.system.cause("unreadable"), id=record.id)
        why = f"{file}, {record.why}"
        if side == SENT:
            self._add([loss._replace(sent=why, sent_record=record.number)])
        else:
            self._add([loss._replace(exported=why, exported_record=record.number)])
        self._unreadable[side] += 1

    def _add(self, losses: list[Loss]) -> None:
        """Those of one record."""
        self.counts["unexplained" if losses else "identical"] += 1
        self._store.database.executemany(_ADD_LOSS, losses)

    def judge(self, only_id: str | None) -> None:
        self._leave_out_unexported()
        self._store.pair()
        is_damaged = bool(self._unreadable[EXPORTED])
        causes = Causes(self.system, self._store, is_export_damaged=is_damaged)
        judge = Judge(self.system, self._store, causes)
        for losses in judge.losses(only_id):
            self._add(losses)
        for name in (*FAMILIES, "copies"):
            counts = judge.counts[name]
            arrived, missing = counts["whole"] + counts["changed"], counts["missing"]
            tally = Tally(arrived + missing, arrived, counts["changed"], missing, counts["others"])
            if any(tally):
                self.tallies[_NOUNS[name][1]] = tally
        if not any(tally.sent for tally in self.tallies.values()):
            raise MarcferryError(f'No record that was sent has the id "{only_id}".')
        numbered = f"SELECT max(new_number != '') FROM records WHERE side = {EXPORTED}"
        if self._store.one(numbered) == 0:
            self.warnings += (self.system.cause("not-an-export", file=self.names[EXPORTED]),)

    def _leave_out_unexported(self) -> None:
        """Their absence proves nothing, as long as other records did come back."""
        sent, exported = self._store.families(SENT), self._store.families(EXPORTED)
        for family in (sent - exported).intersection(self.system.unexported):
            if sent & exported:
                records = _counted(self._store.leave_out(family), *_NOUNS[family])
                why = self.system.cause(f"no-{family}")
                self._unchecked.append(f"{records} could not be checked. {why}")
        if not self.system.copies and sent != {"authority"}:
            self._unchecked.append(self.system.cause("copies-unchecked"))

    @property
    def is_whole(self) -> bool:
        return not self.counts["unexplained"]

    @property
    def copies(self) -> dict[str, int]:
        """Their tally; empty if there were none, or they were not checked."""
        return self.tallies["copies"]._asdict() if "copies" in self.tallies else {}

    @property
    def verdict(self) -> list[str]:
        """In plain sentences, with what was not checked."""
        sentences = [line for name, tally in self.tallies.items() for line in _told(name, tally)]
        if self._unreadable:
            records = _counted(self._unreadable.total(), "record", "records")
            sentences.append(f"{records} could not be read.")
        return sentences + self._unchecked

    def groups(self) -> list[Group]:
        """The worst kind first, and then the commonest."""
        columns = "kind, field, position, element, cause"
        rows = self._store.rows(f"SELECT count(*), {columns} FROM losses GROUP BY {columns}")
        groups = [Group(n, kind, where(*place), cause) for n, kind, *place, cause in rows]
        return sorted(groups, key=lambda group: (KINDS.index(group.kind), -group.number))

    def losses(self) -> Iterator[Loss]:
        """In the order of the records sent."""
        return map(Loss._make, self._store.rows("SELECT * FROM losses ORDER BY rowid"))

    def sample(self, each: int) -> Iterator[Loss]:
        """The first losses of every group."""
        query = f"""
            SELECT {", ".join(Loss._fields)} FROM (
                SELECT *, row_number() OVER (
                    PARTITION BY kind, field, position, element, cause ORDER BY rowid
                ) AS nth FROM losses
            ) WHERE nth <= ?
        """
        return map(Loss._make, self._store.rows(query, each))

    def differences(self) -> Iterator[Difference]:
        return (loss.as_difference() for loss in self.losses())

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _counted(number: int, one: str, several: str) -> str:
    return f"{number:,} {one if number == 1 else several}"


def _told(name: str, tally: Tally) -> Iterable[str]:
    def counted(number: int) -> str:
        return _counted(number, _SINGULAR[name], name)

    if tally.sent == 1:
        yield f"The one {_SINGULAR[name]} {'did not arrive' if tally.missing else 'arrived'}."
    elif tally.missing:
        yield f"{tally.missing:,} of {counted(tally.sent)} did not arrive."
    elif tally.sent:
        yield f"All {counted(tally.sent)} arrived."
    if tally.changed:
        yield f"{counted(tally.changed)} arrived with a value lost, changed or added."
    if tally.others:
        yield f"The export also has {counted(tally.others)} beyond those sent."
