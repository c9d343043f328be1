"""A record on its way there or back: what has been read of it, and what has been written.

A *lot* is what one field turns into. A *draft* is a lot that can also see the rest of the record.
Whatever a rule writes to a mere lot holds for that field in any record, so the field keeps it.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, partial
from typing import Generic, TypeVar

from ....marc21.record import DELIMITER, Field
from ...agencies import DNB
from ...filing import END, START, marked
from ...record import PicaField
from ...subfields import Pair, Pairs, first, pairs_of
from . import expansions
from .links import Link, link_of, numbers_in
from .recurring import Recurring
from .tables import Row, codes, row_for
from .text import nonfiling, unmarked

_NO_LINK = Link()
_BLANK_SUBFIELD = re.compile("\x1f. +(?![^\x1f])")

# A tag (in PICA+, with any occurrence), a rank within it, and text (in MARC 21, with indicators).
Written = tuple[str, int, str]
Report = tuple[str, str, PicaField]  # a rule, a MARC tag, and the field that it concerns


@dataclass(slots=True, eq=False)
class TitleField:
    """A PICA+ field that the table maps."""

    text: PicaField
    tag: str
    occurrence: int
    row: Row
    pairs: Pairs  # its own subfields, without filing marks and blank ones
    link: Link
    nonfiling: str
    lot: "MarcLot | None" = None


@dataclass(slots=True, eq=False)
class MarcField:
    tag: str
    indicators: str
    pairs: Pairs
    lot: "PicaLot | None" = None


AnyField = TypeVar("AnyField", TitleField, MarcField)


@cache
def title_fields(agency: str) -> Recurring[PicaField, TitleField | None]:
    """Records share these, so no rule may change one."""
    return Recurring(partial(_title_field, agency))


@cache
def marc_fields(agency: str) -> Recurring[Field, MarcField]:
    """The same for the way back. Each agency has its own, since a field's lot depends on it."""
    return Recurring(_marc_field)


def _title_field(agency: str, text: PicaField) -> TitleField | None:
    """None if the field has no place in MARC 21."""
    head = text.partition(" ")[0]
    row = row_for(head)
    if row is None or not row.marc:
        return None
    tag, pairs, link, skipped = head[:4], pairs_of(text), _NO_LINK, "0"
    if row.link:
        pairs, expansion = expansions.split(pairs, row.link, tag)
        if not expansion and tag in ("013D", "013G") and agency != DNB:
            expansion = _known_term(first(pairs, "9"))
        link = link_of(pairs, expansion, row.link, tag)
    if text.find("@", 4) > 0:
        skipped = nonfiling(first(pairs, "a"))
        pairs = [(code, value if code == "u" else unmarked(value)) for code, value in pairs]
        pairs = [pair for pair in pairs if pair[1]]
    if _BLANK_SUBFIELD.search(text):
        pairs = [pair for pair in pairs if pair[1].strip(" ")]
    return TitleField(text, tag, int(head[5:] or 0), row, pairs, link, skipped)


def _known_term(ppn: str) -> Pairs:
    if ppn not in codes("terms"):
        return []
    term, gnd, swb = codes("terms")[ppn]
    return [("7", f"gnd/{gnd}"), ("3", swb), ("a", term)]


class _Lot:
    __slots__ = ("agency", "written")
    agency: str
    written: list[Written]

    def add_text(self, tag: str, text: str) -> None:
        if text:
            self.written.append((tag, 0, text))

    def take(self) -> list[Written]:
        """What has been written since the last time."""
        written, self.written = self.written, []
        return written


class _Draft(Generic[AnyField]):
    _by_tag: dict[str, list[AnyField]]

    def has(self, *tags: str) -> bool:
        """Any of them."""
        return not self._by_tag.keys().isdisjoint(tags)

    def all(self, *tags: str) -> list[AnyField]:
        if len(tags) == 1:
            return self._by_tag.get(tags[0], [])
        return [field for tag in tags for field in self._by_tag.get(tag, ())]

    def values(self, tag: str, code: str) -> list[str]:
        if tag not in self._by_tag:
            return []
        return [value for each in self._by_tag[tag] for found, value in each.pairs if found == code]


