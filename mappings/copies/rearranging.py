"""Changes to a title's fields, each with its row, in a time that grows only with their number."""

from collections import defaultdict

from ..changes import Journal, Place
from ..marc21.marc8 import REPLACEMENT
from ..marc21.record import LONGEST_FIELD, LONGEST_RECORD, Record
from ..marc21.rewriting import note_unmappable

_ELEMENT = "Copy"
_FRAME = 13  # bytes of directory and terminator that a field takes in ISO 2709
_SPARE = 1000  # for what later rules add to the record


class Rearrangement:
    """Indexes are those of the record as it was. Nothing is whole until `finish`."""

    def __init__(self, record: Record, journal: Journal, *, is_limited: bool) -> None:
        self._record, self._journal, self._is_limited = record, journal, is_limited
        self._size = len(b"".join(record.data)) + _FRAME * len(record.data) if is_limited else 0
        self._moved: dict[int, str] = {}
        self._removed: dict[int, tuple[str, int]] = {}
        self._added: dict[str, list[tuple[str, str]]] = defaultdict(list)

    def is_spent(self, index: int) -> bool:
        """Whether there is no such field, or it has moved or gone already."""
        return index < 0 or index in self._moved or index in self._removed

    def _takes(self, text: str, freed: int) -> bool:
        if not self._is_limited:
            return True
        size = len(text.encode())
        grown = self._size + size - freed
        if size >= LONGEST_FIELD or (size > freed and grown > LONGEST_RECORD - _SPARE):
            return False
        self._size = grown
        return True

    def move(self, index: int, occurrence: int, tag: str, text: str) -> bool:
        """False if ISO 2709 has no room for that."""
        record = self._record
        if not self._takes(text, len(record.data[index])):
            return False
        if REPLACEMENT in (before := record.text(index)):
            note_unmappable(record, index, self._journal)
        place = Place(record.tag(index), "", _ELEMENT, occurrence, index)
        self._journal.record("copy.moved", "applied", place, before, f"{tag} {text}")
        record.set(index, text)
        self._moved[index] = tag
        return True

    def remove(self, index: int, occurrence: int, rule: str) -> None:
        if not self.is_spent(index):
            self._size -= len(self._record.data[index]) + _FRAME
            self._removed[index] = rule, occurrence

    def add(self, tag: str, text: str, rule: str) -> bool:
        """False if ISO 2709 has no room for that."""
        if fits := self._takes(text, -_FRAME):
            self._added[tag].append((text, rule))
        return fits

    def finish(self) -> None:
        record, journal = self._record, self._journal
        for index, (rule, occurrence) in sorted(self._removed.items(), reverse=True):
            note_unmappable(record, index, journal)
            place = Place(record.tag(index), "", _ELEMENT, occurrence, index)
            journal.record(rule, "applied", place, record.text(index), "")
        record.retag_all(self._moved)
        if self._removed:
            staying = [index for index in range(len(record.data)) if index not in self._removed]
            tags = record.tags
            record.tags, record.data = [tags[i] for i in staying], [record.data[i] for i in staying]
        for tag, fields in sorted(self._added.items()):
            first = record.add_all(tag, [text for text, _ in fields])
            earlier = record.occurrence(first)
            element = _ELEMENT if tag in ("852", "952") else "Statement"
            for nth, (text, rule) in enumerate(fields):
                place = Place(tag, "", element, earlier + nth, first + nth)
                journal.record(rule, "applied", place, "", text)
