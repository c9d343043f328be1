"""A target system, as its table in `tables/` describes it.

needs        the meaning-keeping conversions that are switched on for it, by name or group
shares       a table whose lists are added to its own
checks       the checks that are code of their own
owns         tags that it uses itself; with `minds`, only fields of that pattern come to harm
             `items` is the layout of the fields that may stay, and `to` where others go by default
             `number` is a pattern for a field that has only the record's old number
links        subfields that it takes for its own authority numbers, if they match the `pattern`
requires     a record must have `any` of these fields, or of the subfields after a $
forbids      a pattern that no field with these tags may match, and what it `becomes`, if anything
codes        a pattern for a subfield, from its code on, that it cannot take
types        the codes of Leader/06 that it loads, or those that it `refuses`
size         the unit in which it holds records to the limits of ISO 2709
old_number   it replaces the 001, so the number has to be kept elsewhere
consequence  what it does with a record that still has a row of these rules
loads        the formats that its loader reads, the one to convert to first
hides        "by-file" if it hides what a whole file holds
copies       what it does with a copy that lacks a `part`, or whose part is `longer` than so much,
             or in which any of several parts `is` some value
basis        documented, by the system's documentation or code; inferred from them; or loaded,
             which is seen in a real load
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NamedTuple

from ...catalogue import covers, rules
from ...errors import MarcferryError
from ...kinds import KINDS, family_of
from ...site import TARGET_NAMES
from ...tables import nearest, table

Basis = Literal["documented", "inferred", "loaded"]
Facts = Mapping[str, Any]


class Consequence(NamedTuple):
    """What becomes of a record with a row of this rule that is not applied."""

    rule: str
    # It does not load; it loads, but data is lost; it loads, but blocks editing or is reported.
    effect: Literal["refused", "lost", "later"]
    reason: str
    basis: Basis
    families: tuple[str, ...] = ()  # empty for any
    fields: tuple[str, ...] = ()  # empty for any
    of_copy: bool = False  # it befalls the copy that the row's field is, and not the record
    set_aside: bool = False  # it would stop or mislead the loader, so the load folder holds it back
    unless: str = ""  # a pattern for the row's value

    def befalls(self, family: str, field: str, value: str) -> bool:
        if self.unless and re.search(self.unless, value):
            return False
        return family in (self.families or (family,)) and field in (self.fields or (field,))


@dataclass(frozen=True)
class Target:
    name: str
    title: str
    switches: Mapping[str, bool]
    consequences: Sequence[Consequence]
    facts: Facts  # the whole table


@cache
def target_named(name: str) -> Target:
    if name not in TARGET_NAMES:
        raise MarcferryError(f'"{name}" is not a target system. {nearest(name, TARGET_NAMES)}')
    facts = facts_of(name)
    consequences = tuple(
        Consequence(
            rule,
            row["effect"],
            row["reason"],
            row["basis"],
            tuple(row.get("families", ())),
            tuple(row.get("fields", ())),
            row.get("of_copy", False),
            row.get("set_aside", False),
            row.get("unless", ""),
        )
        for row in facts["consequence"]
        for rule in _rules_named(row["rules"])
    )
    switches = dict.fromkeys(_rules_named(facts.get("needs", ())), True)
    return Target(name, facts["title"], switches, consequences, facts)


def facts_of(name: str) -> Facts:
    facts = dict(table(f"rules/targets/tables/{name}"))
    if shared := facts.get("shares"):
        facts |= {key: [*rows, *facts.get(key, ())] for key, rows in facts_of(shared).items()}
    return facts


def owned_tags() -> dict[str, str]:
    """Each tag that some target overwrites, and the title of the first that does."""
    every = map(facts_of, reversed(TARGET_NAMES))
    return {tag: facts["title"] for facts in every for tag in facts.get("owns", ())}


def kinds_in(row: Facts) -> frozenset[str]:
    """The kinds of record that a row is about: all, unless it names kinds or families."""
    named = {*row.get("kinds", ()), *row.get("families", ())}
    return frozenset(kind for kind in KINDS if not named or named & {kind, family_of(kind)})


def _rules_named(patterns: Iterable[str]) -> list[str]:
    return [rule for pattern in patterns for rule in rules() if covers(pattern, rule)]
