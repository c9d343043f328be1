"""The index of records: a card for each, with its title and its traits.

A trait is anything that the picture of the catalogue counts: `245`, `245$a`, `008/28 blank`,
`date 1990s`, `language ger`. A card has one character for each, so a million are quickly searched.
"""

import re
import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

from ....mappings.errors import RecordError
from ....mappings.kinds import family_of
from ....mappings.marc21.entry import Entry
from ....mappings.marc21.playing import play
from ....mappings.marc21.record import Record
from ....mappings.rules.fixed.census import Census
from ....mappings.rules.fixed.cleaner import Cleaner
from ...commands.past.past_run import PastRun, Raw
from ...commands.past.selection import folded
from . import raw_records

_SCHEMA = """
CREATE TABLE cards (
    record INTEGER, part INTEGER, kind TEXT, outcome TEXT, traits TEXT, text TEXT, id TEXT,
    heading TEXT, PRIMARY KEY (record, part)
) WITHOUT ROWID;
CREATE TABLE traits (trait TEXT PRIMARY KEY, sign TEXT);
-- How many records of a kind have a trait, in each stretch of the input that has any.
CREATE TABLE stretches (
    sign TEXT, first INTEGER, kind TEXT, last INTEGER, records INTEGER,
    PRIMARY KEY (sign, first, kind)
) WITHOUT ROWID;
CREATE TABLE kinds (kind TEXT, records INTEGER);
CREATE TABLE lost (first INTEGER, last INTEGER, why TEXT);
"""
_INSERT = "INSERT OR IGNORE INTO cards VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
_RECORDS = """
    SELECT record, part, kind, outcome, id, heading, after_008 FROM records
    WHERE record BETWEEN ? AND ? AND outcome != 'made'
"""
_SIGNS = range(0x21, 0xD800)  # a damaged file can have more tags than these, and they go without
_CODES = re.compile(rb"\x1f(.)", re.S)
_LONGEST_HEADING = 200


class _Signs(dict[str, str]):
    def __missing__(self, trait: str) -> str:
        if len(self) == len(_SIGNS):
            return ""
        self[trait] = chr(_SIGNS[len(self)])
        return self[trait]


class _Describer:
    """The 008s are put to the rules again, so that each count in the ledger finds its records."""

    def __init__(self, run: PastRun) -> None:
        self._run, self._cleaner = run, Cleaner(run.site)
        self._has_edits = any(rule.startswith("edit.") for rule in run.facts["rules"])
        self.signs = _Signs()
        self._of_field = lru_cache(maxsize=8192)(self._field_signs)
        self._of_census = lru_cache(maxsize=8192)(self._census_signs)

    def entries(self, raw: Raw) -> list[Entry]:
        try:
            return self._run.parser(raw).entries(raw.data)
        except RecordError:
            return []

    def traits(self, raw: Raw, part: int, entry: Entry, after_008: str) -> str:
        record, journal = entry.record, entry.journal
        journal.identify(entry.id, record.kind)
        if prepare := self._run.parser(raw).system.prepare:
            prepare(record, self._run.site, journal)
        if self._has_edits:
            record = record.copy()
            rows = self._run.ledger.changes_of(raw.key[0], part)
            play(record, [row for row in rows if row.rule.startswith("edit.")])
        found = [*map(self._of_census, self._cleaner.clean(record, journal))]
        codes = (b"".join(_CODES.findall(data)) for data in entry.record.data)
        found += map(self._of_field, entry.record.tags, codes)
        dated = [self.signs[trait] for trait in _date_and_language(record, after_008)]
        return "".join({*"".join(found), *dated})

    def _field_signs(self, tag: str, codes: bytes) -> str:
        names = (chr(code) if code < 128 else f"{{{code:02X}}}" for code in codes)
        return self.signs[tag] + "".join(self.signs[f"{tag}${name}"] for name in names)

    def _census_signs(self, census: Census) -> str:
        return "".join(
            self.signs[f"008/{position} {'invalid' if state == 'obsolete' else state}"]
            for _, position, state in census.keys
        )


def _date_and_language(record: Record, after_008: str) -> tuple[str, ...]:
    if family_of(record.kind) != "bibliographic":
        return ()
    text = after_008 or record.first("008")
    year, period = text[7:11], "unknown"
    if re.fullmatch("(19|20)[0-9][0-9u]", year):
        period = f"{year[:3]}0s"
    elif re.fullmatch("(0[0-9]|1[0-8])[0-9u]{2}", year):
        period = f"{year[:2]}00s"
    return f"date {period}", f"language {text[35:38].ljust(3).replace(' ', '#')}"


def _card(
    number: int, part: int, kind: str, outcome: str, record_id: str, heading: str, traits: str = ""
) -> tuple[Any, ...]:
    text = folded(f"{record_id} {heading}")
    return number, part, kind, outcome, traits, text, record_id, heading[:_LONGEST_HEADING]


def _cards(run: PastRun, describer: _Describer, lot: list[Raw]) -> Iterator[tuple[Any, ...]]:
    first, parsed, entries = lot[0].key[0], 0, list[Entry]()
    for *card, heading, after_008 in run.ledger.rows(_RECORDS, first, lot[-1].key[0]):
        number, part, _, outcome, record_id = card
        raw, traits = lot[number - first], ""
        if outcome in ("written", "merged"):
            if parsed != number:
                parsed, entries = number, describer.entries(raw)
            if part < len(entries):
                heading = heading or entries[part].record.heading
                traits = describer.traits(raw, part, entries[part], after_008)
        yield _card(number, part, card[2], outcome, record_id, heading, traits)


def _stretches(cards: list[tuple[Any, ...]]) -> Iterator[tuple[Any, ...]]:
    by_kind: dict[str, Counter[str]] = defaultdict(Counter)
    for _, _, kind, _, traits, *_ in cards:
        by_kind[kind].update(traits)
    for kind, counts in by_kind.items():
        for sign, records in counts.items():
            yield sign, cards[0][0], kind, cards[-1][0], records


def index_records(
    run: PastRun, database: sqlite3.Connection, tell: Callable[[float], None]
) -> None:
    database.executescript(_SCHEMA + raw_records.SCHEMA)
    describer, ledger = _Describer(run), run.ledger
    for chunk in run.chunks():
        lot = [
            Raw((number, 0), frame[1], chunk.format, chunk.prevailing)
            for number, frame in enumerate(chunk.frames, chunk.first)
        ]
        raw_records.store(database, "input", lot)
        cards = list(_cards(run, describer, lot))
        database.executemany(_INSERT, cards)
        database.executemany("INSERT INTO stretches VALUES (?, ?, ?, ?, ?)", _stretches(cards))
        tell(0.9 * chunk.first / run.facts["read"])
    for numbers, why in run.lost:
        span = numbers.start, numbers.stop - 1
        database.execute("INSERT INTO lost VALUES (?, ?, ?)", (*span, why))
        database.executemany(_INSERT, (_card(*row[:6]) for row in ledger.rows(_RECORDS, *span)))
    rejections = ledger.rows("SELECT record, 0, '', outcome, id, '' FROM rejections")
    database.executemany(_INSERT, (_card(*row) for row in rejections))
    raw_records.store(database, "output", run.written())
    database.executemany("INSERT INTO traits VALUES (?, ?)", describer.signs.items())
    database.execute(
        """
        INSERT INTO kinds SELECT kind, count(*) FROM cards
        WHERE outcome IN ('written', 'merged') GROUP BY kind
        """
    )
