"""Counts of what each 008 position holds, and of the evidence on its blanks."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ..marc21.record import Record
from .cleaner import Cleaned
from .evidence import TESTS

EXAMPLES = 5


class Witness(NamedTuple):
    """A record that contradicts one of its own blanks."""

    record: int
    id: str
    heading: str
    evidence: str


@dataclass
class Tally:
    """Totals by kind, position and what was seen there. Tallies of parts of a file add up."""

    counts: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    witnesses: dict[tuple[str, str], list[Witness]] = field(default_factory=dict)
    _stretches: list[Cleaned] = field(default_factory=list)

    def count(self, number: int, record: Record, stretches: list[Cleaned]) -> None:
        self._stretches += stretches
        for cleaned in stretches:
            for position, test in cleaned.blanks:
                evidence = TESTS[test].run(record) if test else None
                if evidence is None:
                    continue
                self.counts[
                    cleaned.kind, position, "contradicted" if evidence else "confirmed"
                ] += 1
                if evidence:
                    seen = self.witnesses.setdefault((cleaned.kind, position), [])
                    if len(seen) < EXAMPLES:
                        seen.append(Witness(number, record.id, record.heading, evidence))

    def settle(self) -> "Tally":
        """Spread the stretches counted so far over their positions."""
        for cleaned, times in Counter(self._stretches).items():
            for position, state in cleaned.states:
                self.counts[cleaned.kind, position, state] += times
            for position, _ in cleaned.blanks:
                self.counts[cleaned.kind, position, "asserting"] += times
            for change in cleaned.changes:
                if change.status == "applied" and change.rule.startswith("blank.clear"):
                    self.counts[cleaned.kind, change.position, "cleared"] += times
        self._stretches.clear()
        return self

    def add(self, other: "Tally") -> None:
        self.counts.update(other.counts)
        for key, witnesses in other.witnesses.items():
            self.witnesses[key] = (self.witnesses.get(key, []) + witnesses)[:EXAMPLES]
