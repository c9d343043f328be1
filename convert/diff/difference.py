"""One difference between two files."""

from typing import NamedTuple

from ..ledger.wording import shown


class Difference(NamedTuple):
    """Values are exact: a blank is a space.

    `kind` is changed, added, removed or moved within a record. For a whole record it is missing
    record, added record, duplicate id, no id, unreadable record, damaged record, doubtful
    reading or unmapped data (PICA+ that MARC 21 has no place for), and `field` is empty.
    `position` is a span of a fixed field, a subfield such as `$a`, or `ind`. `rule` names what
    explains the difference, if anything does.
    """

    kind: str
    field: str = ""
    position: str = ""
    element: str = ""
    before: str = ""
    after: str = ""
    before_meaning: str = ""
    after_meaning: str = ""
    rule: str = ""
    id: str = ""
    heading: str = ""
    before_record: int | None = None  # its number in each file
    after_record: int | None = None

    def __str__(self) -> str:
        before, after = (
            f"{value} ({meaning})" if meaning else value for value, meaning in sides(self)
        )
        place = where(self.field, self.position, self.element)
        if self.kind == "changed":
            return f"{place}: {before or 'nothing'} -> {after or 'nothing'}"
        what = f"{place} {self.kind}" if self.field else self.kind
        return f"{what}: {after or before}" if after or before else what


def where(field: str, position: str, element: str) -> str:
    joint = "/" if position[:1].isdigit() else " "
    return f"{field}{joint}{position} {element}".strip() if field else "Whole record"


def sides(difference: Difference) -> list[tuple[str, str]]:
    """The value before and after as a cataloguer writes it, each with its meaning."""
    field, coded = difference.field, "" if difference.position[:1] == "$" else difference.position
    return [
        (shown(field, coded, difference.before), difference.before_meaning),
        (shown(field, coded, difference.after), difference.after_meaning),
    ]


def record_of(difference: Difference) -> str:
    numbers = zip(
        ("before", "after"), (difference.before_record, difference.after_record), strict=True
    )
    found = ", ".join(f"record {number} {side}" for side, number in numbers if number)
    return f"{difference.id} ({found})" if difference.id else found
