"""A NOTIS record as it stands on a screen or in a table."""

from dataclasses import dataclass, field

# A tag, indicators and text in screen notation. A labelled 006 or 007 line has no indicators.
NotisField = tuple[str, str | None, str]


@dataclass
class NotisRecord:
    number: str = ""
    unit: str = ""  # the processing unit
    labels: dict[str, str] = field(default_factory=dict)  # as spelled; a blank value is empty
    fields: list[NotisField] = field(default_factory=list)
