"""Joining holdings records to their titles as Koha's items, wherever in the input they stand.

A first pass notes every title and every item in an index. In the run proper, each title then
fetches its items, and each holdings record learns whether it has been taken.
"""

import json
from collections.abc import Iterable
from typing import Any

from ...mappings.changes import Place
from ...mappings.kinds import family_of
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.record import LONGEST_FIELD, LONGEST_RECORD, Field
from ...mappings.rules.items import ITEM_TAG, Items
from ...mappings.rules.targets import check_item
from ...mappings.rules.targets.demands import size
from ...mappings.site import Site
from ..formats.marc.iso2709 import ENTRY, LEADER
from ..ledger.database import insert_values
from .passage import Passage
from .side_index import SideIndex
from .stages import Stage

_SCHEMA = "CREATE TABLE noted (record, part, is_title, number, size, fields);"
# A title takes its holdings in their order for as long as it has room.
_JOIN = """
CREATE TABLE titles AS
    SELECT number, record, part, size, min(rowid) FROM noted WHERE is_title GROUP BY number;
CREATE INDEX titles_by_number ON titles (number);
CREATE TABLE holdings AS
    SELECT h.record, h.part, t.record AS title, t.part AS title_part, h.fields,
           t.size + sum(h.size) OVER (PARTITION BY t.record, t.part ORDER BY h.rowid) AS size
    FROM noted AS h JOIN titles AS t USING (number) WHERE NOT is_title ORDER BY h.rowid;
CREATE INDEX holdings_by_place ON holdings (record, part);
CREATE INDEX holdings_by_title ON holdings (title, title_part);
"""
_NO_ROOM = (
    "Its title has no room for more items in ISO 2709, so it was written as it is. "
    "Write MARCXML, which Koha's bulk loader takes."
)


def _size(sizes: Iterable[int]) -> int:
    """Of fields in ISO 2709. One that is too long makes the whole too long."""
    return sum(ENTRY + size + 1 if size < LONGEST_FIELD else LONGEST_RECORD for size in sizes)


def _is_wanted(rule: str, entry: Entry) -> bool:
    return not entry.skipped and entry.journal.policy.status(rule, "", "") == "applied"


def noting(site: Site) -> Stage:
    """The last stage of the first pass. Its output is rows for the index, as JSON."""

    def note(passage: Passage) -> None:
        values: list[Any] = []
        for part, entry in enumerate(passage.entries):
            record, place = entry.record, (passage.number, part)
            if family_of(record.kind) == "bibliographic" and _is_wanted("target.items", entry):
                length = LEADER + 2 + _size(map(len, record.data))
                for number in filter(None, dict.fromkeys((entry.id, record.id))):
                    values += (*place, True, number, length, "")
            elif record.kind == "holdings" and _is_wanted("target.items.holdings", entry):
                fields = Items(record, site).fields
                length = _size(len(text.encode()) for _, text in fields)
                values += (*place, False, record.first("004").strip(), length, json.dumps(fields))
        passage.output = [json.dumps(values).encode()]

    return note


def fill(index: SideIndex, outputs: Iterable[bytes]) -> None:
    """From the first pass, whose records are parted by commas."""
    with index.filling(_SCHEMA) as database:
        for output in outputs:
            values = [value for row in json.loads(b"[%s]" % output) for value in row]
            insert_values(database, "noted", values, 6)
        database.executescript(_JOIN)


def attaching(index: SideIndex, site: Site, *, limited: bool) -> Stage:
    """With `limited`, a title grows no larger than ISO 2709 allows."""
    room = LONGEST_RECORD if limited else float("inf")
    oversize = size("bytes")

    def attach(passage: Passage) -> None:
        for part, entry in enumerate(passage.entries):
            if entry.record.kind == "holdings" and not entry.skipped:
                query = "SELECT title, title_part, size FROM holdings WHERE record = ? AND part = ?"
                _merge(entry, index.rows(query, passage.number, part), room, site)
                continue
            query = """
                SELECT fields FROM holdings WHERE title = ? AND title_part = ? AND size <= ?
                ORDER BY rowid
            """
            found = index.rows(query, passage.number, part, room)
            for [fields] in found:
                _add(entry, json.loads(fields))
            if (
                found
                and not limited
                and all(c.rule not in oversize.rules for c in entry.journal.changes)
            ):
                oversize.run(entry.record, entry.journal)

    return attach


def _merge(entry: Entry, titles: list[Any], room: float, site: Site) -> None:
    journal, link = entry.journal, entry.record.first("004")
    place, rule = Place("004", "", "Holdings record"), "target.items.holdings"
    if (status := journal.policy.status(rule, "", "")) != "applied":
        if status:
            journal.record(rule, status, place, link, "")
    elif titles and titles[0][2] <= room:
        journal.record(rule, "applied", place, link, "")
        entry.merged_into = titles[0][:2]
        Items(entry.record, site).report_leftovers(journal)
    else:
        journal.offer("target.unattached", place, link, "", _NO_ROOM if titles else "")


def _add(title: Entry, fields: list[Field]) -> None:
    record, journal = title.record, title.journal
    for tag, text in fields:
        index = record.add(tag, text)
        place = Place(tag, "", "Item" if tag == ITEM_TAG else "Statement", record.occurrence(index))
        journal.record("target.items", "applied", place._replace(field_index=index), "", text)
        if tag == ITEM_TAG:
            check_item(text, place, journal)
