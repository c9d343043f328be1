"""The decisions as they stand: those in the file, and earlier ones that it has yet to take in."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from ...mappings.catalogue import covers
from ...mappings.decisions import Decision, as_shown
from ...mappings.errors import MarcferryError
from ...mappings.kinds import family_of
from ..settings.decisions import COLUMNS, cells_of, decision_of, read_decisions
from .bounds import Bounds
from .recipe import Recipe
from .sheet import Sheet

FILE_NAME = "decisions.csv"
KEY = ("rule", "position", "before", "id", "kind", "field", "proposed")


class State(NamedTuple):
    """What is decided about one thing. Both parts are empty if nothing is."""

    decision: str = ""
    after: str = ""

    @classmethod
    def of(cls, decision: Decision) -> "State":
        return cls("accept" if decision.accept else "decline", as_shown(decision.after))


@lru_cache(maxsize=50_000)
def _parsed(cells: tuple[tuple[str, str], ...]) -> Decision | None:
    try:
        return decision_of(dict(cells), "")
    except MarcferryError as error:
        raise MarcferryError(str(error).removeprefix(": ")) from None


def decision_on(key: Sequence[str], state: State) -> Decision:
    """Checked as the command line would check it. With no state, it only names the thing."""
    cells = dict(zip(KEY, map(str.strip, key), strict=True))
    cells |= {"decision": state.decision or "decline", "after": state.after.strip()}
    found = _parsed(tuple(cells.items()))
    assert found
    return found


def _cells(decision: Decision) -> dict[str, str]:
    return dict(zip(COLUMNS, cells_of(decision), strict=True))


def _as_saved(decision: Decision) -> Decision:
    """A decision from another file, as it will be read back from this one."""
    try:
        return decision_on(decision.key, State.of(decision))
    except MarcferryError:  # a copy of changes.csv repeats the rule's own value, code or not
        own = decision._replace(proposed=as_shown(decision.after), after="")
        return decision_on(own.key, State.of(own))


def _is_same_thing(old: Decision, new: Decision) -> bool:
    """The workbook and the page can name one group or row in slightly different ways."""
    if (old.rule, old.position, old.id) != (new.rule, new.position, new.id):
        return False
    if new.id:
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
        and (one.is_for(other.kind) or other.is_for(one.kind))
    )


def _covers_rule(wide: Decision, narrow: Decision) -> bool:
    return not wide.rule or covers(wide.rule, narrow.rule)


class Saved:
    """The open run's decisions file. `used` are the decisions with which the run was made."""

    def __init__(self, recipe: Recipe, bounds: Bounds, used: Sequence[Decision]) -> None:
        self._used = used = [*map(_as_saved, used)]
        own = _own_sheet(recipe.decisions, bounds)
        self._sheet = own or Sheet(bounds.to_write(recipe.report / FILE_NAME))
        self.path = self._sheet.path
        self._earlier = [] if own else _earlier(used, recipe.decisions, bounds)
        self._read()
        in_file = {about.key for about, _ in self._rows.values()}
        self._taken_in = [each for each in self._earlier if each.key not in in_file]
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
        found = [
            old
            for old in self._by_id[""]
            if old.matches(about.rule, about.position, about.before, about.proposed, about.field)
            and old.is_for(about.kind)
        ]
        return max(found, key=lambda old: old.specificity, default=None)

    def not_yet_run(self) -> int:
        """How many things are decided otherwise than in the run."""
        now, then = (
            {(*each.key, each.accept, each.after) for each in decisions}
            for decisions in ((each for own in self._by_id.values() for each in own), self._used)
        )
        return len({changed[: len(KEY)] for changed in now ^ then})

    def decide(self, key: Sequence[str], state: State) -> None:
        """Save a decision in place of any on the same thing. An empty state withdraws them."""
        new = decision_on(key, state)
        same = {
            number: old
            for number, (old, is_decided) in self._rows.items()
            if old.key == new.key or (is_decided and _is_same_thing(old, new))
        }
        if state.decision:
            self._refuse_a_tie(new)
            for number, old in same.items():
                self._sheet.put(number, _cells(old._replace(accept=new.accept, after=new.after)))
            if not any(old.key == new.key or old.id or old.after for old in same.values()):
                self._sheet.put(None, _cells(new))
        else:
            # An undecided row keeps an earlier file's decision from being taken in again.
            earlier = {each.key for each in self._earlier}
            for number, old in same.items():
                self._sheet.withdraw(number, keep_row=old.key in earlier)
        self._sheet.save()
        self._read()

    def _refuse_a_tie(self, new: Decision) -> None:
        for old in self._by_id[new.id]:
            if (
                old.specificity == new.specificity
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


def _own_sheet(files: Sequence[Path], bounds: Bounds) -> Sheet | None:
    if len(files) != 1 or not bounds.may_decide_in(path := files[0]) or not path.is_file():
        return None
    if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
        return None
    sheet = Sheet(bounds.to_read(path))
    return sheet if sheet.takes_columns() else None


def _earlier(used: Sequence[Decision], files: Iterable[Path], bounds: Bounds) -> list[Decision]:
    """The run's decisions, with whatever has been decided in their files since."""
    there = [path for path in files if bounds.may_read(path) and path.is_file()]
    since = _decisions_in(*((path, path.stat().st_mtime_ns) for path in there))
    keys = {each.key for each in since}
    return [*since, *(each for each in used if each.key not in keys)]


@lru_cache(maxsize=1)
def _decisions_in(*versions: tuple[Path, int]) -> tuple[Decision, ...]:
    return tuple(map(_as_saved, read_decisions(*(path for path, _ in versions))))
