"""What the library has decided, and which decision governs a given change."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from .catalogue import covers, rules
from .errors import MarcferryError


class Decision(NamedTuple):
    """A row of a decisions file. An empty part matches anything; `before` shows a blank as #."""

    rule: str
    position: str
    before: str
    id: str
    accept: bool
    where: str

    def matches(self, rule: str, position: str, before: str) -> bool:
        return (
            (not self.rule or covers(self.rule, rule))
            and self.position in ("", position)
            and (not self.before or _as_shown(self.before) == _as_shown(before))
        )

    @property
    def specificity(self) -> tuple[bool, int, int]:
        cells = bool(self.rule) + bool(self.position) + bool(self.before)
        return bool(self.id), cells, self.rule in rules() or self.rule.startswith("edit.")


def _as_shown(value: str) -> str:
    return value.replace(" ", "#").replace("\x1f", "$")


def contradiction(first: Decision, second: Decision) -> MarcferryError:
    return MarcferryError(
        f"{first.where} and {second.where} contradict each other: they are equally specific, and "
        "one accepts what the other declines. Remove one, or make it more specific."
    )


class Policy:
    """The decisions and rule switches that bear on a record."""

    def __init__(self, rows: Iterable[Decision], switches: Mapping[str, bool]) -> None:
        self._rows = sorted(rows, key=lambda row: row.specificity, reverse=True)
        self._switches = switches
        self._accepted = {row.rule for row in self._rows if row.accept}
        self.verdict = lru_cache(maxsize=4096)(self._verdict)

    def _verdict(self, rule: str, position: str, before: str) -> Decision | None:
        """The most specific decision on a change, if there is one."""
        matching = [row for row in self._rows if row.matches(rule, position, before)]
        for other in matching[1:]:
            if other.specificity == matching[0].specificity and other.accept != matching[0].accept:
                raise contradiction(matching[0], other)
        return matching[0] if matching else None

    def switch(self, rule: str) -> bool | None:
        return self._switches.get(rule)

    def status(
        self, rule: str, position: str, before: str
    ) -> Literal["applied", "proposed", "declined", "finding"] | None:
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
        if self._rows and (decision := self.verdict(rule, position, before)):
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
        self.name_records = bool(self._by_id)  # whether any is for one record alone
        self.general = Policy(self._for_all, self._switches)

    def may_speak(self, rule: str) -> bool:
        """False if a rule is switched off, and no decision can overrule that."""
        if rules()[rule].opt_in:
            return self._switches.get(rule, False) or rule in self._rules_decided
        return self._switches.get(rule, True) or (
            rules()[rule].decidable
            and any(not name or covers(name, rule) for name in self._rules_decided)
        )

    def policy(self, record_id: str) -> Policy:
        own = self._by_id.get(record_id)
        return Policy(self._for_all + own, self._switches) if own else self.general
