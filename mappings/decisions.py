"""What the library has decided, and which decision governs a given change."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from .catalogue import covers, rules
from .errors import MarcferryError
from .kinds import family_of

Status = Literal["applied", "proposed", "declined", "finding"]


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

    @property
    def key(self) -> tuple[str, ...]:
        """What it is a decision about."""
        return (*self[:4], self.kind, self.field, self.proposed)

    def matches(
        self, rule: str, position: str, before: str, after: str | None = None, field: str = ""
    ) -> bool:
        """An `after` or `field` that is not given matches any."""
        return (
            (not self.rule or covers(self.rule, rule))
            and self.position in ("", position)
            and (not self.before or as_shown(self.before) == as_shown(before))
            and (not self.proposed or after is None or as_shown(self.proposed) == as_shown(after))
            and (not field or self.field in ("", field))
        )

    def is_for(self, kind: str) -> bool:
        return not self.kind or bool(kind and self.kind in (kind, family_of(kind)))

    @property
    def specificity(self) -> tuple[bool, int, int]:
        cells = sum(map(bool, self.key)) - bool(self.id)
        return bool(self.id), cells, self.rule in rules() or self.rule.startswith("edit.")


def as_shown(value: str) -> str:
    return value.replace(" ", "#").replace("\x1f", "$")


def contradiction(first: Decision, second: Decision) -> MarcferryError:
    how = (
        "they give different values"
        if first.accept == second.accept
        else "one accepts what the other declines"
    )
    return MarcferryError(
        f"{first.where} and {second.where} contradict each other: they are equally specific, and "
        f"{how}. Remove one, or make it more specific."
    )


class Policy:
    """The decisions and rule switches that bear on a record."""

    def __init__(self, rows: Iterable[Decision], switches: Mapping[str, bool]) -> None:
        self._rows = sorted(rows, key=lambda row: row.specificity, reverse=True)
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
        return found if found and found.accept and found.after not in ("", after) else None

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
        self, rows: Iterable[Decision] = (), switches: Mapping[str, bool] | None = None
    ) -> None:
        self._switches = switches or {}
        self._by_id: dict[str, list[Decision]] = defaultdict(list)
        self._rules_decided = set[str]()
        for row in rows:
            self._rules_decided.add(row.rule)
            self._by_id[row.id].append(row)
        self._for_all = self._by_id.pop("", [])
        self._name_kinds = any(row.kind for row in self._for_all)
        self.name_records = bool(self._by_id) or self._name_kinds  # so that they must be identified
        self._by_kind: dict[str, Policy] = {}
        self.general = self.policy("")

    def may_speak(self, rule: str) -> bool:
        """False if a rule is switched off, and no decision can overrule that."""
        if rules()[rule].opt_in:
            return self._switches.get(rule, False) or rule in self._rules_decided
        return self._switches.get(rule, True) or (
            rules()[rule].decidable
            and any(not name or covers(name, rule) for name in self._rules_decided)
        )

    def policy(self, record_id: str, kind: str = "") -> Policy:
        if own := self._by_id.get(record_id):
            return Policy([row for row in self._for_all + own if row.is_for(kind)], self._switches)
        kind = kind if self._name_kinds else ""
        if kind not in self._by_kind:
            rows = [row for row in self._for_all if row.is_for(kind)]
            self._by_kind[kind] = Policy(rows, self._switches)
        return self._by_kind[kind]
