"""Finding the batches among a run's records."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from heapq import nlargest
from itertools import dropwhile, groupby
from typing import NamedTuple

import numpy as np

from ...marc21.scan import KIND_NAMES, Column
from .batches import ENTERED, FACETS, SMALLEST, USUAL_SHARE, Case, Trait, is_uncoded
from .blanks import is_seldom_coded, meaningful_blanks
from .census import bits_of
from .traits import NONE, Counts, Traits

_MOST_SUSPECTS = 1000  # of each facet, the largest first
_BY_CHANCE = 0.05
_SOURCE = bits_of(["39"])

Named = Callable[[str], Iterable[Trait]]  # the batches of a kind that decisions name


class Suspect(NamedTuple):
    """Records that may be a batch."""

    kind: str
    trait: Trait
    counts: Counts
    is_named: bool = False


class Found(NamedTuple):
    kind: str
    trait: Trait
    case: Case


class _Alike(NamedTuple):
    """Records that code nothing, and agree in all else that bears on a batch."""

    traits: tuple[int, ...]  # for each facet, by their numbers
    blank: int  # positions, but for a source that the 040 bears out
    is_contradicted: bool


class Search:
    def __init__(self, traits: Traits, named: Named) -> None:
        self._traits, self._named = traits, named
        # By kind and by the positions that they code, the records that are in no batch so far.
        self._codings: dict[str, Counter[int]] = defaultdict(Counter)
        for lot in traits.lots():
            keys, sizes = np.unique(lot["coded"] << 4 | lot["kind"], return_counts=True)
            for key, size in zip(keys.tolist(), sizes.tolist(), strict=True):
                self._codings[KIND_NAMES[key & 15]][key >> 4] += size
        self._alike = Counter[_Alike]()
        self._having: dict[tuple[str, Trait], list[_Alike]] = defaultdict(list)

    def batches(self) -> list[Found]:
        """Those that decisions name, then the clearest. A record is in the first that it fits."""
        if not (waiting := [each for facet in FACETS for each in self._suspects(facet)]):
            return []
        self._gather(waiting)
        found: list[Found] = []
        # With one batch out of the way the others stand out more, so all are tried again.
        while True:
            waiting.sort(key=self._clarity, reverse=True)
            left = [suspect for suspect in waiting if not self._take(suspect, found)]
            if len(left) == len(waiting):
                return found
            waiting = left

    def _suspects(self, facet: str) -> list[Suspect]:
        named = {
            (kind, trait): Counts(0, 0, 0)
            for kind in self._codings
            for trait in self._named(kind)
            if trait.facet == facet
        }

        def counted() -> Iterator[Suspect]:
            for kind, trait, counts in self._traits.counts(facet):
                for own_kind, own in named:
                    if own_kind == kind and trait in own.parts:
                        named[kind, own] = _sum([named[kind, own], counts])
                yield Suspect(kind, trait, counts)

        all_found = self._runs_of_years(counted()) if facet == ENTERED else counted()
        likely = (
            each
            for each in all_found
            if each.counts.uncoded >= SMALLEST
            and is_uncoded(each.counts.uncoded, each.counts.coded)
        )
        largest = nlargest(_MOST_SUSPECTS, likely, key=lambda each: (each.counts, each.trait))
        return [*(Suspect(*key, counts, is_named=True) for key, counts in named.items()), *largest]

    def _runs_of_years(self, years: Iterable[Suspect]) -> Iterator[Suspect]:
        def standing(year: Suspect) -> tuple[str, bool, bool]:
            counts = year.counts
            return year.kind, bool(year.trait.value), is_uncoded(counts.uncoded, counts.coded)

        for (kind, _, _), run in groupby(sorted(years), standing):
            own = list(dropwhile(self._is_by_chance, run))
            own = list(dropwhile(self._is_by_chance, reversed(own)))[::-1]
            if own:
                values = dict.fromkeys([own[0].trait.value, own[-1].trait.value])
                yield Suspect(kind, Trait(ENTERED, "-".join(values)), _sum(y.counts for y in own))

    def _is_by_chance(self, year: Suspect) -> bool:
        """Whether a year at the end of a run has so few records that none need have a code."""
        codings = self._codings[year.kind]
        chance = min(codings[0] / codings.total(), 1 - USUAL_SHARE) ** year.counts.uncoded
        return not year.counts.contradicted and chance > _BY_CHANCE

    def _gather(self, suspects: list[Suspect]) -> None:
        parts = list({(s.kind, part): None for s in suspects for part in s.trait.parts})
        numbers = {part: number for number, part in enumerate(parts)}
        for whole in self._traits.lots():
            lot = whole[whole["coded"] == 0]
            traits = self._traits.look_up(lot, numbers).T.tolist()
            blank = lot["asserting"] & ~(lot["confirmed"] & _SOURCE)
            columns = map(tuple, traits), blank.tolist(), (lot["contradicted"] != 0).tolist()
            self._alike.update(map(_Alike, *columns))
        for alike in self._alike:
            for number in set(alike.traits) - {NONE}:
                self._having[parts[number]].append(alike)

    def _members(self, suspect: Suspect) -> dict[_Alike, int]:
        found = (each for part in suspect.trait.parts for each in self._having[suspect.kind, part])
        return {each: self._alike[each] for each in found if each in self._alike}

    def _case(self, suspect: Suspect) -> Case:
        members, codings = self._members(suspect), self._codings[suspect.kind]
        records, edited = sum(members.values()), suspect.counts.coded
        # Where a batch has fill, the codes that others have there say nothing of it.
        blank = sum(
            bits
            for bits in (bits_of([position]) for position in meaningful_blanks(suspect.kind))
            if 2 * sum(size for each, size in members.items() if each.blank & bits) > records
        )
        if is_seldom_coded(suspect.kind):
            blank &= _SOURCE
        differing = sum(size for coded, size in codings.items() if coded & blank)
        return Case(
            records,
            edited,
            contradicted=sum(size for each, size in members.items() if each.is_contradicted),
            others=codings.total() - records - edited,
            others_coding=codings.total() - codings[0] - edited,
            others_differing=max(differing - edited, 0),
            in_other_batches=suspect.counts.uncoded - records,
        )

    def _clarity(self, suspect: Suspect) -> tuple[bool, float, int]:
        case = self._case(suspect)
        return suspect.is_named, round(case.surprise, 6), case.records

    def _take(self, suspect: Suspect, found: list[Found]) -> bool:
        """Add it to those found if it is a batch, and say whether it was."""
        case = self._case(suspect)
        if not (case.is_a_programs or (suspect.is_named and case.records)):
            return False
        found.append(Found(suspect.kind, suspect.trait, case))
        self._codings[suspect.kind][0] -= case.records
        for each in self._members(suspect):
            del self._alike[each]
        return True


def _sum(counts: Iterable[Counts]) -> Counts:
    return Counts(*map(sum, zip(*counts, strict=True)))


def members_of(traits: Traits, found: list[Found]) -> Iterator[tuple[Column, Column]]:
    """A lot at a time, the outlines of the records in any batch, and its index in `found`."""
    indexes: dict[tuple[str, Trait], int] = {}
    for index, batch in enumerate(found):
        for part in batch.trait.parts:
            indexes.setdefault((batch.kind, part), index)
    for whole in traits.lots() if found else ():
        lot = whole[whole["coded"] == 0]
        own = traits.look_up(lot, indexes).min(axis=0)
        yield lot[own != NONE], own[own != NONE]
