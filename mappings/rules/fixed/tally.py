"""Counts of what each 008 position holds, of the evidence on its blanks, and of agreement."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...marc21.layout import FILL, span_of
from ...marc21.record import Record
from ..oclc import numbers_of
from .census import Census, bits_of
from .evidence import TESTS
from .outlines import outlines_of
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
    # Arrays of one chunk's records, on their way to the ledger.
    outlines: bytes = b""
    oclc_numbers: bytes = b""

    def count(self, survey: Survey008, numbers: Mapping[int, int], fetch: Fetch) -> None:
        """Add some records of a survey, given each one's number in the run by its index.

        Only suspects and witnesses are fetched.
        """
        if not len(survey.scan.start):  # no record has a field
            return
        scan, records = survey.scan, np.zeros(survey.scan.size, np.int64)
        records[list(numbers)] = list(numbers.values())
        wanted = records > 0
        censuses = Counter[Census]()
        for together, times in Counter(compress(survey.censuses, wanted.tolist())).items():
            for census in together:
                censuses[census] += times
        for census, times in censuses.items():
            for key in census.keys:
                self.counts[key] += times
        states = {state: np.zeros(scan.size, np.int64) for state in ("contradicted", "confirmed")}
        for blanks in survey.blanks():
            suspects = (blanks.suspected & wanted).nonzero()[0].tolist()
            against = scan.records_at(self._contradicted(blanks, suspects, fetch))
            confirmed = blanks.supported & wanted & ~against
            for state, own in (("contradicted", against), ("confirmed", confirmed)):
                if times := int(own.sum()):
                    self.counts[blanks.kind, blanks.position, state] += times
                    states[state][own] |= bits_of([blanks.position])
            if not TESTS[blanks.test].is_exact:
                cleared = against & (survey.cleared & bits_of([blanks.position]) != 0)
                self._discount_mended(blanks, (fetch(at)[1] for at in cleared.nonzero()[0]))
        states |= {"asserting": survey.asserting, "coded": survey.coded, "cleared": survey.cleared}
        outlines = outlines_of(scan, records, states).compress(wanted & ~scan.is_family("holdings"))
        self.outlines += outlines.tobytes()
        self.oclc_numbers += numbers_of(scan, records).tobytes()

    def _contradicted(self, blanks: Blanks, suspects: list[int], fetch: Fetch) -> list[int]:
        test = TESTS[blanks.test]
        against: list[int] = []
        witnesses: list[Witness] = []
        for at, index in enumerate(suspects):
            has_room = len(witnesses) < EXAMPLES
            if test.is_exact and not has_room:
                against += suspects[at:]
                break
            number, record = fetch(index)
            if evidence := test.against(record):
                against.append(index)
                if has_room:
                    witnesses.append(Witness(number, record.id, record.heading, evidence))
        if witnesses:
            self._keep_first((blanks.kind, blanks.position, "contradicted"), witnesses)
        return against

    def _discount_mended(self, blanks: Blanks, cleared: Iterable[Record]) -> None:
        """A blank that was to be cleared is not, if it got a derived code instead."""
        start = span_of(blanks.position)[0]
        if mended := sum(not record.first("008").startswith(FILL, start) for record in cleared):
            self.counts[blanks.kind, blanks.position, "cleared"] -= mended

    def note_agreements(self, kind: str, agreements: Iterable[tuple[str, bool]]) -> None:
        for rule, agrees in agreements:
            self.counts[kind, rule, "agrees" if agrees else "differs"] += 1

    def add(self, other: "Tally") -> None:
        """Only the totals, which do not grow with the run."""
        self.counts.update(other.counts)
        for key, witnesses in other.witnesses.items():
            self._keep_first(key, witnesses)

    def _keep_first(self, key: Key, witnesses: list[Witness]) -> None:
        both = self.witnesses.get(key, []) + witnesses
        self.witnesses[key] = sorted(both, key=lambda witness: witness.record)[:EXAMPLES]
