"""The decisions as they stand: those in the file, and earlier ones that it has yet to take in."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from flask import g

from ...mappings.catalogue import covers, rules
from ...mappings.decisions import CORRECTION, RECORD, Decision, as_shown
from ...mappings.errors import MarcferryError
from ...mappings.kinds import family_of
from ..settings.decisions import COLUMNS, KEY, cells_of, decision_of, read_decisions
from . import opened
from .bounds import Bounds, bounds
from .recipe import Recipe
from .sheet import SUFFIXES, Sheet

FILE_NAME = "decisions.csv"
_VERDICTS = {"accept": "Accepted", "decline": "Declined", "seen": "Seen", "skip": "Left out"}
_ON_BLANKS = {"accept": "Cleared", "decline": "Kept"}
_NAMING = ("rule", "position", "id", "record", "batch")


class State(NamedTuple):
    """What is decided about one thing. Both parts are empty if nothing is."""

    decision: str = ""
    after: str = ""

    @classmethod
    def of(cls, decision: Decision) -> "State":
        if decision.rule == CORRECTION and not decision.accept:
            return cls()
        cells = _cells(decision)
        return cls(cells["decision"], cells["after"])


@lru_cache(maxsize=50_000)
def _parsed(cells: tuple[tuple[str, str], ...]) -> Decision | None:
    try:
        return decision_of(dict(cells), "")
    except MarcferryError as error:
        raise MarcferryError(str(error).removeprefix(": ")) from None


def verdict_of(decision: Decision, rule: str) -> str:
    """What it makes of a rule's rows, in the words of the buttons."""
    return (_VERDICTS | (_ON_BLANKS if covers("blank.clear", rule) else {}))[decision.word]


def whole_key(key: Sequence[str]) -> list[str]:
    """Its last parts may be left out where they are empty."""
    return [*key, *[""] * (len(KEY) - len(key))]


def decision_on(key: Sequence[str], state: State) -> Decision:
    """Checked as the command line would check it. With no state, it only names the thing."""
    cells = dict(zip(KEY, map(str.strip, whole_key(key)), strict=True))
    cells |= {"decision": state.decision or _any_word(key[0]), "after": state.after.strip()}
    found = _parsed(tuple(cells.items()))
    assert found
    return found


def _any_word(rule: str) -> str:
    """One that any row on this rule can have."""
    if rule == RECORD:
        return "skip"
    return "seen" if rule == CORRECTION or _finds_faults(rule) else "decline"


def _finds_faults(rule: str) -> bool:
    return rule in rules() and rules()[rule].default == "finding"


def _cells(decision: Decision) -> dict[str, str]:
    return dict(zip(COLUMNS, cells_of(decision), strict=True))


def _as_saved(decision: Decision) -> Decision:
    """A decision from another file, as it will be read back from this one."""
    try:
        return decision_on(decision.key, State(*cells_of(decision)[4:6]))
    except MarcferryError:  # a copy of changes.csv repeats the rule's own value, code or not
        own = decision._replace(proposed=as_shown(decision.after), after="")
        return decision_on(own.key, State.of(own))


def _is_same_thing(old: Decision, new: Decision) -> bool:
    """The workbook and the page can name one group or row in slightly different ways."""
    if new.rule == old.rule == RECORD:  # an id alone names every record that has it
        return old.id == new.id and (old.record == new.record or not (old.record and new.record))
    if any(getattr(old, name) != getattr(new, name) for name in _NAMING):
        return False
    if new.rule == CORRECTION:  # fields that are added differ only in their text
        is_same_field = (old.field, old.before) == (new.field, new.before)
        return is_same_field and bool(old.before or old.after == new.after)
    if old.element and new.element and old.element != new.element:
        return False
    if new.id or new.record:
        return _overlap(old, new)
    return (
        as_shown(old.before) == as_shown(new.before)
        and new.field in ("", old.field)
        and new.kind in ("", old.kind, old.kind and family_of(old.kind))
        # Once a value is typed in, the report no longer shows what the rule had proposed.
        and (
            as_shown(old.proposed) == as_shown(new.proposed) or bool(old.after) > bool(new.proposed)
        )
    )


