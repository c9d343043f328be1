"""What an edit names, and the conditions of its `where`."""

import re
from typing import NamedTuple

from ...marc21.record import Record, is_control, subfields
from .patterns import Pattern


class Address:
    """A tag, in which X may stand for any digit, and perhaps a subfield code."""

    def __init__(self, tag: str, code: str = "") -> None:
        self.tag, self.code = tag, code
        self.is_numeric = bool(re.fullmatch("[0-9X]{3}", tag))
        self.tags = re.compile(tag.replace("X", "[0-9]") if self.is_numeric else tag)

    def __str__(self) -> str:
        return f"{self.tag}${self.code}" if self.code else self.tag

    @property
    def is_control(self) -> bool:
        return self.tag.startswith("00")

    def indexes_in(self, record: Record) -> list[int]:
        return [found.start() // 4 for found in self.tags.finditer(record.tagline)]

    def tag_from(self, source: str) -> str:
        """As a destination: each X keeps the digit that the field had."""
        return "".join(
            [old if new == "X" else new for old, new in zip(source, self.tag, strict=True)]
        )


class Condition(NamedTuple):
    """A pattern that some value must have: a subfield, a span, or else any part of the field."""

    pattern: Pattern
    code: str = ""
    span: tuple[int, int] | None = None  # positions, or an indicator
    elsewhere: Address | None = None  # the Leader or another field, if not the one being edited

    def holds_for(self, tag: str, text: str) -> bool:
        if self.span:
            values = [text[self.span[0] : self.span[1]]]
        elif self.code or not is_control(tag, text):
            values = [value for code, value in subfields(text) if self.code in ("", code)]
        else:
            values = [text]
        return any(map(self.pattern.is_in, values))


class Where:
    """Conditions that must all hold."""

    def __init__(self, conditions: list[Condition]) -> None:
        self._on_field = [each for each in conditions if not each.elsewhere]
        self._on_record = [(each.elsewhere, each) for each in conditions if each.elsewhere]

    def admits_record(self, record: Record) -> bool:
        return all(
            condition.holds_for("LDR", record.leader)
            if address.tag == "LDR"
            else any(
                condition.holds_for(record.tag(index), record.text(index))
                for index in address.indexes_in(record)
            )
            for address, condition in self._on_record
        )

    def admits_field(self, record: Record, index: int) -> bool:
        return all(each.holds_for(record.tag(index), record.text(index)) for each in self._on_field)

    def admits_subfield(self, code: str, value: str) -> bool:
        """Of a repeated subfield, only those are edited that meet the conditions on its code."""
        return all(each.pattern.is_in(value) for each in self._on_field if each.code == code)
