"""What all edits share: picking fields, refusing an unsound result, and keeping the journal."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...changes import Change, Journal, Place
from ...errors import MarcferryError
from ...marc21 import marc8
from ...marc21.playing import ONE_TO_A_RECORD
from ...marc21.record import CONTROL_TAGS, DELIMITER, FIXED_TAGS, Record
from ...marc21.rewriting import NEW, Step, rewrite
from .selection import Address, Where


@dataclass(frozen=True)
class Edit(ABC):
    """One [[edit]] of a configuration."""

    rule: str
    address: Address
    where: Where

    def apply(self, record: Record, journal: Journal) -> None:
        if self.address.tags.search(record.tagline):
            self._in_time(record, journal)

    @abstractmethod
    def _steps(self, record: Record, index: int, journal: Journal) -> list[Step]:
        """What becomes of one picked field, and of those linked to it."""

    def _picked(self, record: Record) -> list[int]:
        indexes = self.address.indexes_in(record)
        return [index for index in indexes if self.where.admits_field(record, index)]

    def _in_time(self, record: Record, journal: Journal) -> None:
        try:
            self._edit_fields(record, journal)
        except TimeoutError:
            known_as = " ".join(filter(None, [record.id, f'"{record.heading[:60]}"']))
            raise MarcferryError(
                f"{self.rule}: a pattern ran away on the record {known_as}, so the run was ended. "
                "Look for a repetition inside another, as in (a+)+ or (a|aa)*, and simplify it."
            ) from None

    def _edit_fields(self, record: Record, journal: Journal) -> None:
        if journal.policy.switch(self.rule) is False and not journal.decisions.may_speak(self.rule):
            return
        # All are picked first, so that an edit never meets its own results.
        waiting = _Waiting(self._picked(record) if self.where.admits_record(record) else [])
        for index in waiting:
            logged = len(journal.changes)
            if steps := self._steps(record, index, journal):
                self._offer(record, index, steps, journal)
                waiting.follow(journal.changes[logged:])

    def _offer(self, record: Record, index: int, steps: list[Step], journal: Journal) -> None:
        element = f"Subfield ${self.address.code}" if self.address.code else "Field"
        if fault := _fault_in(record, steps):
            why = f"{self.rule} was not made here: {fault}."
            self._report("editing.unsound", record, index, "", why, journal)
        elif record.encoding == "marc-8":
            rewrite(record, journal, self.rule, list(map(_as_marc8_reads, steps)), element)
        else:
            rewrite(record, journal, self.rule, steps, element)

    def _report(
        self, rule: str, record: Record, index: int, value: str, why: str, journal: Journal
    ) -> None:
        element = f"{self.address} in {self.rule}"
        if index == NEW:
            journal.offer(rule, Place(self.address.tag, "", element), value, "", why)
        else:
            place = Place(record.tag(index), "", element, record.occurrence(index))
            journal.offer(rule, place, value or record.text(index), "", why)

    def is_named_in(self, element: str) -> bool:
        """Whether a finding with this element is one of this edit's."""
        return element.endswith(f" in {self.rule}")


class _Waiting:
    """The indexes of the picked fields, as they stand while others come and go."""

    def __init__(self, indexes: list[int]) -> None:
        self._indexes, self._offset = deque(indexes), 0

    def __iter__(self) -> Iterator[int]:
        while self._indexes:
            yield self._indexes.popleft() + self._offset

    def follow(self, changes: Sequence[Change]) -> None:
        for change in changes:
            if change.field_index >= 0 and self._indexes:
                self._shift(change.field_index - self._offset, 1 if change.after else -1)

    def _shift(self, at: int, by: int) -> None:
        if at < self._indexes[0] or (at == self._indexes[0] and by > 0):
            self._offset += by  # all move alike, and a title may have thousands
        elif at <= self._indexes[-1]:
            staying = (index for index in self._indexes if by > 0 or index != at)
            self._indexes = deque(index + by if index >= at else index for index in staying)


def _as_marc8_reads(step: Step) -> Step:
    """The ledger must hold the very text that the record will give back."""
    if not step.text or step.tag in FIXED_TAGS:
        return step
    return step._replace(text=marc8.decode(marc8.encode(step.text)))


def _fault_in(record: Record, steps: Sequence[Step]) -> str:
    arrived = []
    for at, tag, text in steps:
        if text is None:
            continue
        if tag in FIXED_TAGS and not text.isascii():
            return f"the {tag} can hold only ASCII"
        if at != NEW and tag == record.tag(at):
            continue
        if tag in ("000", "880"):
            return f"a field cannot become the {tag}"
        if tag in CONTROL_TAGS and DELIMITER in text:
            return f"the {tag} can have no subfields"
        if tag not in CONTROL_TAGS and text.find(DELIMITER) != 2:
            return f"the {tag} needs two indicators and a subfield"
        if tag in ONE_TO_A_RECORD and (record.has(tag) or tag in arrived):
            return f"the record would have a second {tag}. Move or delete the first before"
        arrived.append(tag)
    return ""
