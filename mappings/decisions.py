"""What the library has decided, and which decision governs a given change."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from functools import lru_cache
from typing import Literal, NamedTuple

from .catalogue import covers, rules
from .errors import MarcferryError
from .foresight import NO_FORESIGHT, WHOLE, Foresight
from .kinds import family_of

Status = Literal["applied", "proposed", "declined", "finding", "seen"]
CORRECTION, RECORD = "correction", "record"  # in the column rule


class Decision(NamedTuple):
    """A row of a decisions file. An empty part matches anything, and # matches a blank."""

    rule: str
    position: str
    before: str
    id: str
    accept: bool
    where: str
    kind: str = ""  # or "bibliographic"
    field: str = ""
    proposed: str = ""  # the rule's own value, where that is what tells two groups apart
    after: str = ""  # a value to take the place of the rule's own
    record: int = 0  # its number in the run
    element: str = ""
    batch: str = ""
    action: str = ""  # seen or skip, which neither accept nor decline

    @property
    def key(self) -> tuple[str, ...]:
        """What it is a decision about."""
        record = str(self.record or "")
        return (*self[:4], self.kind, self.field, self.proposed, record, self.element, self.batch)

    @property
    def word(self) -> str:
        return self.action or ("accept" if self.accept else "decline")

    def matches(
        self,
        rule: str,
        position: str,
        before: str,
        after: str | None = None,
        field: str = "",
        element: str = "",
    ) -> bool:
        """An `after`, `field` or `element` that is not given matches any."""
        return (
            (not self.rule or covers(self.rule, rule))
            and self.position in ("", position)
            and (not self.before or _is_same(self.before, before, position))
            and (not self.proposed or after is None or as_shown(self.proposed) == as_shown(after))
            and (not field or self.field in ("", field.upper()))
            and (not element or self.element.lower() in ("", element.lower()))
        )

    def is_for(self, kind: str) -> bool:
        return not self.kind or bool(kind and self.kind in (kind, family_of(kind)))

    @property
    def specificity(self) -> tuple[int, ...]:
        is_full_name = self.rule in rules() or self.rule.startswith("edit.")
        cells = sum(map(bool, self.key))
        return bool(self.record), bool(self.id), bool(self.batch), cells, is_full_name


def as_shown(value: str) -> str:
    return value.replace(" ", "#").replace("\x1f", "$")


def _is_same(cell: str, value: str, position: str) -> bool:
    """A cell has lost the blanks at the ends of a whole field."""
    cell, value = as_shown(cell), as_shown(value)
    return cell == value if position else cell.strip("#") == value.strip("#")


def contradiction(first: Decision, second: Decision) -> MarcferryError:
    if first.word == second.word:
        how = "they give different values"
    elif first.action or second.action:
        how = f"one says {first.word} and the other {second.word}"
    else:
        how = "one accepts what the other declines"
    return MarcferryError(
        f"{first.where} and {second.where} contradict each other: they are equally specific, and "
        f"{how}. Remove one, or make it more specific."
    )


class Policy:
    """The decisions and rule switches that bear on a record."""

    def __init__(
        self,
        rows: Sequence[Decision],
        switches: Mapping[str, bool],
        advised: frozenset[str] = frozenset(),
    ) -> None:
        """`advised` are the positions whose blanks the evidence says to clear."""
        self.advised = advised
        self.corrections = [row for row in rows if row.rule == CORRECTION and row.accept]
        self._seen = [row for row in rows if row.action == "seen"]
        on_rules = (row for row in rows if not row.action and row.rule != CORRECTION)
        self._rows = sorted(on_rules, key=lambda row: row.specificity, reverse=True)
        self._switches = switches
        self._accepted = {row.rule for row in self._rows if row.accept}
        self.has_values = any(row.after for row in self._rows)
        self.verdict = lru_cache(maxsize=4096)(self._verdict)

    def _verdict(
        self, rule: str, position: str, before: str, after: str | None = None, field: str = ""
    ) -> Decision | None:
        """The most specific decision on a change, if there is one."""
        matching = [row for row in self._rows if row.matches(rule, position, before, after, field)]
        best = [row for row in matching if row.specificity == matching[0].specificity]
        # Rows that differ only in the value they repeat are each about their own group.
        best = (
            [row for row in best if row.after in ("", after)]
            if after and any(row.after == after for row in best)
            else best
        )
        for other in best[1:]:
            values = {"" if row.after == after else row.after for row in (best[0], other)}
            if other.accept != best[0].accept or (len(values) > 1 and after is not None):
                raise contradiction(best[0], other)
        return best[0] if best else None

    def switch(self, rule: str) -> bool | None:
        return self._switches.get(rule)

    def typed(
        self, rule: str, position: str, before: str, after: str, field: str
    ) -> Decision | None:
        """The decision that gives a value other than the rule's own, if there is one."""
        if not position or rules()[rule].default == "required":
            return None
        found = self.verdict(rule, position, before, after, field)
        if not (found and found.accept) or found.after in ("", after):
            return None
        overruled = rules()[rule].default == "finding" and any(
            row.specificity > found.specificity
            and row.matches(rule, position, before, after, field)
            for row in self._seen
        )
        return None if overruled else found

    def has_seen(self, rule: str, position: str, before: str, field: str, element: str) -> bool:
        """Whether a finding asks for nothing more."""
        about = rule, position, before, None, field, element
        return bool(self._seen) and any(row.matches(*about) for row in self._seen)

    def status(
        self, rule: str, position: str, before: str, after: str | None = None, field: str = ""
    ) -> Status | None:
        """What becomes of a change; None if its rule is switched off."""
        entry = rules()[rule]
        default = entry.default
        if default == "required":
            return "applied"
        switch = self._switches.get(rule)
        if entry.opt_in and not switch:
            if rule not in self._accepted:
                return None
            switch = False  # so that it speaks only where a decision does
        if default == "finding":
            return None if switch is False else "finding"
        if self._rows and (
            decision := self.verdict(rule, position, before, after if position else None, field)
        ):
            return "applied" if decision.accept else "declined"
        if switch is not None:
            return "applied" if switch else None
        return "applied" if default == "applied" else "proposed"


