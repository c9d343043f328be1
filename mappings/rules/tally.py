"""Counts of what each 008 position holds, and of the evidence on its blanks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ..marc21.record import Record
from .blanks import meaningful_blanks
from .evidence import TESTS

EXAMPLES = 5

Key = tuple[str, str, str]  # kind of record, position, and what was seen there


class Witness(NamedTuple):
    """A record that contradicts one of its own blanks."""

    record: int
    id: str
    heading: str
    evidence: str


class Census:
    """What a stretch of an 008 adds to the counts, and the tests that its blanks call for."""

    __slots__ = ("keys", "tests")

    def __init__(self, kind: str, seen: tuple[tuple[str, str], ...]) -> None:
        self.keys = [(kind, *each) for each in seen]
        self.tests = [
            (TESTS[test].run, (kind, position, "confirmed"), (kind, position, "contradicted"))
            for position, state in seen
            if state == "asserting" and (test := meaningful_blanks(kind)[position].test)
        ]


# Stretches differ far more often than their censuses do, and equal ones are counted as one.
census_of = lru_cache(maxsize=4096)(Census)


@dataclass(slots=True)
class Tally:
    """Totals, with examples of the evidence. Tallies of parts of a file add up."""

    counts: Counter[Key] = field(default_factory=Counter)
    witnesses: dict[Key, list[Witness]] = field(default_factory=dict)
    # Listing now and counting later is quicker than counting as we go.
    _censuses: list[Census] = field(default_factory=list)
    _verdicts: list[Key] = field(default_factory=list)

    def count(self, number: int, record: Record, censuses: Sequence[Census]) -> None:
        self._censuses += censuses
        for census in censuses:
            for test, confirmed, contradicted in census.tests:
                evidence = test(record)
                if evidence:
                    self._verdicts.append(contradicted)
                    seen = self.witnesses.setdefault(contradicted, [])
                    if len(seen) < EXAMPLES:
                        seen.append(Witness(number, record.id, record.heading, evidence))
                elif evidence is not None:
                    self._verdicts.append(confirmed)

    def settle(self) -> None:
        """Bring `counts` up to date."""
        self.counts.update(self._verdicts)
        for census, times in Counter(self._censuses).items():
            for key in census.keys:
                self.counts[key] += times
        self._censuses, self._verdicts = [], []

    def add(self, other: "Tally") -> None:
        self.counts.update(other.counts)
        for key, witnesses in other.witnesses.items():
            self.witnesses[key] = (self.witnesses.get(key, []) + witnesses)[:EXAMPLES]
