"""Counts of what each 008 position holds, and of the evidence on its blanks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import NamedTuple

from ...marc21.record import Record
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


class Probe:
    """The test of one position's blank."""

    __slots__ = ("kind", "position", "run")

    def __init__(self, kind: str, position: str, test: str) -> None:
        self.kind, self.position, self.run = kind, position, TESTS[test].run


_probe = cache(Probe)


class Census:
    """What a stretch of an 008 adds to the counts, and the tests that its blanks call for."""

    __slots__ = ("keys", "probes")

    def __init__(self, kind: str, seen: tuple[tuple[str, str], ...]) -> None:
        self.keys = [(kind, *each) for each in seen]
        self.probes = [
            _probe(kind, position, test)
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
    _confirmed: list[Probe] = field(default_factory=list)

    def count(self, number: int, record: Record, censuses: Sequence[Census]) -> None:
        self._censuses += censuses
        for census in censuses:
            for probe in census.probes:
                if (evidence := probe.run(record)) is None:
                    continue
                if evidence:
                    self._contradict(probe, number, record, evidence)
                else:
                    self._confirmed.append(probe)

    def _contradict(self, probe: Probe, number: int, record: Record, evidence: str) -> None:
        key = (probe.kind, probe.position, "contradicted")
        self.counts[key] += 1
        if self.counts[key] <= EXAMPLES:
            witness = Witness(number, record.id, record.heading, evidence)
            self.witnesses.setdefault(key, []).append(witness)

    def settle(self) -> None:
        """Bring `counts` up to date."""
        for probe, times in Counter(self._confirmed).items():
            self.counts[probe.kind, probe.position, "confirmed"] += times
        for census, times in Counter(self._censuses).items():
            for key in census.keys:
                self.counts[key] += times
        self._censuses, self._confirmed = [], []

    def add(self, other: "Tally") -> None:
        self.counts.update(other.counts)
        for key, witnesses in other.witnesses.items():
            self.witnesses[key] = (self.witnesses.get(key, []) + witnesses)[:EXAMPLES]