class MarcLot(_Lot):
    __slots__ = ("rank", "reports")

    def __init__(self, agency: str, rank: int = 0) -> None:
        self.agency, self.rank = agency, rank
        self.written = []
        self.reports: list[Report] = []

    def add(self, tag: str, indicators: str, pairs: Iterable[Pair]) -> None:
        """Nothing is added if no subfield has a value."""
        text = ""
        for code, value in pairs:
            if value:
                text = f"{text}{DELIMITER}{code}{value}"
        if text:
            self.written.append((tag, self.rank, indicators + text))

    def add_linked(self, field: TitleField, tag: str, indicators: str, pairs: Pairs) -> None:
        link = field.link
        if link.ppn and not (link.name or link.rest):
            self.report("link.no-heading", tag, field)
        self.add(tag, indicators, pairs)

    def report(self, rule: str, tag: str, field: TitleField) -> None:
        self.reports.append((rule, tag, field.text))


class MarcDraft(MarcLot, _Draft[TitleField]):
    def __init__(self, fields: Iterable[TitleField], agency: str) -> None:
        super().__init__(agency)
        self._by_tag = _by_tag(fields)
        record_type = self.value("002@", "0").ljust(3)
        self.form, self.kind, self.status = record_type[0], record_type[1], record_type[2]
        self.is_dependent = self.kind in "fv"
        self.has_creator = self.has("028A", "029A")

    def pairs(self, tag: str) -> Pairs:
        """Of the first field with this tag."""
        return self._by_tag[tag][0].pairs if tag in self._by_tag else []

    def value(self, tag: str, code: str) -> str:
        return first(self._by_tag[tag][0].pairs, code) if tag in self._by_tag else ""


class PicaLot(_Lot):
    __slots__ = ()

    def __init__(self, agency: str) -> None:
        self.agency = agency
        self.written = []

    def linked(self, field: MarcField, code: str = "0") -> tuple[str, dict[str, str]]:
        """The PPN that a field links to, if any, and all its numbers by agency."""
        numbers = numbers_in(field.pairs, code)
        ppn = numbers.get(self.agency, "")
        return ppn if ppn and expansions.PPN.fullmatch(ppn) else "", numbers

    def add(self, head: str, pairs: Iterable[Pair], occurrence: int = 0) -> None:
        """Nothing is added if no subfield has a value."""
        text = ""
        for code, value in pairs:
            if value:
                text = f"{text}{DELIMITER}{code}{value}"
        if text:
            head = f"{head}/{min(occurrence, 99):02}" if occurrence else head
            self.written.append((head, 0, text))


class PicaDraft(PicaLot, _Draft[MarcField]):
    def __init__(self, fields: Iterable[MarcField], agency: str, record_type: str) -> None:
        super().__init__(agency)
        self.form, self.kind = record_type[0], record_type[1]
        self._by_tag = _by_tag(fields)


def _by_tag(fields: Iterable[AnyField]) -> dict[str, list[AnyField]]:
    found: dict[str, list[AnyField]] = {}
    for field in fields:
        if field.tag in found:
            found[field.tag].append(field)
        else:
            found[field.tag] = [field]
    return found


def _marc_field(field: Field) -> MarcField:
    tag, text = field
    pairs = pairs_of(text)
    if START in text:
        pairs = [(code, _with_filing_mark(code, value)) for code, value in pairs]
        pairs = [pair for pair in pairs if pair[1]]
    return MarcField(tag, text[:2].ljust(2), pairs)


def _with_filing_mark(code: str, value: str) -> str:
    """An @ for the non-sort marks, unless it would be read as part of the text."""
    plain, filed = (text.replace(START, "").replace(END, "") for text in (value, marked(value)))
    return filed if code != "u" and unmarked(filed) == plain else plain
