"""A change to a record, and the journal in which each stage records its own."""

from typing import Literal, NamedTuple

from .catalogue import rules
from .decisions import Decision, Decisions, Policy, Status

Stage = Literal["read", "clean", "write"]


class Change(NamedTuple):
    """One row of the ledger. Values are exact: a blank is a space.

    With a position, `after` replaces `before` there. Without one they are the whole field, which
    is added if `before` is empty and removed if `after` is.
    """

    field: str
    position: str
    element: str
    before: str
    after: str
    rule: str
    status: Status
    reason: str
    occurrence: int = 0  # which of the fields with this tag, from 0
    stage: Stage = "clean"
    field_index: int = -1  # of a field added or removed, among all the record's; -1 if not stated
    typed: str = ""  # the file and row in which a cataloguer gave `after`


class Place(NamedTuple):
    """Where in a record a change falls."""

    field: str
    position: str = ""
    element: str = ""
    occurrence: int = 0
    field_index: int = -1


WHOLE_RECORD = Place("LDR", "", "Record")
WHOLE_LEADER = Place("LDR", "", "Leader")
ENCODING = Place("LDR", "", "Encoding")
FIELD_ORDER = Place("LDR", "", "Order of fields")
RECORD_STATUS = Place("LDR", "05", "Record status")
DATE_ENTERED = Place("008", "00-05", "Date entered on file")

NO_DECISIONS = Decisions()


class Journal:
    """One record's changes. Every stage asks the journal before it alters a value."""

    __slots__ = ("changes", "decisions", "policy", "stage")

    def __init__(self, decisions: Decisions = NO_DECISIONS, stage: Stage = "read") -> None:
        self.changes: list[Change] = []
        self.decisions = decisions
        self.policy: Policy = decisions.general
        self.stage = stage

    @classmethod
    def under(cls, policy: Policy, stage: Stage) -> "Journal":
        """A scratch journal, for work whose result is remembered for every record alike."""
        journal = cls(stage=stage)
        journal.policy = policy
        return journal

    def advice(self) -> "Journal":
        """What still holds of a trial whose result is not used: all but the changes made."""
        journal = Journal(self.decisions, self.stage)
        journal.policy = self.policy
        journal.changes = [change for change in self.changes if change.status != "applied"]
        return journal

    def identify(self, record_id: str, kind: str = "") -> None:
        """Bring in the decisions that were made for this record alone, or for its kind."""
        if self.decisions.name_records:
            self.policy = self.decisions.policy(record_id, kind)

    def offer(self, rule: str, place: Place, before: str, after: str = "", why: str = "") -> bool:
        """Record what a rule would do, and say whether it is to be done.

        Where a cataloguer has typed another value it is not, and `typed.write_values` writes that.
        """
        policy, about = self.policy, (rule, place.position, before, after, place.field)
        if policy.has_values and self.stage != "write" and (decision := policy.typed(*about)):
            self.record_typed(rule, place, before, decision)
            return False
        status = policy.status(*about)
        if status:
            self.record(rule, status, place, before, after, why)
        return status == "applied"

    def record_typed(self, rule: str, place: Place, before: str, decision: Decision) -> None:
        """The row stays a proposal until the value has been written."""
        self.record(rule, "proposed", place, before, decision.after, f"Typed in {decision.where}.")
        self.changes[-1] = self.changes[-1]._replace(typed=decision.where)

    def record(
        self, rule: str, status: Status, place: Place, before: str, after: str, why: str = ""
    ) -> None:
        field, position, element, occurrence, field_index = place
        reason = why or rules()[rule].reason
        if status == "finding" and self.policy.has_seen(rule, position, before, field, element):
            status = "seen"
        self.changes.append(
            Change(
                field,
                position,
                element,
                before,
                after,
                rule,
                status,
                reason,
                occurrence,
                self.stage,
                field_index,
            )
        )
