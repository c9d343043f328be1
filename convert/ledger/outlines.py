"""Holding a run's outlines on disk until all are in, and finding its batches among them."""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import Any

import numpy as np

from ...mappings.catalogue import covers
from ...mappings.decisions import Decision
from ...mappings.marc21.scan import Column
from ...mappings.rules.fixed.batch_search import Found, Search, members_of
from ...mappings.rules.fixed.batches import BlankBatch, Blanks, Example, Trait
from ...mappings.rules.fixed.blanks import meaningful_blanks
from ...mappings.rules.fixed.census import bits_of
from ...mappings.rules.fixed.outlines import OUTLINE, heading_of
from ...mappings.rules.fixed.tally import EXAMPLES, Tally
from ...mappings.rules.fixed.traits import Traits
from ...mappings.rules.oclc import NUMBER
from .database import insert_values

_BYTES_A_LOT = 1 << 21
_NUMBERS_AT_A_TIME = 100_000
_COUNTED = ("asserting", "contradicted", "confirmed", "cleared")  # in the order of Blanks
_DERIVABLE = """
    SELECT batch, count(*) FROM changes JOIN batched USING (record)
    WHERE rule GLOB 'derive.*' AND status = 'proposed' AND trim(before) = '' GROUP BY batch
"""


class Outlines:
    """Arrays are stored whole, since a row for each record would slow every run."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database, self._numbers = database, 0
        for table in ("outlines", "oclc_numbers"):
            database.execute(f"CREATE TEMP TABLE {table} (array BLOB)")

    def add(self, tally: Tally) -> None:
        self._database.execute("INSERT INTO outlines VALUES (?)", (tally.outlines,))
        self._database.execute("INSERT INTO oclc_numbers VALUES (?)", (tally.oclc_numbers,))
        self._numbers += len(tally.oclc_numbers) // NUMBER.itemsize

    def _read(self, table: str, form: np.dtype[Any]) -> Iterator[Column]:
        lot = bytearray()
        for [array] in self._database.execute(f"SELECT array FROM {table} ORDER BY rowid"):
            lot += array
            if len(lot) >= _BYTES_A_LOT:
                yield np.frombuffer(lot, form)
                lot = bytearray()
        if lot:
            yield np.frombuffer(lot, form)

    def _lots(self) -> Iterator[Column]:
        return self._read("outlines", OUTLINE)

    def headings(self, records: Column) -> Iterator[tuple[str, int]]:
        """The beginning of each of these records' headings, with its number."""
        for lot in self._lots() if len(records) else ():
            for outline in lot[np.isin(lot["record"], records)]:
                yield heading_of(outline), int(outline["record"])

    def repeated_numbers(self) -> Iterator[tuple[int, int, int]]:
        """Each OCLC number that is given more than once, with a record and a tag that have it."""
        shares = self._numbers // _NUMBERS_AT_A_TIME + 1
        for share in range(shares) if self._numbers else ():
            lots = self._read("oclc_numbers", NUMBER)
            own = np.concatenate([lot[lot["number"] % shares == share] for lot in lots])
            own = own[np.argsort(own["number"], kind="stable")]
            numbers, records = own["number"], own["record"]
            is_shared = (numbers[1:] == numbers[:-1]) & (records[1:] != records[:-1])
            yield from own[np.isin(numbers, numbers[1:][is_shared])].tolist()

    def find_batches(
        self, inputs: Sequence[tuple[str, int]], decisions: Collection[Decision]
    ) -> list[BlankBatch]:
        """Note each record's batch in the ledger. `inputs` are each file and its records."""

        def named(kind: str) -> Iterable[Trait]:
            own = (d for d in decisions if d.batch and covers(d.rule, f"blank.clear.{kind}"))
            return dict.fromkeys(Trait.named(d.batch) for d in own if d.is_for(kind))

        traits = Traits(self._lots, _with_short_names(inputs))
        found = Search(traits, named).batches()
        states: dict[int, Counter[tuple[int, ...]]] = defaultdict(Counter)
        examples: dict[int, list[np.void]] = defaultdict(list)
        for lot, indexes in members_of(traits, found):
            rows = np.column_stack((lot["record"], indexes + 1))
            insert_values(self._database, "batched", rows.ravel().tolist(), 2)
            for index in np.unique(indexes).tolist():
                own = lot[indexes == index]
                states[index].update(own[list(_COUNTED)].tolist())
                examples[index] = _most_telling([*examples[index], *_most_telling(own)])
        derivable = dict(self._database.execute(_DERIVABLE)) if found else {}
        return [
            _described(each, states[at], examples[at], derivable.get(at + 1, 0))
            for at, each in enumerate(found)
        ]


def _with_short_names(inputs: Sequence[tuple[str, int]]) -> list[tuple[str, int]]:
    """A decision on a file holds wherever the run is made from, unless two share a name."""
    names = Counter(PurePath(file).name for file in dict(inputs))
    return [
        (PurePath(file).name if names[PurePath(file).name] == 1 else file, records)
        for file, records in inputs
    ]


def _most_telling(outlines: Column | list[np.void]) -> list[np.void]:
    """The first whose blanks are contradicted by more than their source, then the first others."""
    own = np.array(outlines, OUTLINE)
    against = own["contradicted"]
    order = np.lexsort((own["record"], against == 0, (against & ~bits_of(["39"])) == 0))
    return list(own[order[:EXAMPLES]])


def _described(
    found: Found, states: Counter[tuple[int, ...]], examples: list[np.void], derivable: int
) -> BlankBatch:
    bits = {position: bits_of([position]) for position in meaningful_blanks(found.kind)}
    positions = {
        position: Blanks(
            *(sum(n for row, n in states.items() if row[at] & own) for at in range(len(_COUNTED)))
        )
        for position, own in bits.items()
    }
    return BlankBatch(
        found.kind,
        found.trait.name,
        "clear" if found.case.is_a_programs else "unsure",
        found.case,
        {position: blanks for position, blanks in positions.items() if blanks.blank},
        [
            Example(
                int(each["record"]),
                heading_of(each),
                [position for position, own in bits.items() if each["contradicted"] & own],
            )
            for each in examples
        ],
        derivable,
    )
