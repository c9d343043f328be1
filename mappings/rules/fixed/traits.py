"""Counting and sorting outlines by what they have in common, in memory of bounded size."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...marc21.layout import show
from ...marc21.scan import KIND_NAMES, Column
from .batches import AGENCY, ENTERED, FACETS, FILE, LEVEL, NO_YEAR, TRANSCRIBER, Trait

_MOST_COUNTED = 50_000  # values at a time
_COLUMNS = {AGENCY: "agency", TRANSCRIBER: "transcriber", ENTERED: "entered", LEVEL: "level"}
_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F], np.uint64)
_UNCODED, _CONTRADICTED, _CODED = range(3)
NONE = np.iinfo(np.int32).max

Lots = Callable[[], Iterable[Column]]  # each call reads the outlines from the start


class Counts(NamedTuple):
    uncoded: int
    contradicted: int  # of those
    coded: int


class Traits:
    """The traits of a run's records that have any blank with a meaning, or a code in its place."""

    def __init__(self, lots: Lots, inputs: Sequence[tuple[str, int]]) -> None:
        """`inputs` are each file's name, and how many records it has."""
        self._lots = lots
        self._files = [name for name, _ in inputs]
        self._last_records = np.cumsum([records for _, records in inputs])

    def lots(self) -> Iterator[Column]:
        for lot in self._lots():
            bears = (lot["asserting"] | lot["coded"]) != 0
            yield lot if bears.all() else lot[bears]

    def counts(self, facet: str) -> Iterator[tuple[str, Trait, Counts]]:
        """For each kind of record and each value."""
        return self._counts(facet, 0, 1)

    def _counts(self, facet: str, share: int, shares: int) -> Iterator[tuple[str, Trait, Counts]]:
        found: dict[tuple[int, Any], Counter[int]] = defaultdict(Counter)
        for lot in self.lots():
            values = self._values(lot, facet)
            states = np.where(lot["coded"] != 0, _CODED, lot["contradicted"] != 0)
            digests = _digests(values)
            keys = (digests << 4 | lot["kind"]) << 2 | states
            firsts, sizes = _one_of_each(keys)
            own = digests[firsts] % shares == share
            columns = (lot["kind"], values, states)
            rows = zip(*(column[firsts[own]].tolist() for column in columns), strict=True)
            for (kind, value, state), size in zip(rows, sizes[own].tolist(), strict=True):
                found[kind, value][state] += size
            if len(found) > _MOST_COUNTED:  # too many, so take half of them at a time
                found.clear()
                yield from self._counts(facet, share, 2 * shares)
                yield from self._counts(facet, share + shares, 2 * shares)
                return
        for (kind, value), own_counts in found.items():
            uncoded = own_counts[_UNCODED] + own_counts[_CONTRADICTED]
            counts = Counts(uncoded, own_counts[_CONTRADICTED], own_counts[_CODED])
            yield KIND_NAMES[kind], self._trait(facet, value), counts

    def look_up(self, lot: Column, numbers: Mapping[tuple[str, Trait], int]) -> Column:
        """For each facet, a row with the number of each record's kind and trait, or NONE."""
        found = np.full((len(FACETS), len(lot)), NONE)
        for row, facet in zip(found, FACETS, strict=True):
            values = self._values(lot, facet)
            keys = _digests(values) << 4 | lot["kind"]
            _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
            distinct = zip(lot["kind"][firsts].tolist(), values[firsts].tolist(), strict=True)
            own = [numbers.get((KIND_NAMES[k], self._trait(facet, v)), NONE) for k, v in distinct]
            row[:] = np.array(own, np.int64)[which]
        return found

    def _values(self, lot: Column, facet: str) -> Column:
        if facet == FILE:
            return np.searchsorted(self._last_records, lot["record"])
        return lot[_COLUMNS[facet]]

    def _trait(self, facet: str, value: Any) -> Trait:
        if facet == FILE:
            return Trait(facet, self._files[value])
        if facet == ENTERED:
            return Trait(facet, "" if value == NO_YEAR else str(value))
        text = show(chr(value)) if facet == LEVEL else value.decode("utf-8", "replace")
        return Trait(facet, text.strip())


def _one_of_each(keys: Column) -> tuple[Column, Column]:
    """An index for each distinct key, and how many have it. np.unique would sort more slowly."""
    order = keys.argsort()
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return order[starts], np.diff(starts, append=len(keys))


def _digests(values: Column) -> Column:
    """Numbers of 56 bits, which sort far more quickly than texts."""
    if values.dtype.kind != "S":
        return values.astype(np.int64)
    mixed = np.ascontiguousarray(values).view(np.uint64).reshape(-1, 2) * _MIXERS
    mixed = (mixed ^ mixed >> np.uint64(32)) * _MIXERS
    return np.asarray((mixed[:, 0] + mixed[:, 1]) >> np.uint64(8)).astype(np.int64)
