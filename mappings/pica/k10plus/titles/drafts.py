"""A record on its way there or back: what has been read of it, and what has been written."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ....changes import Journal, Place
from ...filing import END, START, marked
from ...record import PicaField, head_of, to_plain
from ...subfields import Pair, Pairs, first, pairs_of, text_of, values
from . import expansions
from .links import Link, link_of, numbers_in
from .tables import DNB, Row, codes, row_for
from .text import nonfiling, unmarked

_NO_LINK = Link()
Origin = int | str  # the place of the field that was being read, or the step that read several


class TitleField(NamedTuple):
    """A PICA+ field that the table maps."""

    text: PicaField
    tag: str
    occurrence: int
    row: Row
    pairs: Pairs  # its own subfields, without filing marks
    link: Link
    nonfiling: str


class MarcField(NamedTuple):
    tag: str
    indicators: str
    pairs: Pairs


class Written(NamedTuple):
    tag: str  # in PICA+, with any occurrence
    rank: int
    text: str  # in MARC 21, with the indicators
    origin: Origin


@lru_cache(maxsize=4096)
def title_field(text: PicaField, agency: str) -> TitleField | None:
    """None if the field has no place in MARC 21. The result is shared, so must not be changed."""
    head = head_of(text)
    row = row_for(head)
    if row is None or not row.marc:
        return None
    tag, pairs, link, skipped = head[:4], pairs_of(text), _NO_LINK, "0"
    if row.link:
        pairs, expansion = expansions.split(pairs, row.link, tag)
        if not expansion and tag in ("013D", "013G") and agency != DNB:
            expansion = _known_term(first(pairs, "9"))
        link = link_of(pairs, expansion, row.link, tag)
    if "@" in text[4:]:
        skipped = nonfiling(first(pairs, "a"))
        pairs = [(code, value if code == "u" else unmarked(value)) for code, value in pairs]
        pairs = [pair for pair in pairs if pair[1]]
    return TitleField(text, tag, int(head[5:] or 0), row, pairs, link, skipped)


def _known_term(ppn: str) -> Pairs:
    if ppn not in codes("terms"):
        return []
    term, gnd, swb = codes("terms")[ppn]
    return [("7", f"gnd/{gnd}"), ("3", swb), ("a", term)]


class MarcDraft:
    def __init__(self, fields: Iterable[TitleField], agency: str, journal: Journal | None) -> None:
        self.agency, self._journal = agency, journal
        self._by_tag: dict[str, list[TitleField]] = {}
        for field in fields:
            self._by_tag.setdefault(field.tag, []).append(field)
        record_type = self.value("002@", "0").ljust(3)
        self.form, self.kind, self.status = record_type[0], record_type[1], record_type[2]
        self.is_dependent = self.kind in "fv"
        self.has_creator = "028A" in self._by_tag or "029A" in self._by_tag
        self.written: list[Written] = []
        self.origin: Origin = ""
        self.rank = 0

    def all(self, *tags: str) -> list[TitleField]:
        if len(tags) == 1:
            return self._by_tag.get(tags[0], [])
        return [field for tag in tags for field in self._by_tag.get(tag, ())]

    def pairs(self, tag: str) -> Pairs:
        """Of the first field with this tag."""
        return self._by_tag[tag][0].pairs if tag in self._by_tag else []

    def value(self, tag: str, code: str) -> str:
        return first(self.pairs(tag), code)

    def values(self, tag: str, code: str) -> list[str]:
        return [value for field in self.all(tag) for value in values(field.pairs, code)]

    def add(self, tag: str, indicators: str, pairs: Iterable[Pair]) -> None:
        """Nothing is added if no subfield has a value."""
        if text := text_of(pairs):
            self.written.append(Written(tag, self.rank, indicators + text, self.origin))

    def add_control(self, tag: str, text: str) -> None:
        if text:
            self.written.append(Written(tag, 0, text, self.origin))

    def add_linked(self, field: TitleField, tag: str, indicators: str, pairs: Pairs) -> None:
        link = field.link
        if link.ppn and not (link.name or link.rest):
            self.report("link.no-heading", tag, field)
        self.add(tag, indicators, pairs)

    def report(self, rule: str, tag: str, field: TitleField) -> None:
        if self._journal is not None:
            self._journal.offer(rule, Place(tag, "", "Field"), to_plain(field.text))


class PicaDraft:
    def __init__(self, fields: Iterable[MarcField], agency: str, record_type: str) -> None:
        self.agency = agency
        self.form, self.kind = record_type[0], record_type[1]
        self._by_tag: dict[str, list[MarcField]] = {}
        for field in fields:
            self._by_tag.setdefault(field.tag, []).append(field)
        self.written: list[Written] = []
        self.origin: Origin = ""

    def all(self, *tags: str) -> list[MarcField]:
        if len(tags) == 1:
            return self._by_tag.get(tags[0], [])
        return [field for tag in tags for field in self._by_tag.get(tag, ())]

    def values(self, tag: str, code: str) -> list[str]:
        return [value for field in self.all(tag) for value in values(field.pairs, code)]

    def linked(self, field: MarcField, code: str = "0") -> tuple[str, dict[str, str]]:
        """The PPN that a field links to, if any, and all its numbers by agency."""
        numbers = numbers_in(field.pairs, code)
        ppn = numbers.get(self.agency, "")
        return ppn if expansions.PPN.fullmatch(ppn) else "", numbers

    def add(self, head: str, pairs: Iterable[Pair], occurrence: int = 0) -> None:
        """Nothing is added if no subfield has a value."""
        self.add_text(f"{head}/{min(occurrence, 99):02}" if occurrence else head, text_of(pairs))

    def add_text(self, head: str, text: str) -> None:
        if text:
            self.written.append(Written(head, 0, text, self.origin))


def marc_field(tag: str, text: str) -> MarcField:
    pairs = pairs_of(text)
    if START in text:
        pairs = [(code, marked(v).replace(START, "").replace(END, "")) for code, v in pairs]
        pairs = [pair for pair in pairs if pair[1]]
    return MarcField(tag, text[:2].ljust(2), pairs)
