"""Finding the batches among a run's records."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from heapq import nlargest
from itertools import dropwhile, groupby
from typing import NamedTuple

import numpy as np

from ...marc21.scan import KIND_NAMES, Column
from .batches import BY_CHANCE, ENTERED, FACETS, SMALLEST, USUAL_SHARE, Case, Trait, is_uncoded
from .blanks import is_seldom_coded, meaningful_blanks
from .census import bits_of
from .traits import NONE, Counts, Traits

_MOST_SUSPECTS = 1000  # of each facet, the largest first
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
        likely = [each for facet in FACETS for each in self._likely(facet)]
        named = self._counted((kind, own) for kind in self._codings for own in self._named(kind))
        if not (likely or named):
            return []
        # A program that made the books of a load made its few maps too.
        akin = self._counted(
            (kind, each.trait) for each in likely + named for kind in self._codings
        )
        self._gather(likely + named + akin)
        found = self._taken([each._replace(is_named=True) for each in named] + likely, set())
        loads = {each.trait for each in found if each.case.is_a_programs}
        found += self._taken([each for each in akin if each.trait in loads], loads)
        return [
            each._replace(case=each.case._replace(is_of_a_load=each.trait in loads))
            for each in found
        ]

    def _taken(self, waiting: list[Suspect], loads: set[Trait]) -> list[Found]:
        """With one batch out of the way the others stand out more, so all are tried again."""
        found: list[Found] = []
        while True:
            left = []
            for suspect in sorted(waiting, key=self._clarity, reverse=True):
                case = self._case(suspect)._replace(is_of_a_load=suspect.trait in loads)
                if case.is_a_programs or (suspect.is_named and case.records):
                    found.append(Found(suspect.kind, suspect.trait, case))
                    self._take_out(suspect)
                else:
                    left.append(suspect)
            if len(left) == len(waiting):
                return found
            waiting = left

    def _likely(self, facet: str) -> list[Suspect]:
        counted = (Suspect(*each) for each in self._traits.counts(facet))
        likely = (
            each
            for each in (self._runs_of_years(counted) if facet == ENTERED else counted)
            if each.counts.uncoded >= SMALLEST
            and is_uncoded(each.counts.uncoded, each.counts.coded)
        )
        return nlargest(_MOST_SUSPECTS, likely, key=lambda each: (each.counts, each.trait))

    def _counted(self, wanted: Iterable[tuple[str, Trait]]) -> list[Suspect]:
        """Those of these kinds and traits that any record without a code has."""
        parts = {(kind, trait): [(kind, part) for part in trait.parts] for kind, trait in wanted}
        counts = {part: Counts(0, 0, 0) for own in parts.values() for part in own}
        for facet in {trait.facet for _, trait in parts}:
            for kind, trait, own in self._traits.counts(facet):
                if (kind, trait) in counts:
                    counts[kind, trait] = _sum([counts[kind, trait], own])
        found = (Suspect(*key, _sum(counts[part] for part in own)) for key, own in parts.items())
        return [each for each in found if each.counts.uncoded]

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
        return not year.counts.contradicted and chance > BY_CHANCE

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

    def _take_out(self, suspect: Suspect) -> None:
        for each, records in self._members(suspect).items():
            self._codings[suspect.kind][0] -= records
            del self._alike[each]


def _sum(counts: Iterable[Counts]) -> Counts:
    return Counts(*map(sum, zip(Counts(0, 0, 0), *counts, strict=True)))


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
