"""The verbs: what each makes of a field that it has picked."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from unicodedata import normalize

from ...changes import Journal
from ...marc21.record import CONTROL_TAGS, DELIMITER, Record, data_field, is_control, subfields
from ...marc21.rewriting import NEW, Step
from . import links
from .edit import Edit
from .patterns import Pattern
from .selection import Address

Subfields = list[tuple[str, str]]


def _each_value(
    edit: Edit, record: Record, index: int, becomes: Callable[[str, str], Subfields]
) -> list[Step]:
    """Put others, or none, in the place of each value that an edit names. A control field is one
    value, with no code."""
    tag, text, wanted = record.tag(index), record.text(index), edit.address.code
    if is_control(tag, text):
        new = text if wanted or not text else "".join([value for _, value in becomes("", text)])
        return [] if new == text else [Step(index, tag, new or None)]
    before, after = list(subfields(text)), []
    for code, value in before:
        named = code == wanted if wanted else code != "6"
        picked = named and edit.where.admits_subfield(code, value)
        after += becomes(code, value) if picked else [(code, value)]
    if after == before:
        return []
    if all(code in ("6", "") for code, _ in after):
        return [Step(index, tag, None), *links.after_removal(record, index, whole=False)]
    return [Step(index, tag, data_field(text.partition(DELIMITER)[0], after))]


@dataclass(frozen=True)
class Delete(Edit):
    """Removes fields or subfields."""

    def _steps(self, record: Record, index: int, journal: Journal) -> list[Step]:
        if self.address.code:
            return _each_value(self, record, index, lambda code, value: [])
        linked = links.after_removal(record, index, whole=True)
        return [Step(index, record.tag(index), None), *linked]


@dataclass(frozen=True)
class Replace(Edit):
    """Replaces every match of a pattern. A value with nothing left is removed."""

    pattern: Pattern
    template: str

    def _steps(self, record: Record, index: int, journal: Journal) -> list[Step]:
        def replaced(code: str, value: str) -> Subfields:
            new = self.pattern.replaced(value, self.template)
            return [(code, new)] if new or not value else []

        return _each_value(self, record, index, replaced)


def lookup_key(value: str) -> str:
    """Neither spaces around a value nor the form of its accents can be seen in a spreadsheet."""
    return normalize("NFC", value.strip())


@dataclass(frozen=True)
class Lookup(Edit):
    """Exchanges values for those of a table, and reports the ones that it lacks."""

    table: Mapping[str, str]
    path: str  # where the table was read

    def _steps(self, record: Record, index: int, journal: Journal) -> list[Step]:
        def looked_up(code: str, value: str) -> Subfields:
            key = lookup_key(value)
            new = self.table.get(key)
            if new is None and key:
                why = f"The table of {self.rule} does not say what this value becomes."
                self._report("lookup.missing", record, index, value, why, journal)
            return [(code, new if new and new != normalize("NFC", value) else value)]

        return _each_value(self, record, index, looked_up)


@dataclass(frozen=True)
class Transfer(Edit):
    """Moves or copies a field, a subfield or the value of a control field."""

    to: Address
    copies: bool
    indicators: str  # empty to keep a field's own, and to give a new one blanks
    prefix: str

    def _steps(self, record: Record, index: int, journal: Journal) -> list[Step]:
        tag = self.to.tag_from(record.tag(index)) if self.to.tag else record.tag(index)
        if not (self.address.code or self.to.code or self.to.is_control):
            return self._whole_field(record, index, tag)
        if self.address.code and self.to.code and tag == record.tag(index):
            return _each_value(self, record, index, self._recoded)
        if self.address.code or is_control(record.tag(index), record.text(index)):
            return self._into_new_fields(record, index, tag)
        why = f"{self.rule} was not made here: {self.to} cannot hold a field with subfields."
        self._report("editing.unsound", record, index, "", why, journal)
        return []

    def _whole_field(self, record: Record, index: int, tag: str) -> list[Step]:
        own, text = record.tag(index), record.text(index)
        head, delimiter, rest = text.partition(DELIMITER)
        new = (self.indicators or head) + delimiter + rest if delimiter else text
        if self.copies:
            return [Step(NEW, tag, links.without_link(new))]
        if (tag, new) == (own, text):
            return []
        new = links.without_link(new) if own == "880" else new
        return [Step(index, tag, new), *links.after_move(record, index, tag, self.indicators)]

    def _recoded(self, code: str, value: str) -> Subfields:
        return [*([(code, value)] if self.copies else []), (self.to.code, self.prefix + value)]

    def _into_new_fields(self, record: Record, index: int, tag: str) -> list[Step]:
        values = []

        def taken(code: str, value: str) -> Subfields:
            if not value.strip():
                return [(code, value)]
            values.append(self.prefix + value)
            return []

        leaving = _each_value(self, record, index, taken)
        if self.to.code or tag not in CONTROL_TAGS:
            values = [data_field(self.indicators or "  ", [(self.to.code, v)]) for v in values]
        arriving = [Step(NEW, tag, text) for text in values]
        return arriving if self.copies else [*leaving, *arriving]


@dataclass(frozen=True)
class Add(Edit):
    """Gives each record a field, unless it has that very field."""

    text: str

    def apply(self, record: Record, journal: Journal) -> None:
        self._in_time(record, journal)

    def _picked(self, record: Record) -> list[int]:
        present = [normalize("NFC", text) for text in record.texts(self.address.tag)]
        return [] if normalize("NFC", self.text) in present else [NEW]

    def _steps(self, record: Record, index: int, journal: Journal) -> list[Step]:
        return [Step(NEW, self.address.tag, self.text)]
