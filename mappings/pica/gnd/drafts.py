"""A record on its way, in either direction: what the rules may know of it, and what they write."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...changes import Journal, Place
from ...marc21.record import Field
from ..record import PicaField, PicaRecord, head_of, to_plain
from ..subfields import Pairs, pica_field, text_of
from .tables import Kind, Row


class Name(NamedTuple):
    """A name in MARC 21."""

    kind: Kind
    indicators: str
    pairs: Pairs


@dataclass(slots=True)
class MarcDraft:
    """The MARC 21 record that is being made from a PICA+ record."""

    journal: Journal
    type: str  # p, n, b, f, g, s or u
    catalogue: str  # the ISIL of the catalogue whose numbers 003@ and $9 hold
    entities: list[str]
    status: str  # the code of 008@
    life_dates: str = ""
    creator: Name | None = None
    fields: list[Field] = field(default_factory=list)
    reading: PicaField = ""

    def add(self, tag: str, indicators: str, pairs: Pairs, source: str = "") -> None:
        if text := text_of(pairs):
            self.fields.append((tag, indicators + text + (source and f"\x1f2{source}")))

    def write(self, row: Row, pairs: Pairs) -> None:
        self.add(row.marc, row.indicators, pairs, row.source)

    def report(self, rule: str, tag: str, element: str = "Link") -> None:
        """A finding on the PICA+ field being read, from which the next field `tag` is made."""
        occurrence = sum(written == tag for written, _ in self.fields)
        self.journal.offer(rule, Place(tag, "", element, occurrence), to_plain(self.reading))


@dataclass(slots=True)
class PicaDraft:
    """The PICA+ record that is being made from a MARC 21 record."""

    catalogue: str
    fields: PicaRecord = field(default_factory=list)
    gathered: dict[str, Pairs] = field(default_factory=dict)
    indicators: str = "  "  # of the field being read

    def add(self, head: str, pairs: Pairs) -> None:
        if made := pica_field(head, pairs):
            self.fields.append(made)

    def gather(self, head: str, pairs: Pairs) -> None:
        """Subfields for a field that occurs once, however many MARC 21 fields they come from."""
        self.gathered.setdefault(head, []).extend(pairs)

    def finished(self) -> PicaRecord:
        for head, pairs in self.gathered.items():
            self.add(head, pairs)
        return sorted(self.fields, key=head_of)
