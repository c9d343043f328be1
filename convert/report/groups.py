"""Changes gathered into the groups that a cataloguer decides on."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from ...mappings.catalogue import Rule, covers, rules
from ...mappings.decisions import CORRECTION, Decision
from ...mappings.kinds import KINDS, family_of
from ...mappings.marc21.layout import MATERIAL, span_of
from ...mappings.marc21.record import CONTROL_TAGS, DELIMITER, FIXED_TAGS
from ..ledger.queries import Ledger
from ..ledger.wording import element_for, in_words, shown

EXAMPLES = 3
NEED_A_PERSON = ("proposed", "finding")
MOST_LISTED = 20_000
_GROUPS_A_RULE = 2000  # bounds memory when nearly every value is different
_EDITS_BETWEEN_TRIMS = 100_000


class ReportedChange(NamedTuple):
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


_COLUMNS = ", ".join(ReportedChange._fields)
# CROSS JOIN keeps SQLite to the order of the steps, so that it has nothing to sort.
_JOINED = "steps CROSS JOIN edits USING (edit) CROSS JOIN records USING (record, part)"
_IN_ORDER = "ORDER BY steps.record, steps.part, step"
_AMONG = "IN (SELECT value FROM json_each(?))"
# Edits that are applied, and whose values do not make their group, count as the first with their
# wording: a migration has one for each copy.
_AS_ONE = """(
    SELECT CASE WHEN wording IN (
        SELECT wording FROM wordings
        WHERE status = 'applied' AND rule NOT IN (SELECT value FROM json_each(?1))
    ) THEN wording ELSE edit END FROM edit_values WHERE edit = steps.edit
)"""
# Each edit in each kind of record. Values are left out where they do not make the group.
_BY_VALUE = "rule IN (SELECT value FROM json_each(?1))"
_EDITS = f"""
    SELECT edit, first, last, count, rule, status, kind, field, position, element,
           CASE WHEN {_BY_VALUE} THEN before END, CASE WHEN {_BY_VALUE} THEN after END
    FROM (
        SELECT {{}} AS edit, kind, min(record) AS first, max(record) AS last, count(*) AS count
        FROM steps CROSS JOIN records USING (record, part) GROUP BY 1, kind ORDER BY 1, kind
    ) CROSS JOIN edits USING (edit)
"""


def rows_of(
    ledger: Ledger, statuses: Iterable[str], without: Iterable[str] = ()
) -> Iterator[ReportedChange]:
    """But for those of some rules."""
    wanted = f"SELECT edit FROM edits WHERE status {_AMONG} AND rule NOT {_AMONG}"
    query = f"SELECT {_COLUMNS} FROM {_JOINED} WHERE +steps.edit IN ({wanted}) {_IN_ORDER}"
    found = ledger.rows(query, json.dumps(list(statuses)), json.dumps(list(without)))
    return map(ReportedChange._make, found)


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


def key_of(row: ReportedChange, record_id: str = "", number: int = 0) -> tuple[str, ...]:
    """What a decision on this row's group is about, or on that group in one record alone."""
    rule = rules()[row.rule]
    by_value = rule.by_value and not row.typed
    before = shown(row.field, row.position, row.before) if by_value or row.typed else ""
    about = Decision(row.rule, row.position, before, record_id, True, "", record=number)
    if row.position:
        kind = "" if record_id or number else scope_of(row.field, row.position, row.kind)
        after = shown(row.field, row.position, row.after) if by_value else ""
        return about._replace(kind=kind, field=row.field, proposed=after).key
    if rule.default == "finding":
        return about._replace(field=row.field, element=row.element).key
    return about._replace(before=before if by_value else "").key


def known_by_number(ledger: Ledger, ids: Iterable[str]) -> set[str]:
    """Of these ids, the empty one and those that several records share.

    A decision gives a number only for such a record, since an id holds for the next export too.
    """
    query = f"SELECT id FROM records WHERE id {_AMONG} GROUP BY id HAVING min(record) < max(record)"
    return {"", *(found for [found] in ledger.rows(query, json.dumps(list(set(ids) - {""}))))}


def takes_correction(row: ReportedChange) -> bool:
    """Whether it is a finding on a whole field, or on the lack of one."""
    if row.status != "finding" or row.position or row.field == "LDR" or row.stage != "clean":
        return False
    is_whole = not row.before or row.before[2:3] == DELIMITER or row.field in CONTROL_TAGS
    is_tag = len(row.field) == 3 and "X" not in row.field
    return is_whole and is_tag and not covers(CORRECTION, row.rule)


def nothing_after(row: ReportedChange) -> str:
    """What it means that a row has no value after."""
    rule = rules()[row.rule]
    return "(left as it is)" if rule.default == "finding" or rule.effect == "none" else "(removed)"


def takes_value(row: ReportedChange) -> bool:
    """Whether a cataloguer can type a value in its place."""
    is_fixed = bool(row.position) and row.field in FIXED_TAGS and row.stage != "write"
    return is_fixed and row.element != "Length" and rules()[row.rule].default != "required"


