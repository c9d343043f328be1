"""Changes gathered into the groups that a cataloguer decides on."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...mappings.catalogue import Rule, rules
from ..ledger import Ledger
from .wording import element_for, in_words, shown

EXAMPLES = 3
_GROUPS_A_RULE = 2000  # bounds memory when nearly every value is different


class Row(NamedTuple):
    """A change with what the report says of its record."""

    record: int
    id: str
    field: str
    position: str
    element: str
    before: str
    after: str
    rule: str
    status: str
    reason: str
    kind: str
    heading: str
    before_008: str
    after_008: str


def rows_of(ledger: Ledger) -> Iterator[Row]:
    query = (
        f"SELECT {', '.join(Row._fields)} FROM changes JOIN records USING (record, part) "
        "ORDER BY record, part, step"
    )
    return map(Row._make, ledger.rows(query))


@dataclass
class Group:
    rule: Rule
    examples: list[Row]
    count: int = 0

    @property
    def first(self) -> Row:
        return self.examples[0]

    @property
    def place(self) -> str:
        return (
            f"{self.first.field}/{self.first.position}" if self.first.position else self.first.field
        )

    @property
    def before(self) -> str:
        """The value as a decision names it; empty where the group has many."""
        row = self.first
        return shown(row.field, row.position, row.before) if self.rule.by_value else ""

    @property
    def after(self) -> str:
        row = self.first
        return shown(row.field, row.position, row.after) if self.rule.by_value else ""

    @property
    def reason(self) -> str:
        same = all(example.reason == self.first.reason for example in self.examples)
        return self.first.reason if same and self.rule.by_value else self.rule.reason

    @property
    def words(self) -> str:
        row = self.first
        if not self.rule.by_value or not (row.before or row.after):
            return row.element or self.rule.title
        element = element_for(row.field, row.position, row.element, row.kind)
        before, after = (
            in_words(element, row.field, row.position, v) for v in (row.before, row.after)
        )
        name = row.element or self.rule.title
        return f"{name}: {before}" if row.status == "finding" else f"{name}: {before} to {after}"


@dataclass
class Groups:
    """Counts by rule and status are exact. Past a limit a rule's further groups are not kept."""

    totals: Counter[tuple[str, str]] = field(default_factory=Counter)
    _groups: dict[tuple[str, ...], Group] = field(default_factory=dict)
    _kept: Counter[tuple[str, str]] = field(default_factory=Counter)

    def add(self, row: Row) -> None:
        rule = rules()[row.rule]
        self.totals[row.rule, row.status] += 1
        values = (row.before, row.after) if rule.by_value else ()
        key = (row.rule, row.status, row.field, row.position, row.element, *values)
        group = self._groups.get(key)
        if group is None:
            if self._kept[row.rule, row.status] >= _GROUPS_A_RULE:
                return
            self._kept[row.rule, row.status] += 1
            group = self._groups[key] = Group(rule, [row])
        elif (
            group.count < 50
            and len(group.examples) < EXAMPLES
            and group.examples[-1].record != row.record
        ):
            group.examples.append(row)
        group.count += 1

    def by_rule(self, status: str) -> dict[str, list[Group]]:
        """The groups with a status, the commonest rule and the largest group first."""
        found: dict[str, list[Group]] = {
            rule: [] for (rule, own), _ in self.totals.most_common() if own == status
        }
        for group in sorted(self._groups.values(), key=lambda group: -group.count):
            if group.first.status == status:
                found[group.rule.name].append(group)
        return found
