"""Every rule by name: what it does by default, why, and on what basis."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from .tables import table


@dataclass(frozen=True, slots=True)
class Rule:
    """One entry of catalogue.toml, whose heading explains these attributes."""

    name: str
    title: str
    reason: str
    default: Literal["applied", "proposed", "finding", "required", "kept"]
    basis: Literal["stated", "inferred", "project"]
    effect: Literal["value", "tag", "order", "encoding", "none"] = "value"
    by_value: bool = True
    formerly: str = ""

    @property
    def decidable(self) -> bool:
        return self.default in ("applied", "proposed", "kept")


@cache
def rules() -> dict[str, Rule]:
    from .marc21.kinds import KINDS

    entries = dict(table("catalogue"))
    # A decision names no kind of record, so clearing blanks is a rule of its own for each.
    clearing = entries.pop("blank.clear")
    for kind, name in KINDS.items():
        entries[f"blank.clear.{kind}"] = clearing | {
            "title": f"{clearing['title']}: {name.lower()}"
        }
    return {name: Rule(name, **entry) for name, entry in entries.items()}


def covers(pattern: str, rule: str) -> bool:
    """Whether a rule's name, or its leading parts (`blank.clear`), name this rule."""
    return rule == pattern or rule.startswith(pattern + ".")
