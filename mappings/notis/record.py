"""A NOTIS record as it stands on a screen or in a table."""

from dataclasses import dataclass, field

# A tag, indicators and text in screen notation. A labelled 006 or 007 line has no indicators.
NotisField = tuple[str, str | None, str]


@dataclass(slots=True)
class NotisRecord:
    number: str = ""
    unit: str = ""  # the processing unit
    labels: dict[str, str] = field(default_factory=dict)  # as spelled; a blank value is empty
    fields: list[NotisField] = field(default_factory=list)

    @property
    def id(self) -> str:
        """The record number, or else the 001 of a record that came from another system."""
        return self.number or next(
            (text.strip() for tag, _, text in self.fields if tag == "001"), ""
        )
