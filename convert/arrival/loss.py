"""One thing that did not arrive as it was sent."""

from typing import NamedTuple

from ..diff.difference import Difference, where

# The kinds of loss that concern a whole record or copy, and then all kinds. The worst come first.
WHOLE = ("missing record", "unreadable record", "missing copy", "duplicate record", "added copy")
KINDS = (*WHOLE, "removed", "changed", "moved", "added")


class Loss(NamedTuple):
    """A record, a copy or a value. Values are exact, as in a Difference."""

    kind: str
    cause: str  # the likely one
    field: str = ""
    position: str = ""
    element: str = ""
    sent: str = ""
    exported: str = ""  # for a missing copy, what the export shows of the cause
    copy: str = ""  # its barcode, or else what it is known by
    id: str = ""
    heading: str = ""
    sent_record: int | None = None  # its number in each file
    exported_record: int | None = None

    @property
    def where(self) -> str:
        return where(self.field, self.position, self.element)

    def as_difference(self) -> Difference:
        """The element names the copy, and the cause stands as the meaning of what was sent."""
        of_copy = f"(copy {self.copy})" if self.copy and self.kind not in WHOLE else ""
        return Difference(
            self.kind,
            self.field,
            self.position,
            f"{self.element} {of_copy}".strip(),
            self.sent,
            "" if self.kind == "missing copy" else self.exported,
            before_meaning=self.cause,
            id=self.id,
            heading=self.heading,
            before_record=self.sent_record,
            after_record=self.exported_record,
        )