class Decisions:
    """All decisions of a run, indexed so that a record finds its own at once."""

    def __init__(
        self,
        rows: Iterable[Decision] = (),
        switches: Mapping[str, bool] | None = None,
        foresight: Foresight = NO_FORESIGHT,
    ) -> None:
        self._switches, self.foresight = switches or {}, foresight
        self._by_id: dict[str, list[Decision]] = defaultdict(list)
        self._by_number: dict[int, list[Decision]] = defaultdict(list)
        self._by_batch: dict[str, list[Decision]] = defaultdict(list)
        self._rules_decided = set[str]()
        for row in rows:
            if row.action == "skip":  # the trial pass has worked out which records those are
                continue
            if not row.action:
                self._rules_decided.add(row.rule)
            if row.record:
                self._by_number[row.record].append(row)
            elif row.batch:
                self._by_batch[row.batch.lower()].append(row)
            else:
                self._by_id[row.id].append(row)
        self._batches: dict[int, Decisions] = {}
        self.name_numbers = bool(self._by_number or foresight.members or foresight.left_out)
        self._hold(self._by_id.pop("", []), batch=0)

    def _hold(self, rows: list[Decision], batch: int) -> None:
        """Take the rows that hold besides those in the index by id."""
        self._rows, self._batch = rows, batch
        self._own_ids = {row.id for row in rows if row.id}
        self._name_kinds = bool(self.foresight.advised) or any(row.kind for row in rows)
        # Whether records must be identified.
        self.name_records = bool(self._by_id or self._own_ids) or self._name_kinds
        self._by_kind: dict[str, Policy] = {}
        self.general = self.policy("")

    def _with(self, rows: list[Decision], batch: int) -> "Decisions":
        narrowed = copy(self)
        narrowed._hold(self._rows + rows, batch)
        return narrowed

    def for_record(self, number: int) -> "Decisions":
        """Those for the record with this number in the run, which may have some of its own."""
        if not self.name_numbers:
            return self
        found = self
        if batch := self.foresight.batch_of(number):
            if batch not in self._batches:
                name = self.foresight.batches[batch - 1].lower()
                self._batches[batch] = self._with(self._by_batch.get(name, []), batch)
            found = self._batches[batch]
        own = self._by_number.get(number)
        return found._with(own, batch) if own else found

    def singles_out(self, number: int) -> bool:
        """Whether a record fares otherwise than others because of where it stands in the run."""
        return (
            number in self._by_number
            or self.foresight.batch_of(number) > 0
            or (number, WHOLE) in self.foresight.left_out
        )

    def may_speak(self, rule: str) -> bool:
        """False if a rule is switched off, and no decision can overrule that."""
        if rules()[rule].opt_in:
            return self._switches.get(rule, False) or rule in self._rules_decided
        return self._switches.get(rule, True) or (
            rules()[rule].decidable
            and any(not name or covers(name, rule) for name in self._rules_decided)
        )

    def policy(self, record_id: str, kind: str = "") -> Policy:
        if record_id in self._by_id or record_id in self._own_ids:
            return self._policy(self._rows + self._by_id.get(record_id, []), record_id, kind)
        kind = kind if self._name_kinds else ""
        if kind not in self._by_kind:
            self._by_kind[kind] = self._policy(self._rows, "", kind)
        return self._by_kind[kind]

    def _policy(self, rows: list[Decision], record_id: str, kind: str) -> Policy:
        own = [row for row in rows if row.id in ("", record_id) and row.is_for(kind)]
        advised = self.foresight.advised.get((self._batch, kind), frozenset())
        return Policy(own, self._switches, advised)
