"""The 008s of many records beside their evidence: which blanks are in doubt, what to derive."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...marc21.scan import KIND_NAMES, Column, Mask, Scan
from ..derive.clues import Clue
from ..derive.subjects import CLUES, targets
from .blanks import meaningful_blanks
from .census import Census, bits_of
from .evidence import TESTS

_ANY_SUBJECT = ""
_STATES = 5


class Blanks(NamedTuple):
    """One blank with a meaning, in the records of one kind."""

    kind: str
    position: str
    test: str
    suspected: Mask  # their records may contradict it
    supported: Mask  # their records bear it out, unless they contradict it


class Survey008:
    def __init__(self, scan: Scan, censuses: Sequence[tuple[Census, ...]]) -> None:
        """`censuses` are each record's, and none if its positions cannot be trusted."""
        self.scan, self.censuses = scan, censuses
        states = np.frombuffer(b"".join(map(_states, censuses)), np.int64)
        self.asserting, self.coded, self.cleared, self._wrong, self._unfilled = states.reshape(
            -1, _STATES
        ).T

    def _where(self, states: Column, subject: str) -> Mask:
        """The records in which this subject's position is in one of these states."""
        return np.not_equal(states & _bits_by_kind()[subject].take(self.scan.kind), 0)

    @cached_property
    def _suspects(self) -> dict[str, dict[Clue, Mask]]:
        """For each test that any blank calls for, what each of its clues suspects."""
        return {
            name: {clue: clue.suspects(self.scan, among) for clue in test.clues}
            for name, test in TESTS.items()
            if (among := self._where(self.asserting, name)).any()
        }

    def blanks(self) -> Iterator[Blanks]:
        scan, nobody = self.scan, np.zeros(self.scan.size, np.bool_)
        for index in np.flatnonzero(np.bincount(scan.kind)).tolist():
            kind, of_kind = KIND_NAMES[index], scan.kind == index
            for position, (name, _) in meaningful_blanks(kind).items():
                if name in self._suspects:
                    among = of_kind & self._where(self.asserting, name)
                    suspected = among & np.logical_or.reduce([*self._suspects[name].values()])
                    supports = TESTS[name].supports
                    supported = supports(scan, among) if supports else nobody
                    yield Blanks(kind, position, name, suspected, supported)

    def derivable(self, *, completing: bool) -> Mask:
        """The records for which a derivation may have something to propose."""
        found = self._where(self._wrong, _ANY_SUBJECT)
        for subject, clues in CLUES.items():
            for clue in clues if subject in self._suspects else ():
                found |= self._suspects[subject][clue]
            if completing and (among := self._where(self._unfilled, subject) & ~found).any():
                for clue in clues:
                    found |= clue.suspects(self.scan, among)
        return found


@lru_cache(maxsize=4096)
def _states(censuses: tuple[Census, ...]) -> bytes:
    """A record's row of numbers. Its stretches do not overlap, so their bits add up."""
    rows = [(c.asserting, c.coded, c.cleared, c.wrong, c.unfilled) for c in censuses]
    return bytes(np.array(rows, np.int64).reshape(-1, _STATES).sum(axis=0).tobytes())


@cache
def _bits_by_kind() -> dict[str, Column]:
    """For each subject or test, its position in each kind of record."""
    bits: dict[str, Column] = defaultdict(lambda: np.zeros(len(KIND_NAMES), np.int64))
    for index, kind in enumerate(KIND_NAMES):
        for target in targets(kind):
            for subject in (target.subject, _ANY_SUBJECT):
                bits[subject][index] |= bits_of([target.position])
        for position, (test, _) in meaningful_blanks(kind).items():
            if test:
                bits[test][index] |= bits_of([position])
    return dict(bits)
