"""One difference between two files."""

from collections.abc import Iterable
from typing import NamedTuple

from ..ledger.wording import shown

MISFIT, WRONG_FILE = "row that does not fit", "wrong file"


class Difference(NamedTuple):
    """Values are exact: a blank is a space.

    `kind` is changed, added, removed or moved within a record, or in an audit a row that does not
    fit. For a whole record it is missing record, added record, moved record, duplicate id, no id,
    unreadable record, damaged record, doubtful reading, lost bytes or unmapped data (PICA+ that
    MARC 21 has no place for), and `field` is empty. A wrong file has no record's number either.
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
        if self.kind == MISFIT:
            return f"{place}: {MISFIT}: {before or 'nothing'} -> {after.strip()}"
        what = f"{place} {self.kind}" if self.field else self.kind
        return f"{what}: {after or before}" if after or before else what


def of_record(
    differences: Iterable[Difference], id: str, heading: str, before: int | None, after: int | None
) -> list[Difference]:
    """The same, naming their record and its number in each file."""
    record = id, heading, before, after
    return [Difference._make(each[: -len(record)] + record) for each in differences]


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
    if difference.kind == WRONG_FILE:
        return "Files"
    return f"{difference.id} ({found})" if difference.id and found else difference.id or found
