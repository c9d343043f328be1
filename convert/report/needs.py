"""What a run still needs of a person. The closing lines, the report and the app all ask here."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ...mappings.decisions import Decision, Policy
from ...mappings.marc21.layout import BLANK, FILL, span_of
from ...mappings.rules.fixed.batches import BlankBatch, records_of
from ...mappings.site import Site
from ..visible import counted
from .positions import Blank

_NAMED = 3  # batches in a closing line


class Needs(NamedTuple):
    rejected: int  # records
    proposed: int  # rows
    findings: int  # rows
    blanks: int  # batches and positions that the evidence says to clear

    @classmethod
    def of(cls, facts: Mapping[str, Any]) -> "Needs":
        """From the content of summary.json, of any release."""
        rows = facts["rows"]
        return cls(
            facts["rejected"], rows["proposed"], rows["finding"], facts.get("open_blanks", 0)
        )

    @property
    def total(self) -> int:
        return sum(self)

    @property
    def words(self) -> str:
        if not self.total:
            return "Nothing needs anyone."
        nouns = ("rejected record", "proposal", "finding", "decision")
        parts = [counted(number, noun) for number, noun in zip(self, nouns, strict=True) if number]
        return f"Still to settle: {', '.join(parts)}{' on blanks' * bool(self.blanks)}."


def open_blanks(
    things: Iterable[BlankBatch | Blank], decisions: Iterable[Decision], site: Site
) -> list[BlankBatch | Blank]:
    """The batches and positions that should be cleared, and that nobody has cleared or kept.

    Any other blank is kept unless someone says otherwise, and so asks for nothing.
    """
    general = [each for each in decisions if not (each.id or each.record)]

    def is_open(thing: BlankBatch | Blank) -> bool:
        batch = thing.name.lower() if isinstance(thing, BlankBatch) else ""
        own = [d for d in general if d.is_for(thing.kind) and d.batch.lower() in ("", batch)]
        policy = Policy(own, site.switches)
        return policy.switch(thing.rule) is None and any(
            not policy.verdict(thing.rule, position, BLANK * width, FILL * width, "008")
            for position in thing.still_to_clear
            for width in [len(range(*span_of(position)))]
        )

    return list(filter(is_open, things))


def advice_in_words(facts: Mapping[str, Any]) -> str:
    """What the evidence says of the blanks that are still to be decided."""
    blanks = facts["blanks"]
    named = [
        f"the blanks of the {batch['about']}" for batch in facts.get("batches", ()) if batch["open"]
    ]
    if len(named) > _NAMED + 1:
        named[_NAMED:] = [f"those of {len(named) - _NAMED:,} more batches"]
    named += [
        f"008/{blank['position']} in {records_of(blank['kind'])}"
        for blank in blanks
        if blank.get("open")
    ]
    if named:
        return f"The evidence says to clear {'; '.join(named)}."
    kept = [blank["advice"] for blank in blanks if blank["cleared"] < blank["blank"]]
    if set(kept) == {"unsure"}:
        return "There is too little evidence to advise on those kept."
    return "The evidence does not call for clearing any." if set(kept) == {"keep"} else ""
