"""The filters in an address, and the rows and records that they find, a page at a time."""

import re
import sys
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

from flask import abort, request, url_for

from ....mappings.catalogue import rules
from ...commands.past.selection import ALL_KINDS, Selection, lines_of
from ..opened import catalogue, ledger
from .base import blueprint

A_PAGE = 50
STATUS_NAMES = {
    "proposed": "Proposed",
    "finding": "Fault",
    "applied": "Changed",
    "declined": "Declined",
    "seen": "Seen",
}
_STATE_NAMES = {"asserting": "a blank with a meaning", "invalid": "invalid or obsolete"}
_PLACE = re.compile(r"[0-9]{1,15}(\.[0-9]{1,15}){0,2}")

Place = tuple[int, ...]  # a record's key, and for a row its step too


class Found(NamedTuple):
    """A query for places, which can be read in either direction from any of them."""

    table: str
    columns: tuple[str, ...]
    condition: str
    values: list[object]
    repeats: bool = False  # whether the table may have a place more than once
    stretches: Sequence[tuple[int, int]] = ((0, sys.maxsize),)  # of records, outside which is none
    known_total: int | None = None

    def _select(self) -> str:
        columns = f"{'DISTINCT ' * self.repeats}{', '.join(self.columns)}"
        return f"SELECT {columns} FROM {self.table} WHERE {self.condition}"

    def total(self) -> int:
        if self.known_total is not None:
            return self.known_total
        return int(next(ledger().rows(f"SELECT count(*) FROM ({self._select()})", *self.values))[0])

    def beyond(self, sign: str, place: Place, most: int | None = None) -> Iterator[Any]:
        """The places that are `<`, `>` or `>=` this one, the nearest first."""
        place, backwards = (*place, 0, 0, 0)[: len(self.columns)], sign == "<"
        # The plus sign makes SQLite seek by the stretch, which is already cut to the place.
        test = f"(+{', '.join(self.columns)}) {sign} ({', '.join('?' * len(place))})"
        order = ", ".join(name + " DESC" * backwards for name in self.columns)
        query = f"{self._select()} AND record BETWEEN ? AND ? AND {test} ORDER BY {order} LIMIT ?"
        spans = (
            [(first, min(last, place[0])) for first, last in reversed(self.stretches)]
            if backwards
            else [(max(first, place[0]), last) for first, last in self.stretches]
        )
        opened, values = ledger(), self.values
        found = (opened.rows(query, *values, *span, *place, most or -1) for span in spans)
        return islice(chain.from_iterable(found), most)


class Page(NamedTuple):
    places: list[Place]
    total: int
    earlier: str  # where the page before starts, if there is one
    later: str


def paged(found: Found, total: int | None = None) -> Page:
    given = request.args.get("start", "")
    if given and not _PLACE.fullmatch(given):
        abort(400, "A page starts at a record's number.")
    start = tuple(map(int, given.split("."))) if given else ()
    places = list(found.beyond(">=", start, A_PAGE + 1))
    before = list(found.beyond("<", start, A_PAGE)) if start else []
    if total is None:
        total = found.total() if before or len(places) > A_PAGE else len(places)
    earlier, later = (".".join(map(str, e[-1])) if e else "" for e in (before, places[A_PAGE:]))
    return Page(places[:A_PAGE], total, earlier, later)


class Filters(NamedTuple):
    selection: Selection
    has: str  # a trait of the record
    outcome: str

    @classmethod
    def asked(cls) -> "Filters":
        names = (*Selection._fields, "has", "outcome")
        *given, has, outcome = (request.args.get(name, "").strip()[:300] for name in names)
        return cls(Selection(*given), has, outcome)

    @property
    def given(self) -> dict[str, str]:
        """As an address carries them."""
        every = self.selection._asdict() | {"has": self.has, "outcome": self.outcome}
        return {name: value for name, value in every.items() if value}

    @property
    def is_of_left_out(self) -> bool:
        return self.outcome in ("rejected", "skipped")

    def rows(self) -> Found:
        if any(self.selection):
            catalogue().need("rows")
        table = "lines" if any(self.selection) else lines_of(ledger())
        return Found(table, ("record", "part", "step"), *self.selection.where())

    def records(self) -> Found:
        key = ("record", "part")
        if self.is_of_left_out:
            return Found(
                "(SELECT *, 0 AS part FROM rejections)", key, "outcome = ?", [self.outcome]
            )
        if self.selection.is_of_rows:
            return self.rows()._replace(columns=key, repeats=True)
        catalogue().need("records")
        condition, values = self.selection.where()
        if self.outcome:
            condition += " AND outcome IN ('written', 'merged')"
        found = Found("cards", key, condition, values)
        return self._having(found) if self.has else found

    def _having(self, found: Found) -> Found:
        [sign] = next(ledger().rows("SELECT sign FROM traits WHERE trait = ?", self.has), [None])
        of_kind, values = Selection(kind=self.selection.kind).where()
        query = f"""
            SELECT first, last, sum(records) FROM stretches WHERE sign = ? AND {of_kind}
            GROUP BY first ORDER BY first
        """
        stretches = list(ledger().rows(query, sign, *values))
        return found._replace(
            condition=f"{found.condition} AND instr(traits, ?)",
            values=[*found.values, sign],
            stretches=[stretch[:2] for stretch in stretches],
            known_total=None if self.selection.q else sum(stretch[2] for stretch in stretches),
        )

    def words(self) -> list[str]:
        """Each filter as a cataloguer would say it."""
        asked, rule = self.selection, rules().get(self.selection.rule)
        said = [
            self.outcome.capitalize(),
            ALL_KINDS.get(asked.kind, asked.kind),
            STATUS_NAMES.get(asked.status, asked.status),
            rule.title if rule else asked.rule,
            "/".join(filter(None, (asked.field, asked.position))),
            asked.value and f"Value “{asked.value}”",
            asked.q and f"“{asked.q}” in the id or title",
            self.has and _trait_words(self.has),
        ]
        return list(filter(None, said))


def _trait_words(trait: str) -> str:
    what, _, value = trait.partition(" ")
    if what in ("date", "language"):
        return f"{what.capitalize()}: {value}"
    return f"{what} is {_STATE_NAMES.get(value, value)}" if value else f"With {what}"


@blueprint.app_template_global()
def records_url(
    family: str = "", tag: str = "", subfield: str = "", state: str = "", **filters: Any
) -> str:
    """The address of the records behind a count, given the filters as the report names them."""
    if tag:
        filters |= {"kind": family, "has": f"{tag}${subfield}" if subfield else tag}
    if state:
        filters["has"] = f"008/{filters.pop('position')} {state}"
    return url_for("pages.records", **filters)
