"""Every rule that can write a ledger row. Names are stable: decisions and config files hold them.

default   applied: takes effect unless declined     proposed: takes effect once accepted
          kept: counted, and applied once accepted  finding: a fault with no remedy
          required: the record cannot be carried without it, so it cannot be declined
basis     stated by the standard or the system's documentation; inferred from it; or this
          project's own decision
effect    what undoing the row means: a value (the default), a tag, a move (`after` is a tag, a
          space and a text, which take the field's place), the order of fields, the encoding, or
          none (the row describes the file, not the record)
by_value  false where values seldom repeat, so that the report groups by position alone
formerly  what the replaced code meant, where it now means something else
opt_in    true if it is silent until switched on, or accepted by its full name
"""

from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal

from ..kinds import KINDS
from ..tables import table


@dataclass(frozen=True, slots=True)
class Rule:
    """One entry of the tables in this folder."""

    name: str
    title: str
    reason: str
    default: Literal["applied", "proposed", "finding", "required", "kept"]
    basis: Literal["stated", "inferred", "project"]
    effect: Literal["value", "tag", "move", "order", "encoding", "none"] = "value"
    by_value: bool = True
    formerly: str = ""
    opt_in: bool = False

    @property
    def decidable(self) -> bool:
        return self.default in ("applied", "proposed", "kept")


class _Rules(dict[str, Rule]):
    """A site names its edits itself, so they are rules without being listed."""

    def __missing__(self, name: str) -> Rule:
        group, _, own = name.partition(".")
        if group != "edit" or not own:
            raise KeyError(name)
        return _edit_named(name)


@lru_cache(maxsize=1024)
def _edit_named(name: str) -> Rule:
    title = f"The site's edit “{name.partition('.')[2]}”"
    return Rule(name, title, "The configuration asks for it.", "applied", "project", by_value=False)


@cache
def rules() -> dict[str, Rule]:
    entries = {
        name: entry
        for path in sorted(Path(__file__).parent.glob("*.toml"))
        for name, entry in table(f"catalogue/{path.stem}").items()
    }
    # A decision names no kind of record, so clearing blanks is a rule of its own for each.
    clearing = entries.pop("blank.clear")
    for kind, name in KINDS.items():
        entries[f"blank.clear.{kind}"] = clearing | {
            "title": f"{clearing['title']}: {name.lower()}"
        }
    return _Rules({name: Rule(name, **entry) for name, entry in entries.items()})


def covers(pattern: str, rule: str) -> bool:
    """Whether a rule's name, or its leading parts (`blank.clear`), name this rule."""
    return rule == pattern or rule.startswith(pattern + ".")
