"""A record on its way, in either direction: what the rules may know of it, and what they write."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...marc21.record import Field
from ..record import PicaRecord, in_order
from ..subfields import Pairs, text_of
from .tables import Kind, Row


class Name(NamedTuple):
    """A name in MARC 21."""

    kind: Kind
    indicators: str
    pairs: Pairs


class Setting(NamedTuple):
    """What a rule may know of the record, and many records have in common."""

    type: str  # p, n, b, f, g, s or u
    catalogue: str  # the ISIL of the catalogue whose numbers 003@ and $9 hold
    entities: tuple[str, ...]
    status: str  # the code of 008@


class Finding(NamedTuple):
    rule: str
    tag: str  # of the MARC 21 field that is being made
    element: str


@dataclass(slots=True)
class MarcDraft:
    """The MARC 21 record that is being made from a PICA+ record."""

    setting: Setting
    life_dates: str = ""
    creator: Name | None = None
    fields: list[Field] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)  # on the PICA+ field being read

    def add(self, tag: str, indicators: str, pairs: Pairs, source: str = "") -> None:
        if text := text_of(pairs):
            self.fields.append((tag, indicators + text + (source and f"\x1f2{source}")))

    def write(self, row: Row, pairs: Pairs) -> None:
        self.add(row.marc, row.indicators, pairs, row.source)

    def report(self, rule: str, tag: str, element: str = "Link") -> None:
        self.findings.append(Finding(rule, tag, element))


@dataclass(slots=True)
class PicaDraft:
    """The PICA+ record that is being made from a MARC 21 record."""

    catalogue: str
    fields: PicaRecord = field(default_factory=list)
    gathered: dict[str, str] = field(default_factory=dict)
    indicators: str = "  "  # of the field being read

    def add(self, head: str, pairs: Pairs) -> None:
        if text := text_of(pairs):
            self.fields.append(f"{head} {text}")

    def gather(self, head: str, pairs: Pairs) -> None:
        """Subfields for a field that occurs once, however many MARC 21 fields they come from."""
        if text := text_of(pairs):
            self.gathered[head] = self.gathered.get(head, "") + text

    def take(self, part: "PicaDraft") -> None:
        """All that another draft holds, which stays as it is."""
        self.fields += part.fields
        for head in part.gathered:
            self.gathered[head] = self.gathered.get(head, "") + part.gathered[head]

    def finished(self) -> PicaRecord:
        for head, text in self.gathered.items():
            self.fields.append(f"{head} {text}")
        return in_order(self.fields)
