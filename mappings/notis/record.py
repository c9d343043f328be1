"""A NOTIS record as it stands on a screen or in a table."""

from dataclasses import dataclass, field
from typing import NamedTuple


class NotisField(NamedTuple):
    """A field in screen notation. A labelled 006 or 007 line has no indicators."""

    tag: str
    indicators: str | None
    text: str


@dataclass
class NotisRecord:
    number: str = ""
    unit: str = ""  # the processing unit
    labels: dict[str, str] = field(default_factory=dict)  # as spelled; a blank value is empty
    fields: list[NotisField] = field(default_factory=list)