@dataclass
class Group:
    rule: Rule
    number: int
    kind: str  # as a decision names it; empty for any
    examples: list[ReportedChange]
    count: int = 0
    edits: list[tuple[int, str, int]] = field(default_factory=list)  # with a kind, and its rows
    fields: dict[str, None] = field(default_factory=dict)  # their tags, in order

    def has_examples_in(self, *records: int) -> bool:
        return set(records) <= {example.record for example in self.examples}

    def take_examples(self, rows: Iterable[ReportedChange]) -> None:
        for row in rows:
            if all(row.record != example.record for example in self.examples):
                self.examples.append(row)
            if len(self.examples) == EXAMPLES:
                return

    @property
    def first(self) -> ReportedChange:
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
        if self.rule.default == "finding" and not row.typed:
            return f"{name}: {before}"
        return f"{name}: {before}, recoded" if before == after else f"{name}: {before} to {after}"


class Groups:
    """Counts by rule and status are exact. Past a limit a rule's further groups are not kept."""

    def __init__(self, ledger: Ledger) -> None:
        self.totals: Counter[tuple[str, str]] = Counter()
        self._groups: dict[tuple[str, ...], Group] = {}
        self._kept: Counter[tuple[str, str]] = Counter()
        self._depth = MOST_LISTED  # no group can have more of its rows listed
        group_for = lru_cache(maxsize=1024)(self._group_for)
        by_value = json.dumps([name for name, rule in rules().items() if rule.by_value])
        as_one = _AS_ONE if ledger.version >= 3 else "steps.edit"
        for number, found in enumerate(ledger.rows(_EDITS.format(as_one), by_value), 1):
            edit, first, last, count, name, status, kind, tag = found[:8]
            self.totals[name, status] += count
            if number % _EDITS_BETWEEN_TRIMS == 0:
                self._trim()
            if not (group := group_for(*found[4:])):
                continue
            if status in NEED_A_PERSON and group.count < self._depth:
                group.edits.append((edit, kind, count))
            group.count += count
            group.fields[tag] = None
            if len(group.examples) < EXAMPLES and not group.has_examples_in(first, last):
                own = f"steps.record BETWEEN ?2 AND ?3 AND {as_one} = ?4 AND kind = ?5"
                query = f"SELECT {_COLUMNS} FROM {_JOINED} WHERE {own} {_IN_ORDER}"
                group.take_examples(
                    map(ReportedChange._make, ledger.rows(query, by_value, first, last, edit, kind))
                )

    def _group_for(self, name: str, status: str, kind: str, *about: str) -> Group | None:
        key = group_key(name, status, kind, *about)
        if key not in self._groups and self._kept[name, status] < _GROUPS_A_RULE:
            self._kept[name, status] += 1
            self._groups[key] = Group(rules()[name], len(self._groups), key[2], [])
        return self._groups.get(key)

    def _trim(self) -> None:
        """Forget the edits that no list will reach: once a list is full, shares only shrink."""
        shares = [share for _, share in self._shares(MOST_LISTED)]
        if sum(shares) == MOST_LISTED:
            self._depth = max(shares) + 1
            for group in self._groups.values():
                del group.edits[self._depth :]

    def _shares(self, most: int) -> Iterator[tuple[Group, int]]:
        """How many of each group's rows a list has room for. The largest groups are cut first."""
        groups = sorted((g for g in self._groups.values() if g.edits), key=lambda g: g.count)
        for done, group in enumerate(groups):
            share = min(group.count, most // (len(groups) - done))
            most -= share
            yield group, share

    def by_rule(self, status: str) -> dict[str, list[Group]]:
        """The groups with a status, the commonest rule and the largest group first."""
        found: dict[str, list[Group]] = {
            rule: [] for (rule, own), _ in self.totals.most_common() if own == status
        }
        for group in sorted(self._groups.values(), key=lambda group: -group.count):
            if group.first.status == status:
                found[group.rule.name].append(group)
        return found

    def listable(self, most: int) -> int:
        """How many rows `listed` gives."""
        return sum(share for _, share in self._shares(most))

    def listed(self, ledger: Ledger, most: int) -> Iterator[tuple[Group, ReportedChange]]:
        """Up to so many of the rows that need a person, and at most `MOST_LISTED`."""
        room, owners = {}, {}
        for group, wanted in self._shares(most):
            room[group.number] = wanted
            for edit, kind, rows in group.edits:
                if wanted <= 0:
                    break
                owners[edit, kind], wanted = group, wanted - rows
        # The + has each step tested against the list, rather than the list tried for each step.
        query = f"SELECT {_COLUMNS}, edit FROM {_JOINED} WHERE +steps.edit {_AMONG} {_IN_ORDER}"
        for values in ledger.rows(query, json.dumps([edit for edit, _ in owners])):
            row = ReportedChange._make(values[:-1])
            if (owner := owners.get((values[-1], row.kind))) and room[owner.number]:
                room[owner.number] -= 1
                yield owner, row
