"""What a system does to all that it loads, as its table in `tables/` describes it.

Each row of `always` is for all records, or for the `families` that it names:

rewrites    it writes its own value here, and nothing is lost by that
overwrites  likewise, but a value that was sent here is lost
adds        it supplies a value where none was sent: any, or only the row's `value`
rewords     it takes what matches `pattern` out of the text, everywhere or `at` one place
sorts       it puts the subfields of these fields in the order of their codes
renumbers   it replaces the 001, and may put the old number in an 035
basis       seen in a real load, or documented by the system's code

`copies` says which parts a copy `needed`, which are codes that must be `known` beforehand, and
which are read in `any_case`. A system with no such table exports no copies.
`unexported` are families that it may have and yet be unable to export.
"""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ...mappings.errors import MarcferryError
from ...mappings.kinds import FAMILIES
from ...mappings.marc21.record import Field, subfields
from ...mappings.rules.targets import target_named
from .layout import CopyField, copy_field

SYSTEMS = ("koha", "evergreen", "folio")


class Spot(NamedTuple):
    """A field, or one of its subfields."""

    tag: str
    code: str = ""

    @classmethod
    def of(cls, name: str) -> "Spot":
        return cls(*name.split("$"))

    def values(self, fields: list[Field]) -> list[str]:
        texts = [text for tag, text in fields if tag == self.tag]
        if not self.code:
            return texts
        return [value for text in texts for code, value in subfields(text) if code == self.code]


class Habits(NamedTuple):
    """What a system always changes in one family of records."""

    replaced: tuple[str, ...]  # as --ignore names them
    overwrites: tuple[Spot, ...]
    adds: Mapping[Spot, str]  # with the value; empty for any
    rewords: tuple[tuple[Spot, re.Pattern[str]], ...]  # a spot with no tag is everywhere
    sorts: frozenset[str]
    renumbers: bool

    def supplies(self, spot: Spot, value: str) -> bool:
        return self.adds.get(spot) in ("", value)


class System(NamedTuple):
    name: str
    title: str
    numbers: Mapping[str, Spot]  # by family
    habits: Mapping[str, Habits]  # by family
    copies: CopyField | None
    unexported: list[str]
    causes: Mapping[str, str]

    def cause(self, *names: str, **details: object) -> str:
        """The first of these causes that the tables have."""
        sentence = next(self.causes[name] for name in names if name in self.causes)
        return sentence.format(system=self.title, **details)


@cache
def system_named(name: str) -> System:
    target = target_named(name)
    if name not in SYSTEMS:
        raise MarcferryError(
            f"What {target.title} changes in a load is not known, so diff --for takes only "
            f"{', '.join(SYSTEMS)}. Compare without --for, and use --key and --ignore."
        )
    facts = _table(name)
    return System(
        name,
        target.title,
        {family: Spot.of(spot) for family, spot in facts["number"].items()},
        {family: _habits(facts["always"], family) for family in FAMILIES},
        copy_field(name, facts["copies"]) if "copies" in facts else None,
        facts.get("unexported", []),
        _table("causes") | facts["causes"],
    )


def _table(name: str) -> dict[str, Any]:
    path = Path(__file__).parent / "tables" / f"{name}.toml"
    return tomllib.loads(path.read_text(encoding="utf-8"))


def _habits(always: list[dict[str, Any]], family: str) -> Habits:
    rows = [row for row in always if family in row.get("families", FAMILIES)]
    rewrites = [name for row in rows for name in row.get("rewrites", ())]
    overwrites = [name for row in rows for name in row.get("overwrites", ())]
    rewords = [row["rewords"] for row in rows if "rewords" in row]
    return Habits(
        (*rewrites, *overwrites),
        tuple(map(Spot.of, overwrites)),
        {Spot.of(name): row.get("value", "") for row in rows for name in row.get("adds", ())},
        tuple((Spot.of(row.get("at", "")), re.compile(row["pattern"])) for row in rewords),
        frozenset(tag for row in rows for tag in row.get("sorts", ())),
        any(row.get("renumbers") for row in rows),
    )
