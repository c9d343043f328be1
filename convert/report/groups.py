"""Changes gathered into the groups that a cataloguer decides on."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ...mappings.catalogue import Rule, rules
from ...mappings.kinds import KINDS, family_of
from ...mappings.marc21.layout import MATERIAL, span_of
from ...mappings.marc21.record import FIXED_TAGS
from ..ledger.queries import Ledger
from ..ledger.wording import element_for, in_words, shown

EXAMPLES = 3
NEED_A_PERSON = ("proposed", "finding")
MOST_LISTED = 20_000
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
    stage: str
    typed: str


_ROWS = f"SELECT {', '.join(Row._fields)} FROM changes JOIN records USING (record, part)"


def rows_of(ledger: Ledger, statuses: Iterable[str]) -> Iterator[Row]:
    query = f"{_ROWS} WHERE status IN (SELECT value FROM json_each(?)) ORDER BY record, part, step"
    return map(Row._make, ledger.rows(query, json.dumps(list(statuses))))


@lru_cache(maxsize=1024)
def scope_of(field: str, position: str, kind: str) -> str:
    """The kinds of record in which a place has one meaning, and so takes one decision."""
    if not position or field not in ("LDR", "008"):
        return ""
    start, end = span_of(position)
    is_own = field == "008" and start < MATERIAL.stop and end > MATERIAL.start
    return kind if is_own else family_of(kind)


def group_key(rule: str, status: str, kind: str, *about: str) -> tuple[str, ...]:
    """What the rows of one group share. `about` is a field, position, element, before and after."""
    found, (field, position) = rules()[rule], about[:2]
    if not found.by_value:
        # A decision names no variable field, so it is one group, whatever fields it touches.
        about = () if found.decidable and not position else about[:3]
    return rule, status, scope_of(field, position, kind), *about


def key_of(row: Row, record_id: str = "") -> tuple[str, ...]:
    """What a decision on this row's group is about, or on that group in one record alone."""
    by_value = rules()[row.rule].by_value and not row.typed
    before, after = (shown(row.field, row.position, v) if by_value else "" for v in row[5:7])
    if not row.position:
        return row.rule, "", before, record_id, "", "", ""
    if row.typed:
        before = shown(row.field, row.position, row.before)
    kind = "" if record_id else scope_of(row.field, row.position, row.kind)
    return row.rule, row.position, before, record_id, kind, row.field, after


def takes_value(row: Row) -> bool:
    """Whether a cataloguer can type a value in its place."""
    is_fixed = bool(row.position) and row.field in FIXED_TAGS and row.stage != "write"
    return is_fixed and row.element != "Length" and rules()[row.rule].default != "required"


@dataclass
class Group:
    rule: Rule
    number: int
    kind: str  # as a decision names it; empty for any
    examples: list[Row]
    count: int = 0
    edits: list[tuple[int, str, int]] = field(
        default_factory=list
    )  # each with a kind, and its rows
    fields: dict[str, None] = field(default_factory=dict)  # their tags, in order

    def take_examples(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if all(row.record != example.record for example in self.examples):
                self.examples.append(row)
            if len(self.examples) == EXAMPLES:
                return

    @property
    def first(self) -> Row:
        return self.examples[0]

    @property
    def place(self) -> str:
        tags = ", ".join(list(self.fields)[:6]) + ", …" * (len(self.fields) > 6)
        place = f"{tags}/{self.first.position}" if self.first.position else tags
        return f"{place} in {KINDS[self.kind].lower()}" if self.kind in KINDS else place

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
        is_general = row.element in ("", "Field", "Record") or (
            self.rule.decidable and not (self.rule.by_value or row.position)
        )
        name = self.rule.title if is_general else row.element
        if not self.rule.by_value or not (row.before or row.after):
            return name
        element = element_for(row.field, row.position, row.element, row.kind)
        before, after = (
            in_words(element, row.field, row.position, value) for value in (row.before, row.after)
        )
        before = self.rule.formerly or before
        if row.status == "finding":
            return f"{name}: {before}"
        return f"{name}: {before}, recoded" if before == after else f"{name}: {before} to {after}"


class Groups:
    """Counts by rule and status are exact. Past a limit a rule's further groups are not kept."""

    def __init__(self, ledger: Ledger) -> None:
        self.totals: Counter[tuple[str, str]] = Counter()
        self._groups: dict[tuple[str, ...], Group] = {}
        kept: Counter[tuple[str, str]] = Counter()
        query = """
            SELECT edit, min(record), max(record), count(*),
                   kind, rule, status, field, position, element, before, after
            FROM changes JOIN records USING (record, part) GROUP BY edit, kind ORDER BY edit
        """
        for edit, first, last, count, kind, name, status, *about in ledger.rows(query):
            rule = rules()[name]
            self.totals[name, status] += count
            key = group_key(name, status, kind, *about)
            if key not in self._groups:
                if kept[name, status] >= _GROUPS_A_RULE:
                    continue
                kept[name, status] += 1
                self._groups[key] = Group(rule, len(self._groups), key[2], [])
            group = self._groups[key]
            if status in NEED_A_PERSON and group.count < MOST_LISTED:
                group.edits.append((edit, kind, count))
            group.count += count
            group.fields[about[0]] = None
            if len(group.examples) < EXAMPLES:
                own = "record BETWEEN ? AND ? AND edit = ? AND kind = ?"
                query = f"{_ROWS} WHERE {own} ORDER BY record"
                group.take_examples(map(Row._make, ledger.rows(query, first, last, edit, kind)))

    def by_rule(self, status: str) -> dict[str, list[Group]]:
        """The groups with a status, the commonest rule and the largest group first."""
        found: dict[str, list[Group]] = {
            rule: [] for (rule, own), _ in self.totals.most_common() if own == status
        }
        for group in sorted(self._groups.values(), key=lambda group: -group.count):
            if group.first.status == status:
                found[group.rule.name].append(group)
        return found

    def listed(self, ledger: Ledger, most: int) -> list[tuple[Group, Row]]:
        """Up to so many of the rows that need a person. The largest groups are cut first."""
        groups = [group for group in self._groups.values() if group.edits]
        room, owners = {}, {}
        for left, group in zip(
            range(len(groups), 0, -1), sorted(groups, key=lambda g: g.count), strict=True
        ):
            room[group.number] = wanted = min(group.count, most // left)
            most -= wanted
            for edit, kind, rows in group.edits:
                if wanted <= 0:
                    break
                owners[edit, kind], wanted = group, wanted - rows
        query = f"""
            SELECT edit, {", ".join(Row._fields)} FROM changes JOIN records USING (record, part)
            WHERE edit IN (SELECT value FROM json_each(?)) ORDER BY record, part, step
        """
        found = []
        for edit, *values in ledger.rows(query, json.dumps([edit for edit, _ in owners])):
            row = Row._make(values)
            if (owner := owners.get((edit, row.kind))) and room[owner.number]:
                room[owner.number] -= 1
                found.append((owner, row))
        return found
