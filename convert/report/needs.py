"""What a run still needs of a person. The closing lines, the report and the app all ask here."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ...mappings.decisions import Decision, Policy
from ...mappings.marc21.layout import BLANK, FILL, span_of
from ...mappings.rules.fixed.batches import BlankBatch, records_of
from ...mappings.site import Site
from ..visible import counted
from .copies import copies_counted
from .positions import Blank
from .readiness import affected

_NOTHING_LEFT = "every record was left out"
_NAMED = 3  # batches in a closing line


class Needs(NamedTuple):
    rejected: int  # records
    proposed: int  # rows
    findings: int  # rows
    blanks: int  # batches and positions that the evidence says to clear
    misses: int = 0  # corrections and skips that name no record of the run
    caveat: str = ""  # what is wrong even once all is settled

    @classmethod
    def of(cls, facts: Mapping[str, Any]) -> "Needs":
        """From the content of summary.json, of any release."""
        rows, blanks, misses = facts["rows"], facts.get("open_blanks", 0), facts.get("misses", 0)
        return cls(
            facts["rejected"], rows["proposed"], rows["finding"], blanks, misses, _caveat(facts)
        )

    @property
    def total(self) -> int:
        return self.rejected + self.proposed + self.findings + self.blanks + self.misses

    @property
    def words(self) -> str:
        if not self.total and self.caveat == _NOTHING_LEFT:
            return f"Look again: {self.caveat}."
        if not self.total:
            return f"Nothing needs anyone{self.caveat and ', but '}{self.caveat}."
        parts = (
            (self.rejected, "rejected record", ""),
            (self.proposed, "proposal", ""),
            (self.findings, "finding", ""),
            (self.blanks, "decision", " on blanks"),
            (self.misses, "decision", " on a record that is not there"),
        )
        named = [counted(number, noun) + rest for number, noun, rest in parts if number]
        return f"Still to settle: {', '.join(named)}."


def _caveat(facts: Mapping[str, Any]) -> str:
    if not facts["written"]:
        return _NOTHING_LEFT
    faults = []
    if left := (facts.get("copies") or {}).get("left"):
        faults.append(f"the run leaves {copies_counted(left)} behind")
    if target := facts.get("target"):
        for effect, verb in (("refused", "refuse"), ("lost", "lose data in")):
            if which := affected(target, effect):
                faults.append(f"{target['title']} would {verb} {which}")
    if not faults and facts["warnings"]:
        return f"the run has {counted(len(facts['warnings']), 'warning')}"
    return ", and ".join(faults)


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