def _overlap(one: Decision, other: Decision) -> bool:
    """Whether some change could come under both."""
    cells = ((d.position, as_shown(d.before), d.field, as_shown(d.proposed)) for d in (one, other))
    return (
        all(not a or not b or a == b for a, b in zip(*cells, strict=True))
        and (_covers_rule(one, other) or _covers_rule(other, one))
        and (one.record, one.batch) == (other.record, other.batch)
        and (one.is_for(other.kind) or other.is_for(one.kind))
    )


def _subject(decision: Decision) -> tuple[str, ...]:
    is_addition = decision.rule == CORRECTION and not decision.before
    return (*decision.key, decision.after if is_addition else "")


def _content(decision: Decision) -> tuple[tuple[str, ...], str, str]:
    return _subject(decision), decision.word, decision.after


def _answers(decision: Decision, about: Decision) -> bool:
    """A group of rules may have one decision for its changes, and another for its findings."""
    if _finds_faults(about.rule):
        return bool(decision.action or decision.after)
    return decision.action != "seen" and decision.rule not in (RECORD, CORRECTION)


def _covers_rule(wide: Decision, narrow: Decision) -> bool:
    return not wide.rule or covers(wide.rule, narrow.rule)


class Saved:
    """The open run's decisions file. `used` are the decisions with which the run was made."""

    def __init__(self, recipe: Recipe, bounds: Bounds, used: Sequence[Decision]) -> None:
        self._used = used = [*map(_as_saved, used)]
        own = _own_sheet(recipe.decisions, bounds)
        self._sheet = own or _sheet(bounds.to_write(recipe.report / FILE_NAME))
        self.path = self._sheet.path
        self._earlier = [] if own else _earlier(used, recipe.decisions, bounds)
        self._read()
        in_file = {_subject(about) for about, _ in self._rows.values()}
        self._taken_in = [each for each in self._earlier if _subject(each) not in in_file]
        for decision in self._taken_in:
            self._sheet.put(None, _cells(decision))
        if self._taken_in:
            self._read()

    def _read(self) -> None:
        """Each row's subject, and whether it is decided. An undecided row can hold anything."""
        self._rows: dict[int, tuple[Decision, bool]] = {}
        self._by_id: dict[str, list[Decision]] = defaultdict(list)
        for number, cells in self._sheet.rows().items():
            where = f"{self.path.name}, row {number + 1}"
            try:
                decision = _parsed(tuple(cells.items()))
            except MarcferryError as error:
                raise MarcferryError(f"{where}: {error}") from None
            if decision:
                self._rows[number] = decision, True
                self._by_id[decision.id].append(decision._replace(where=where))
            else:
                with suppress(MarcferryError):
                    key = [cells.get(name, "") for name in KEY]
                    self._rows[number] = decision_on(key, State()), False

    def state(self, about: Decision) -> State:
        same = [old for old in self._by_id[about.id] if _is_same_thing(old, about)]
        exact = [old for old in same if old.key == about.key]
        return State.of((exact or same)[0]) if same else State()

    def wider(self, about: Decision) -> Decision | None:
        """The decision on a whole group or rule that holds for this, if it has none of its own."""
        place = about.rule, about.position, about.before, about.proposed, about.field, about.element
        found = [
            old
            for old in self._by_id[""]
            if not old.record
            and old.batch in ("", about.batch)
            and _answers(old, about)
            and old.matches(*place)
            and old.is_for(about.kind)
        ]
        return max(found, key=lambda old: old.specificity, default=None)

    def settles(self, key: Sequence[str]) -> bool:
        about = decision_on(key, State())
        return bool(self.state(about).decision or self.wider(about))

    def by_row(self) -> dict[int, Decision]:
        rows = self._rows.items()
        return {n: each for n, (each, is_decided) in rows if is_decided and State.of(each).decision}

    def all(self) -> list[Decision]:
        return [each for own in self._by_id.values() for each in own]

    def since_the_run(self) -> list[Decision]:
        used = set(map(_content, self._used))
        return [each for each in self.all() if _content(each) not in used]

    def not_yet_run(self) -> int:
        """How many things are decided otherwise than in the run."""
        now, then = (set(map(_content, decisions)) for decisions in (self.all(), self._used))
        return len({subject for subject, _, _ in now ^ then})

    def decide(self, about: Decision, new: Decision | None) -> None:
        """Put a decision in place of any on the same thing, or with None withdraw them."""
        same = {
            number: old
            for number, (old, is_decided) in self._rows.items()
            if _subject(old) == _subject(about) or (is_decided and _is_same_thing(old, about))
        }
        if new:
            self._refuse_a_tie(new)
            for number, old in same.items():
                verdict = old._replace(accept=new.accept, after=new.after, action=new.action)
                self._sheet.put(number, _cells(verdict))
            if not any(
                old.key in (new.key, about.key) or old.id or old.record or old.after
                for old in same.values()
            ):
                self._sheet.put(None, _cells(new))
        else:
            for number in same:
                self.withdraw(number)
        self._read()

    def withdraw(self, number: int) -> None:
        """An undecided row stays where it keeps an earlier file's decision from coming back."""
        old = self._rows[number][0]
        is_earlier = _subject(old) in map(_subject, self._earlier)
        if is_earlier and old.rule == CORRECTION:  # which cannot stand undecided
            self._sheet.put(number, {"decision": "decline"})
            return
        self._sheet.put(number, {"decision": "", "after": ""})
        if not is_earlier:
            self._sheet.drop(number)

    def save(self) -> None:
        self._sheet.save()

    def _refuse_a_tie(self, new: Decision) -> None:
        if new.action or new.rule == CORRECTION:
            return
        for old in self._by_id[new.id]:
            if (
                not old.action
                and old.specificity == new.specificity
                and State.of(old) != State.of(new)
                and _overlap(old, new)
                and not _is_same_thing(old, new)
            ):
                raise MarcferryError(
                    f"{old.where} decides some of these otherwise, and other changes too. "
                    "Make that row more specific, or remove it."
                )

    def for_a_run(self) -> tuple[Path, ...]:
        """The one file that holds all the decisions, if there are any."""
        if self._taken_in:
            self._sheet.save()
        return (self.path,) if self.path.exists() and self.path.stat().st_size else ()


