"""What the rules of GND and K10plus write to, on the way there and on the way back.

A *lot* is what one field turns into. A *draft* is a lot that can also see the rest of the record,
and each profile has its own. What a rule writes to a mere lot holds for that field in any record,
so it can be remembered.
"""

from collections.abc import Iterable
from operator import itemgetter
from typing import NamedTuple

from ..marc21.record import Record
from .local_field import EDITION
from .record import PicaRecord
from .subfields import Pair, text_of

Written = tuple[str, int, str]  # a MARC tag, a rank among its fields, and text with indicators

_TAG, _RANK, _TEXT = itemgetter(0), itemgetter(1), itemgetter(2)


class Finding(NamedTuple):
    rule: str
    tag: str  # of the MARC 21 field that is being made
    text: str = ""  # what it concerns, unless that is the PICA+ field being read
    element: str = "Field"


class MarcLot:
    """`agency` is the ISIL of the catalogue whose numbers 003@ and $9 hold."""

    __slots__ = ("agency", "findings", "rank", "written")

    def __init__(self, agency: str, rank: int = 0) -> None:
        self.agency, self.rank = agency, rank
        self.written: list[Written] = []
        self.findings: list[Finding] = []

    def add(self, tag: str, indicators: str, pairs: Iterable[Pair], source: str = "") -> None:
        """Nothing is added if no subfield has a value. `source` is a closing $2."""
        if text := text_of(pairs):
            if source:
                text += f"\x1f2{source}"
            self.written.append((tag, self.rank, indicators + text))

    def add_control(self, tag: str, text: str) -> None:
        if text:
            self.written.append((tag, 0, text))

    def report(self, rule: str, tag: str, text: str = "", element: str = "Field") -> None:
        self.findings.append(Finding(rule, tag, text, element))

    def take(self) -> list[Written]:
        """What has been written since the last time."""
        written, self.written = self.written, []
        return written


def record_of(leader: str, written: list[Written]) -> Record:
    written.sort(key=_RANK)
    written.sort(key=_TAG)
    return Record.of(leader, (), map(_TAG, written), map(_TEXT, written))


class PicaLot:
    """`edition` is that of the record's local field, whose way back must not change."""

    __slots__ = ("agency", "edition", "fields")

    def __init__(self, agency: str, edition: int = EDITION) -> None:
        self.agency, self.edition = agency, edition
        self.fields: PicaRecord = []

    def add(self, head: str, pairs: Iterable[Pair], occurrence: int = 0) -> None:
        """Nothing is added if no subfield has a value."""
        if text := text_of(pairs):
            if occurrence:
                head = f"{head}/{min(occurrence, 99):02}"
            self.fields.append(f"{head} {text}")

    def add_text(self, head: str, subfields: str) -> None:
        if subfields:
            self.fields.append(f"{head} {subfields}")

    def take(self) -> PicaRecord:
        """What has been written since the last time."""
        fields, self.fields = self.fields, []
        return fields
