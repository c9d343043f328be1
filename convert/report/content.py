"""All that the page and the workbook show."""

from typing import Any, NamedTuple

from ...mappings.decisions import Decision
from ...mappings.rules.fixed.batches import BlankBatch
from .groups import Groups
from .positions import Blank, Picture

STATUSES = ("proposed", "finding", "applied", "declined", "seen")


class Rejected(NamedTuple):
    record: int
    id: str
    source: str
    place: str
    cause: str
    outcome: str
    file: str


class Content(NamedTuple):
    facts: dict[str, Any]  # as in summary.json
    groups: Groups
    blanks: list[Blank]
    batches: list[BlankBatch]
    pictures: list[Picture]
    rejected: list[Rejected]  # the first of them
    decisions: tuple[Decision, ...]
    reliability: dict[str, str]  # of each derivation, in words
