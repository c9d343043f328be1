"""Runs the rules over a record.

A fixed field is cut into stretches within which rules may relate one position to another. The
result for a stretch depends only on its text, a small context and the decisions, and catalogues
repeat themselves, so each result is worked out once and remembered.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise

from ..changes import Change, Journal, Place
from ..decisions import Policy
from ..marc21.kinds import SERIAL_LEVELS, family_of, kind_of
from ..marc21.layout import Element, Layout, layout_008, layout_of, leader_layout
from ..marc21.record import ITEM_TAGS, Record
from ..site import Site
from . import codes, dates, notation
from .blanks import clear_blanks, meaningful_blanks
from .crosschecks import crosscheck, mark_missing_characters
from .draft import Context, Draft
from .evidence import agency_of
from .length import fit_008

# In order: how a value is written, then what particular codes became, then the general cases.
POSITION_RULES: tuple[Callable[[Draft], None], ...] = (
    codes.constants,
    notation.placeholders,
    notation.question_marks,
    notation.spelling,
    codes.national_libraries,
    codes.authority_codes,
    codes.map_formats,
    dates.date_entered,
    dates.type_of_date,
    codes.successors,
    codes.undefined_positions,
    codes.invalid_codes,
)
_STRETCHES = {
    "bibliographic": (0, 6, 15, 18, 35, 40),
    "authority": (0, 6, 40),
    "holdings": (0, 6, 26, 32),
}


@dataclass(frozen=True, eq=False, slots=True)
class Cleaned:
    """What the rules made of one stretch."""

    kind: str
    text: str
    changes: tuple[Change, ...]
    states: tuple[tuple[str, str], ...]  # by position: "changed", or else the value's state
    blanks: tuple[tuple[str, str], ...]  # the position and test of each blank with a meaning


@cache
def _stretches(layout: Layout) -> tuple[tuple[int, int, tuple[Element, ...]], ...]:
    bounds = pairwise(_STRETCHES[family_of(layout.kind)])
    return tuple((start, end, layout.within(start, end)) for start, end in bounds)


class Cleaner:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._needs_agency = any(c.agencies for c in (*site.clearings, site.clearing_limit))
        self._wanted = lru_cache(maxsize=1024)(self._positions_to_clear)
        self._stretch = lru_cache(maxsize=30_000)(_clean_stretch)
        self._leader = lru_cache(maxsize=2048)(_clean_leader)

    def clean(self, record: Record, journal: Journal) -> list[Cleaned]:
        """Apply the rules, and return the stretches of the 008 for counting."""
        tags, leader = record.tags, record.leader
        has_items = leader[6] in "uvxy" and not ITEM_TAGS.isdisjoint(tags)
        signs = notation.placeholders_in("LDR", leader)
        codes_only = f"00000{leader[5:9]}a{leader[10:12]}00000{leader[17:]}"
        kind, after, changes = self._leader(codes_only, signs, has_items, journal.policy)
        if changes:
            journal.changes += changes
            record.leader = (
                leader[:5] + after[5:9] + leader[9] + after[10:12] + leader[12:17] + after[17:]
            )
        for tag in ("006", "007"):
            for occurrence, index in enumerate(record.indexes(tag)):
                self._clean_006_or_007(record, index, occurrence, journal)
        return self._clean_008(record, layout_008(kind), journal)

    def _clean_006_or_007(
        self, record: Record, index: int, occurrence: int, journal: Journal
    ) -> None:
        tag, text = record.tags[index], record.text(index)
        layout = layout_of(tag, text, "")
        if layout is None or (tag == "006" and len(text) != layout.length):
            layout = _opaque(tag, len(text))
        elements = tuple(element for element in layout.elements if element.end <= len(text))
        end = elements[-1].end if elements else 0
        signs = notation.placeholders_in(tag, text)
        cleaned = self._stretch(layout, elements, text[:end], signs, False, None, journal.policy)
        journal.changes += [change._replace(occurrence=occurrence) for change in cleaned.changes]
        if cleaned.text != text[:end]:
            record.set(index, cleaned.text + text[end:])

    def _clean_008(self, record: Record, layout: Layout, journal: Journal) -> list[Cleaned]:
        if "008" not in record.tags:
            if journal.offer("008.missing", Place("008", "", "Field"), "", layout.unfilled()):
                record.add("008", layout.unfilled())
            return []
        index = record.tags.index("008")
        original = text = record.text(index)
        stretches = _stretches(layout)
        length = stretches[-1][1]
        if len(text) != length:
            text, trusted = fit_008(text, layout, journal)
            if not trusted:
                return []
        signs = notation.placeholders_in("008", original)
        serial = record.leader[7] in SERIAL_LEVELS
        wanted = self._wanted(layout.kind, agency_of(record) if self._needs_agency else "")
        policy, stretch = journal.policy, self._stretch
        results = [
            stretch(layout, elements, text[start:end], signs, serial, wanted, policy)
            for start, end, elements in stretches
        ]
        for cleaned in results:
            journal.changes += cleaned.changes
        text = "".join([cleaned.text for cleaned in results]) + text[length:]
        crosscheck(record, text, layout, journal)
        if journal.changes and any(c.rule == "encoding.unmappable" for c in journal.changes):
            text = mark_missing_characters(text, layout, journal)
        if text != original:
            record.set(index, text)
        return results

    def _positions_to_clear(self, kind: str, agency: str) -> frozenset[str] | None:
        if not self._site.clearing_limit.covers(kind, agency):
            return None
        return frozenset(
            position
            for clearing in self._site.clearings
            if clearing.covers(kind, agency)
            for position in clearing.positions or meaningful_blanks(kind)
        )


@lru_cache(maxsize=64)
def _opaque(tag: str, length: int) -> Layout:
    """A layout for a field of unknown shape, in which only the notation can be judged."""
    return Layout(tag, "", tuple(Element(tag, at, at + 1, "", "text", "") for at in range(length)))


def _run_rules(
    layout: Layout, values: dict[Element, str], context: Context, policy: Policy
) -> Draft:
    draft = Draft(layout, values, context, Journal.under(policy, "clean"))
    # The codes of an 007 are not in the tables, so only its notation is cleaned.
    for rule in POSITION_RULES[:3] if layout.tag == "007" else POSITION_RULES:
        rule(draft)
    return draft


def _clean_leader(
    leader: str, signs: str, has_items: bool, policy: Policy
) -> tuple[str, str, tuple[Change, ...]]:
    layout = leader_layout(kind_of(leader))
    values = {element: element.of(leader) for element in layout.elements}
    draft = _run_rules(layout, values, Context(signs, has_items=has_items), policy)
    return layout.kind, "".join(draft.values.values()), tuple(draft.journal.changes)


def _clean_stretch(
    layout: Layout,
    elements: tuple[Element, ...],
    text: str,
    signs: str,
    serial: bool,
    wanted: frozenset[str] | None,
    policy: Policy,
) -> Cleaned:
    offset = elements[0].start if elements else 0
    arrived = {e: text[e.start - offset : e.end - offset] for e in elements}
    draft = _run_rules(layout, dict(arrived), Context(signs, serial), policy)
    blanks = clear_blanks(draft, wanted) if layout.tag == "008" else []
    states = tuple(
        (element.position, "changed" if draft.values[element] != value else element.state(value))
        for element, value in arrived.items()
    )
    return Cleaned(
        layout.kind,
        "".join(draft.values.values()),
        tuple(draft.journal.changes),
        states,
        tuple((e.position, meaningful_blanks(layout.kind)[e.position].test) for e in blanks),
    )
