"""A copy as read, put into plain forms and into the site's own codes."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from ..site import CopyPlan
from .copy import CODED_PARTS, WORDS, Copy, codes_in
from .layout import Layout, Piece
from .values import plain_count, plain_date, plain_price


class Coding(NamedTuple):
    """What becomes of one set of codes."""

    plain: tuple[str, ...]
    unlisted: tuple[tuple[str, str], ...]  # the parts and codes that the site's tables lack
    unknown: tuple[tuple[str, str], ...]  # those whose meaning nothing tells
    is_wanted: bool  # of one of the site's libraries


class Plain(NamedTuple):
    copy: Copy
    coding: Coding
    unreadable: Sequence[str]  # the parts whose values were dropped


class Codes:
    def __init__(self, plan: CopyPlan) -> None:
        self._plan = plan
        self._only = {library.casefold() for library in plan.only}
        self._defaults = [each for each in plan.defaults.items() if each[0] not in CODED_PARTS]
        self._date_order = plan.date_order
        self.coding = lru_cache(maxsize=16384)(self._coding)

    def plain(self, piece: Piece) -> Plain:
        read, layout = piece.copy, piece.layout
        coding = self.coding(layout, codes_in(read))
        library, location, scheme, item_type, loan, status, hidden = coding.plain
        acquired = read.acquired and plain_date(read.acquired, self._date_order or layout.dates)
        price = read.price and plain_price(read.price)
        loans = read.loans and plain_count(read.loans)
        copy = Copy(
            library,
            location,
            read.call_number,
            scheme,
            read.volume,
            read.copy_number,
            read.barcode,
            item_type,
            loan,
            status,
            hidden,
            acquired or "",
            price or "",
            loans or "",
            read.public_note,
            read.staff_note,
            read.url,
            read.number,
        )
        if self._defaults:
            copy = copy._replace(**{p: v for p, v in self._defaults if not getattr(copy, p)})
        unreadable: Sequence[str] = ()
        if None in (acquired, price, loans):
            found = {"acquired": acquired, "price": price, "loans": loans}
            unreadable = [part for part, value in found.items() if value is None]
        return Plain(copy, coding, unreadable)

    def _coding(self, layout: Layout, codes: tuple[str, ...]) -> Coding:
        plain, unlisted, unknown = [], [], []
        for part, code in zip(CODED_PARTS, codes, strict=True):
            own = self._plan.codes.get(part, {}).get(normalize("NFC", code))
            if not code:
                own = self._plan.defaults.get(part, "")
            elif own is None and part in self._plan.codes:
                unlisted.append((part, code))
            meant = _meaning(part, code, own, layout)
            if meant is None:
                unknown.append((part, code))
                meant = (own or code) if part == "status" else ""
            if part == "status" and not meant:
                meant = layout.meanings.get("status_by_location", {}).get(codes[1], "")
            plain.append(meant)
        names = {codes[0].casefold(), plain[0].casefold()}
        is_wanted = not self._only or bool(names & self._only)
        return Coding(tuple(plain), tuple(unlisted), tuple(unknown), is_wanted)


def _meaning(part: str, code: str, own: str | None, layout: Layout) -> str | None:
    """`own` is what the site makes of the code, if anything."""
    if part not in WORDS:
        return code if own is None else own
    if own is not None:
        return WORDS[part].get(own.lower()) if own else ""
    meanings = layout.meanings.get(part, {})
    words = {**WORDS[part], **{known.lower(): meant for known, meant in meanings.items()}}
    return words.get(code.lower(), "other" if part == "scheme" else None)