def saved() -> Saved:
    """Those of the open run."""
    if "saved" not in g:
        g.saved = Saved(opened.recipe(), bounds(), opened.ledger().decisions())
    found: Saved = g.saved
    return found


def _own_sheet(files: Sequence[Path], bounds: Bounds) -> Sheet | None:
    if len(files) != 1 or not bounds.may_decide_in(path := files[0]) or not path.is_file():
        return None
    if path.suffix.lower() not in SUFFIXES:
        return None
    sheet = _sheet(bounds.to_read(path))
    return sheet if _takes_columns(sheet) else None


def _sheet(path: Path) -> Sheet:
    return Sheet(path, ("rule", "decision"), COLUMNS)


def _takes_columns(sheet: Sheet) -> bool:
    """False for a copy of changes.csv, where `after` would then be read as a typed value."""
    if "status" in sheet.names:
        return {"kind", "proposed"} <= set(sheet.names)
    return "proposed" in sheet.names or not any(
        row.get("after") and not row["decision"] for row in sheet.rows().values()
    )


def _earlier(used: Sequence[Decision], files: Iterable[Path], bounds: Bounds) -> list[Decision]:
    """The run's decisions, with whatever has been decided in their files since."""
    there = [path for path in files if bounds.may_read(path) and path.is_file()]
    since = _decisions_in(*((path, path.stat().st_mtime_ns) for path in there))
    subjects = set(map(_subject, since))
    return [*since, *(each for each in used if _subject(each) not in subjects)]


@lru_cache(maxsize=1)
def _decisions_in(*versions: tuple[Path, int]) -> tuple[Decision, ...]:
    return tuple(map(_as_saved, read_decisions(*(path for path, _ in versions))))
