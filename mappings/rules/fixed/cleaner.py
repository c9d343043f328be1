"""Runs the rules over a record."""

from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from ...changes import Change, Journal, Place
from ...decisions import Policy
from ...kinds import MONOGRAPHIC_LEVELS, SERIAL_LEVELS, family_of, kind_of
from ...marc21.layout import Layout, layout_008, leader_layout
from ...marc21.record import ITEM_TAGS, Record
from ...site import Site
from .biography import BIOGRAPHY, codes_biography_as_h
from .blanks import meaningful_blanks
from .census import Census, bits_of, census_of
from .crosschecks import crosscheck, mark_missing_characters
from .draft import Context
from .evidence import agency_of
from .impossible_year import check_date_1
from .length import fit_008
from .materials import clean_material
from .notation import ALWAYS_PLACEHOLDERS, placeholders_in
from .repeated import keep_fullest
from .stretches import Stretch

# Where the stretches of an 008 begin and end.
_BOUNDS = {
    "bibliographic": (0, 6, 15, 18, 35, 40),
    "authority": (0, 6, 40),
    "holdings": (0, 6, 26, 32),
}


class Plan(NamedTuple):
    """What follows from a Leader."""

    leader: str  # cleaned, but with neither lengths nor encoding
    changes: tuple[Change, ...]
    layout: Layout  # of the 008
    serial: bool | None


class Cleaner:
    def __init__(self, site: Site) -> None:
        self._site = site
        self.needs_agency = any(c.agencies for c in (*site.clearings, site.clearing_limit))
        self._stretch = lru_cache(maxsize=128)(_stretch)
        self.material = lru_cache(maxsize=4096)(partial(clean_material, self._stretch))
        self.plan = lru_cache(maxsize=1024)(_plan)
        self._stretches_008 = lru_cache(maxsize=128)(self._plan_008)

    def clean(self, record: Record, journal: Journal) -> tuple[Census, ...]:
        """Apply the rules, and return what the 008 adds to the counts."""
        leader, tagline = record.leader, record.tagline
        has_items = leader[6] in "uvxy" and any(map(record.has, ITEM_TAGS))
        signs = ALWAYS_PLACEHOLDERS if " " in leader else placeholders_in("LDR", leader)
        new, changes, layout, serial = self.plan(
            leader[5:12], leader[17:], signs, has_items, journal.policy
        )
        if changes:
            journal.changes += changes
            record.leader = (
                leader[:5] + new[5:9] + leader[9] + new[10:12] + leader[12:17] + new[17:]
            )
        if "006" in tagline or "007" in tagline:
            for tag in ("006", "007"):
                for occurrence, index in enumerate(record.indexes(tag)):
                    self._clean_006_or_007(record, index, occurrence, journal)
        return self._clean_008(record, layout, serial, journal)

    def _clean_006_or_007(
        self, record: Record, index: int, occurrence: int, journal: Journal
    ) -> None:
        tag, text = record.tag(index), record.text(index)
        biography = tag == "006" and BIOGRAPHY in text.lower() and codes_biography_as_h(record)
        cleaned, changes = self.material(tag, text, biography, journal.policy)
        if changes:
            journal.changes += [change._replace(occurrence=occurrence) for change in changes]
            if cleaned != text:
                record.set(index, cleaned)

    def _clean_008(
        self, record: Record, layout: Layout, serial: bool | None, journal: Journal
    ) -> tuple[Census, ...]:
        if not record.has("008"):
            if not journal.offer("008.missing", Place("008", "", "Field"), "", layout.unfilled()):
                return ()
            record.add("008", layout.unfilled())
        occurrence = keep_fullest(record, layout, journal) if record.tagline.count("008") > 1 else 0
        earlier, index = len(journal.changes), record.indexes("008")[occurrence]
        censuses = self._judge_008(record, index, layout, serial, journal)
        if occurrence:
            own = journal.changes[earlier:]
            journal.changes[earlier:] = [row._replace(occurrence=occurrence) for row in own]
        return censuses

    def _judge_008(
        self, record: Record, index: int, layout: Layout, serial: bool | None, journal: Journal
    ) -> tuple[Census, ...]:
        original = text = record.text(index)
        if len(text) != layout.length:
            text, trusted = fit_008(text, layout, journal)
            if not trusted:
                return ()
        signs = ALWAYS_PLACEHOLDERS if " " in original else placeholders_in("008", original)
        agency = agency_of(record) if self.needs_agency else ""
        biography = BIOGRAPHY in text[24:28].lower() and codes_biography_as_h(record)
        stretches = self._stretches_008(layout, signs, serial, agency, biography, journal.policy)
        censuses = []
        for stretch in stretches:
            cleaned = stretch[text[stretch.span]]
            censuses.append(cleaned.census)
            if cleaned.changes:
                journal.changes += cleaned.changes
                text = text[: stretch.span.start] + cleaned.text + text[stretch.span.stop :]
        crosscheck(record, text, layout, journal)
        is_title = family_of(layout.kind) == "bibliographic"
        if is_title and check_date_1(record, text, layout, journal):
            censuses.append(census_of(layout.kind, (), bits_of(["07-10"]), 0))  # for derivations
        for change in journal.changes:
            if change.rule == "encoding.unmappable":
                text = mark_missing_characters(text, layout, journal)
                break
        if text != original:
            record.set(index, text)
        return tuple(censuses)

    def plain_stretches(self, plan: Plan, policy: Policy) -> list[Stretch]:
        """For an 008 that has a blank, and in which neither agency nor biography matters."""
        return self._stretches_008(plan.layout, ALWAYS_PLACEHOLDERS, plan.serial, "", False, policy)

    def _plan_008(
        self,
        layout: Layout,
        signs: str,
        serial: bool | None,
        agency: str,
        biography: bool,
        policy: Policy,
    ) -> list[Stretch]:
        to_clear = self._positions_to_clear(layout.kind, agency)
        context = Context(signs, serial, to_clear=to_clear, h_is_biography=biography)
        bounds = pairwise(_BOUNDS[family_of(layout.kind)])
        return [self._stretch(layout, *span, context, policy) for span in bounds]

    def _positions_to_clear(self, kind: str, agency: str) -> frozenset[str] | None:
        if not self._site.clearing_limit.covers(kind, agency):
            return None
        return frozenset(
            position
            for clearing in self._site.clearings
            if clearing.covers(kind, agency)
            for position in clearing.positions or meaningful_blanks(kind)
        )


def _plan(first: str, last: str, signs: str, has_items: bool, policy: Policy) -> Plan:
    """Given Leader/05-11 and 17-23."""
    leader = f"00000{first[:4]}a{first[5:]}00000{last}"
    kind, context = kind_of(leader), Context(signs, has_items=has_items)
    cleaned = Stretch(leader_layout(kind), slice(0, 24), context, policy)[leader]
    level = cleaned.text[7]
    serial = True if level in SERIAL_LEVELS else False if level in MONOGRAPHIC_LEVELS else None
    return Plan(cleaned.text, tuple(cleaned.changes), layout_008(kind), serial)


def _stretch(layout: Layout, start: int, end: int, context: Context, policy: Policy) -> Stretch:
    return Stretch(layout, slice(start, end), context, policy)
