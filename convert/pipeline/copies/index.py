"""The index that says which holdings records and rows of tables belong to which title."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from ....mappings.copies.carrier import DECLINED, TITLE_SKIPPED
from ....mappings.copies.links import NO_TITLE, Link, Naming, Title, link_of, loosely
from ....mappings.copies.setup import Setup
from ...ledger.database import insert_values
from ..side_index import SideIndex
from .tables import CopyRow, listed_in, rows_in

_SCHEMA = """
CREATE TABLE titles (record INTEGER PRIMARY KEY, part, id, agency, file, heading, fault);
CREATE TABLE numbers (number TEXT, rank, record);
CREATE TABLE holdings (record, part, id TEXT, agency, file, numbers, is_hidden, content);
-- What was found for each holdings record, by its rowid.
CREATE TABLE matches (
    holdings INTEGER PRIMARY KEY, title, title_id, number, fault, unfound
);
CREATE TABLE table_rows (title, holdings, content);
CREATE TABLE hosts (title, host, holdings);
CREATE TABLE unmatched_rows (named, fault, content);
"""
_WIDTHS = {"titles": 7, "numbers": 3, "holdings": 8}
_BEFORE_MATCHING = """
CREATE INDEX titles_by_number ON numbers (number);
CREATE INDEX holdings_by_id ON holdings (id);
CREATE INDEX holdings_by_record ON holdings (record);
"""
_AFTER_MATCHING = """
CREATE INDEX matches_by_title ON matches (title);
CREATE INDEX rows_by_title ON table_rows (title);
CREATE INDEX hosts_by_title ON hosts (title);
"""
_AT_A_TIME = 5000
_NO_HOLDINGS = (
    "No holdings record in the input has its number. To link it by its title's number, name that "
    "column as title under [copies.from]."
)


class Match(NamedTuple):
    """What a holdings record learns of itself."""

    title: int  # its number in the run
    title_id: str
    number: str  # the 001 that the holdings record is to have
    fault: str
    unfound: str  # further numbers in it that name no title


class _Matching:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._agencies = {a for [a] in database.execute("SELECT DISTINCT agency FROM titles") if a}
        self._titles_with = lru_cache(maxsize=64)(self._named)
        self._waiting: dict[tuple[str, int], list[Any]] = defaultdict(list)

    def _named(self, number: str, *, of_any_rank: bool = False) -> list[Title]:
        """One that is skipped counts only where there is no other."""
        query = """
            SELECT fault = ?, rank * ?, record, part, id, agency, file, heading, fault
            FROM numbers JOIN titles USING (record) WHERE number = ? ORDER BY 1, 2
        """
        found = self._database.execute(query, (TITLE_SKIPPED, not of_any_rank, number)).fetchall()
        return [Title(*row[2:]) for row in found if row[:2] == found[0][:2]]

    def _loosely(self, number: str) -> list[Title]:
        return self._titles_with(number) or self._named(loosely(number), of_any_rank=True)

    def _keep(self, table: str, *values: object) -> None:
        waiting = self._waiting[table, len(values)]
        waiting += values
        if len(waiting) > _AT_A_TIME:
            self.flush()

    def flush(self) -> None:
        for (table, width), values in self._waiting.items():
            insert_values(self._database, table, values, width)
        self._waiting.clear()

    def _bind(self, link: Link, holdings: str) -> None:
        for other in link.titles[1:]:
            self._keep("hosts", other.record, link.titles[0].record, holdings)

    def match_holdings(self) -> None:
        query = """
            SELECT rowid, record, part,
                id = '' OR EXISTS (SELECT * FROM holdings WHERE id = own.id AND rowid < own.rowid),
                numbers, id, agency, file,
                (SELECT max(record) FROM titles WHERE record < own.record)
            FROM holdings AS own WHERE content IS NOT NULL
        """
        for rowid, record, part, lacks, numbers, *about in self._database.execute(query):
            naming = Naming(json.loads(numbers), *about)
            link = link_of(naming, self._titles_with, self._agencies)
            if fault := _fault_in(link):
                owner = link.titles[0].record if link.titles else 0
                self._keep("matches", rowid, owner, "", "", fault, "")
                continue
            title, number = link.titles[0], naming.own_number
            if lacks or (number == title.id and number not in naming.numbers):
                number = f"{title.id}-h{record}" + f"-{part}" * bool(part)
            self._keep(
                "matches", rowid, title.record, title.id, number, "", ", ".join(link.unfound)
            )
            self._bind(link, number)
        self.flush()

    def match_row(self, row: CopyRow, setup: Setup, serial_number: int) -> None:
        piece, content = row.pieces(setup.layouts)[0], json.dumps(row)
        holdings, titles = piece.value("holdings"), listed_in(piece.value("title"))
        title, number, fault = self._holdings_named(holdings) if holdings else (0, "", NO_TITLE)
        link = link_of(Naming(titles), self._loosely, ())
        if not title and fault not in (TITLE_SKIPPED, DECLINED) and titles:
            fault = _fault_in(link)
            title = 0 if fault else link.titles[0].record
        if row.fault or not title:
            self._keep("unmatched_rows", ", ".join(titles) or holdings, row.fault or fault, content)
            return
        bound = [other for other in link.titles if other.record != title and not other.fault]
        own = f"row-{serial_number}" if bound and not number else ""  # a bound volume stands alone
        self._keep("table_rows", title, number, json.dumps([own, row]))
        for other in bound:
            self._keep("hosts", other.record, title, number or own)

    def _holdings_named(self, number: str) -> tuple[int, str, str]:
        query = """
            SELECT CASE fault WHEN '' THEN title ELSE 0 END, number, coalesce(fault, ?)
            FROM holdings LEFT JOIN matches ON matches.holdings = holdings.rowid WHERE id = ?
        """
        found = list(islice(self._database.execute(query, (TITLE_SKIPPED, number)), 2))
        if len(found) == 1:
            return found[0][0], found[0][1] or "", found[0][2]
        many = "Several holdings records have its number, and nothing says which is meant."
        return 0, "", many if found else _NO_HOLDINGS


def _fault_in(link: Link) -> str:
    return link.fault or link.titles[0].fault


def fill(
    index: SideIndex, noted: Iterable[Mapping[str, list[Any]]], setup: Setup, notes: list[str]
) -> None:
    """From the survey's batches, and the site's tables."""
    with index.filling(_SCHEMA) as database:
        for tables in noted:
            for table, values in tables.items():
                insert_values(database, table, values, _WIDTHS[table])
        database.executescript(_BEFORE_MATCHING)
        matching = _Matching(database)
        matching.match_holdings()
        paths = setup.site.copies.tables
        rows = (row for path in paths for row in rows_in(path, setup.layouts, notes))
        for serial_number, row in enumerate(rows, 1):
            matching.match_row(row, setup, serial_number)
        matching.flush()
        database.executescript(_AFTER_MATCHING)


class Share:
    """What the index has for the records of one chunk, each by its number in the run."""

    def __init__(self, index: SideIndex | None, first: int, last: int) -> None:
        def rows(query: str) -> dict[int, list[Any]]:
            found = defaultdict(list)
            for number, *rest in index.rows(query, first, last) if index else ():
                found[number].append(rest)
            return found

        self.holdings = rows("""
            SELECT title, fault, number, is_hidden, content FROM matches
            JOIN holdings ON holdings.rowid = matches.holdings
            WHERE title BETWEEN ? AND ? ORDER BY title, matches.holdings
        """)
        self.rows = rows("""
            SELECT title, holdings, content FROM table_rows
            WHERE title BETWEEN ? AND ? ORDER BY title, rowid
        """)
        self.hosts = rows("""
            SELECT title, record, id, agency, heading, holdings FROM hosts
            JOIN titles ON record = host WHERE title BETWEEN ? AND ? ORDER BY title, hosts.rowid
        """)
        matches = rows("""
            SELECT record, part, title, title_id, number, fault, unfound FROM holdings
            JOIN matches ON matches.holdings = holdings.rowid WHERE record BETWEEN ? AND ?
        """)
        self.matches = {
            (number, part): Match(*rest) for number, own in matches.items() for part, *rest in own
        }


def unmatched_rows(index: SideIndex) -> Iterator[tuple[str, str, CopyRow]]:
    """The number that each names, and why it has no title."""
    query = "SELECT rowid, * FROM unmatched_rows WHERE rowid > ? ORDER BY rowid LIMIT ?"
    last = 0
    while found := index.rows(query, last, _AT_A_TIME):
        for last, named, fault, content in found:  # noqa: B007
            yield named, fault, CopyRow(*json.loads(content))
