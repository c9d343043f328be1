"""Counts of what each 008 position holds, of the evidence on its blanks, and of agreement."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress
from typing import TYPE_CHECKING, NamedTuple

from ...marc21.layout import FILL, span_of
from ...marc21.record import Record
from .census import Census
from .evidence import TESTS

if TYPE_CHECKING:
    from ...marc21.scan import Column
    from .survey import Blanks, Survey008

EXAMPLES = 5

# Kind of record, position, and what was seen there; or kind, derivation, and agrees or differs.
Key = tuple[str, str, str]
Fetch = Callable[[int], tuple[int, Record]]  # a record and its number, by its index in a scan


class Witness(NamedTuple):
    """A record that contradicts one of its own blanks."""

    record: int
    id: str
    heading: str
    evidence: str


@dataclass(slots=True)
class Tally:
    """Totals, with examples of the evidence. Tallies of parts of a file add up."""

    counts: Counter[Key] = field(default_factory=Counter)
    witnesses: dict[Key, list[Witness]] = field(default_factory=dict)

    def count(self, survey: "Survey008", which: "list[int] | Column", fetch: Fetch) -> None:
        """Add some records of a survey. Only suspects and witnesses are fetched."""
        wanted = survey.scan.records_at(which)
        censuses = compress(survey.censuses, wanted.tolist())
        for census, times in Counter(chain.from_iterable(censuses)).items():
            for key in census.keys:
                self.counts[key] += times
        for blanks in survey.blanks():
            suspects = (blanks.suspected & wanted).nonzero()[0].tolist()
            against = self._contradicted(blanks, suspects, fetch)
            confirmed = blanks.supported & wanted
            confirmed[against] = False
            for state, times in (("contradicted", len(against)), ("confirmed", confirmed.sum())):
                if times:
                    self.counts[blanks.kind, blanks.position, state] += int(times)
            if not TESTS[blanks.test].is_exact:
                for index in against:
                    self._discount_mended(blanks, survey.censuses[index], fetch(index)[1])

    def _contradicted(self, blanks: "Blanks", suspects: list[int], fetch: Fetch) -> list[int]:
        test = TESTS[blanks.test]
        against: list[int] = []
        key = (blanks.kind, blanks.position, "contradicted")
        for at, index in enumerate(suspects):
            has_room = len(self.witnesses.get(key, ())) < EXAMPLES
            if test.is_exact and not has_room:
                return against + suspects[at:]
            number, record = fetch(index)
            if evidence := test.against(record):
                against.append(index)
                if has_room:
                    witness = Witness(number, record.id, record.heading, evidence)
                    self.witnesses.setdefault(key, []).append(witness)
        return against

    def _discount_mended(self, blanks: "Blanks", seen: Sequence[Census], record: Record) -> None:
        """A blank that was to be cleared is not, if it got a derived code instead."""
        start = span_of(blanks.position)[0]
        was_cleared = any(census.cleared >> start & 1 for census in seen)
        if was_cleared and not record.first("008").startswith(FILL, start):
            self.counts[blanks.kind, blanks.position, "cleared"] -= 1

    def note_agreements(self, kind: str, agreements: Iterable[tuple[str, bool]]) -> None:
        for rule, agrees in agreements:
            self.counts[kind, rule, "agrees" if agrees else "differs"] += 1

    def add(self, other: "Tally") -> None:
        self.counts.update(other.counts)
        for key, witnesses in other.witnesses.items():
            both = self.witnesses.get(key, []) + witnesses
            self.witnesses[key] = sorted(both, key=lambda witness: witness.record)[:EXAMPLES]
