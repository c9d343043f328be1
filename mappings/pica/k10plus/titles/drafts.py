"""What the rules for a title may know of a field, and of its record, in either direction."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ...agencies import DNB
from ...filing import END, START, marked
from ...lots import MarcLot, PicaLot
from ...memory import remembered
from ...record import PicaField
from ...subfields import Pairs, first, pairs_of
from . import expansions
from .links import Link, link_of, numbers_in
from .tables import TitleRow, codes, row_for
from .text import nonfiling, unmarked

_NO_LINK = Link()
_BLANK_SUBFIELD = re.compile("\x1f. +(?![^\x1f])")


@dataclass(slots=True, eq=False)
class TitleField:
    """A PICA+ field that the table maps."""

    text: PicaField
    tag: str
    occurrence: int
    row: TitleRow
    pairs: Pairs  # its own subfields, without filing marks and blank ones
    link: Link
    nonfiling: str
    lot: MarcLot | None = None


@dataclass(slots=True, eq=False)
class MarcField:
    tag: str
    indicators: str
    pairs: Pairs
    lot: PicaLot | None = None


AnyField = TypeVar("AnyField", TitleField, MarcField)


@remembered
def title_field(agency: str, text: PicaField) -> TitleField | None:
    """None if it has no place in MARC 21. Records share these, so no rule may change one."""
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


def add_linked(field: TitleField, lot: MarcLot, tag: str, indicators: str, pairs: Pairs) -> None:
    link = field.link
    if link.ppn and not (link.name or link.rest):
        lot.report("link.no-heading", tag, field.text)
    lot.add(tag, indicators, pairs)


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


def linked(field: MarcField, lot: PicaLot, code: str = "0") -> tuple[str, dict[str, str]]:
    """The PPN that a field links to, if any, and all its numbers by agency."""
    numbers = numbers_in(field.pairs, code)
    ppn = numbers.get(lot.agency, "")
    return ppn if ppn and expansions.PPN.fullmatch(ppn) else "", numbers


class PicaDraft(PicaLot, _Draft[MarcField]):
    def __init__(
        self, fields: Iterable[MarcField], agency: str, edition: int, record_type: str
    ) -> None:
        super().__init__(agency, edition)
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


@remembered
def marc_field(agency: str, edition: int, tag: str, text: str) -> MarcField:
    """Each agency and edition has its own, since the lot that a field keeps depends on them."""
    pairs = pairs_of(text)
    if START in text:
        pairs = [(code, _with_filing_mark(code, value)) for code, value in pairs]
        pairs = [pair for pair in pairs if pair[1]]
    return MarcField(tag, text[:2].ljust(2), pairs)


def _with_filing_mark(code: str, value: str) -> str:
    """An @ for the non-sort marks, unless it would be read as part of the text."""
    plain, filed = (text.replace(START, "").replace(END, "") for text in (value, marked(value)))
    return filed if code != "u" and unmarked(filed) == plain else plain
