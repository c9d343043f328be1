"""A batch: records of one kind that came in together, and code no blank with a meaning.

Cataloguers code some of those positions in a good share of any batch. A program codes none.
"""

import re
from math import log
from typing import Any, NamedTuple

from ...decisions import Decision
from ...errors import MarcferryError
from ...kinds import KINDS
from ...marc21.dates import FIRST_YEAR

SMALLEST = 30
LATER_EDITS = 0.05  # the share of a program's records that someone may have coded since
USUAL_SHARE = 0.25  # of a catalogued batch, at the least, code something
BY_CHANCE = 0.05
_LEAST_SURPRISE = log(1000)
_SOME, _SOME_SHARE = 3, 0.02  # of the records must contradict a blank, for that to count

FILE, AGENCY, TRANSCRIBER, ENTERED, LEVEL = FACETS = (
    "file",
    "040 $a",
    "040 $c",
    "entered",
    "level",
)
NO_YEAR = 0
_NAMES = {
    FILE: re.compile(r"file (.+)", re.I),
    AGENCY: re.compile(r"040 ?\$a ?(.+)|no 040 ?\$a()", re.I),
    TRANSCRIBER: re.compile(r"040 ?\$c ?(.+)|no 040 ?\$c()", re.I),
    ENTERED: re.compile(r"entered ([0-9]{4}(?: ?[-–] ?[0-9]{4})?)|no date entered()", re.I),
    LEVEL: re.compile(r"level (.)", re.I),
}
_NOUNS = {"music": "music records", "mixed": "records of mixed materials", "unknown": "records"}


class Trait(NamedTuple):
    """What a batch's records have in common. `value` is empty for those that lack it."""

    facet: str
    value: str

    @classmethod
    def named(cls, name: str) -> "Trait":
        for facet, pattern in _NAMES.items():
            if found := pattern.fullmatch(name.strip()):
                value = found[found.lastindex or 0].strip()
                return cls(facet, re.sub(" ?[-–] ?", "-", value) if facet == ENTERED else value)
        raise MarcferryError(
            f'"{name[:60]}" names no batch. Write it as the report does, such as "file old.mrc", '
            '"040 $a XYZ", "040 $c XYZ", "entered 1972-1980" or "level 7".'
        )

    @property
    def name(self) -> str:
        """As a decision gives it."""
        if self.value:
            return f"{self.facet} {self.value}"
        return "no date entered" if self.facet == ENTERED else f"no {self.facet}"

    @property
    def parts(self) -> list["Trait"]:
        """The traits that a single record can have: each year of a range."""
        first, _, last = self.value.partition("-")
        if self.facet != ENTERED or not last:
            return [self]
        years = range(max(int(first), FIRST_YEAR), min(int(last) + 1, FIRST_YEAR + 100))
        return [Trait(ENTERED, str(year)) for year in years]

    @property
    def words(self) -> str:
        if not self.value:
            return f"with {self.name}"
        first, _, last = self.value.partition("-")
        return {
            FILE: f"in {self.value}",
            ENTERED: f"entered from {first} to {last}" if last else f"entered in {first}",
            LEVEL: f"at encoding level {'blank (full)' if self.value == '#' else self.value}",
        }.get(self.facet, f"with {self.name}")


def is_batch_name(cell: str) -> bool:
    return any(pattern.fullmatch(cell.strip()) for pattern in _NAMES.values())


def batch_name(cell: str) -> str:
    return Trait.named(cell).name


def records_of(kind: str) -> str:
    return _NOUNS.get(kind, KINDS[kind].lower())


class Case(NamedTuple):
    """What speaks for a batch being a program's work. The numbers are of records."""

    records: int  # that code nothing
    edited: int  # that have its trait but do code something, and so are no part of it
    contradicted: int
    others: int  # of its kind
    others_coding: int
    others_differing: int  # that code a position in which the batch's blanks are in doubt
    in_other_batches: int  # that have its trait
    is_of_a_load: bool = False  # a program made the records of some kind that have its trait

    @property
    def surprise(self) -> float:
        """How much better the batch and the others are explained apart than together."""
        own = self.records + self.edited
        if not self.others or self.others_differing < USUAL_SHARE * self.others:
            return 0
        apart = _likelihood(self.edited, own) + _likelihood(self.others_differing, self.others)
        return apart - _likelihood(self.edited + self.others_differing, own + self.others)

    @property
    def is_a_programs(self) -> bool:
        if not (self.records and is_uncoded(self.records, self.edited)):
            return False
        if self.is_of_a_load:
            chance = (1 - self.others_differing / self.others) ** self.records if self.others else 0
            if self.contradicted or chance <= BY_CHANCE:
                return True
        if self.records < SMALLEST:
            return False
        is_contradicted = contradicted_in_some(self.contradicted, self.records)
        return is_contradicted or self.surprise >= _LEAST_SURPRISE


def is_uncoded(records: int, edited: int) -> bool:
    return edited <= LATER_EDITS * (records + edited)


def contradicted_in_some(contradicted: int, records: int) -> bool:
    return contradicted >= max(_SOME, _SOME_SHARE * records)


def _likelihood(some: int, whole: int) -> float:
    return sum(part * log(part / whole) for part in (some, whole - some) if part)


class Blanks(NamedTuple):
    """One position in a batch's records."""

    blank: int
    contradicted: int
    confirmed: int
    cleared: int


class Example(NamedTuple):
    record: int
    heading: str
    contradicts: list[str]  # positions


class BlankBatch(NamedTuple):
    kind: str
    name: str
    advice: str  # clear; unsure only where a decision names a batch that was not found
    case: Case
    positions: dict[str, Blanks]
    examples: list[Example]
    derivable: int  # blanks for which a real code is proposed

    @classmethod
    def from_json(cls, stored: list[Any]) -> "BlankBatch":
        kind, name, advice, case, positions, examples, derivable = stored
        blanks = {position: Blanks(*counts) for position, counts in positions.items()}
        examples = [Example(*each) for each in examples]
        return cls(kind, name, advice, Case(*case), blanks, examples, derivable)

    @property
    def rule(self) -> str:
        return f"blank.clear.{self.kind}"

    @property
    def key(self) -> tuple[str, ...]:
        """What a decision on it is about."""
        return Decision(self.rule, "", "", "", True, "", batch=self.name).key

    @property
    def still_to_clear(self) -> list[str]:
        """The positions in which the run has not followed the advice."""
        kept = [at for at, own in self.positions.items() if 2 * own.cleared < own.blank]
        return kept if self.advice == "clear" else []

    @property
    def about(self) -> str:
        """Such as "books entered from 1972 to 1980"."""
        return f"{records_of(self.kind)} {Trait.named(self.name).words}"

    @property
    def words(self) -> str:
        """Its case in a sentence."""
        case, noun = self.case, records_of(self.kind)
        further = "further " if case.in_other_batches else ""
        which = further + self.about
        if case.edited:
            own = f"Of the {case.records + case.edited:,} {which}, {case.records:,} code"
        else:
            own = f"The {case.records:,} {which} code"
        if case.records == 1:
            own = f"Among the {which}, one codes"
        if not case.others:
            return f"{own} none of these positions, and there are no other {noun} to compare."
        return (
            f"{own} none of these positions; elsewhere {case.others_coding / case.others:.0%} do."
        )
