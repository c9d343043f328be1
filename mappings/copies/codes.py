"""A copy as read, put into plain forms and into the site's own codes."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

from ..site import CopyPlan
from .copy import CODED_PARTS, PARTS, WORDS, Copy, codes_in
from .layout import Layout, Piece
from .values import plain_count, plain_date, plain_price

_CODED = [PARTS.index(part) for part in CODED_PARTS]
_ACQUIRED, _PRICE, _LOANS = map(PARTS.index, ("acquired", "price", "loans"))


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
        self._defaults = [
            (PARTS.index(part), value)
            for part, value in plan.defaults.items()
            if part not in CODED_PARTS
        ]
        self.coding = lru_cache(maxsize=16384)(self._coding)

    def plain(self, piece: Piece) -> Plain:
        copy, layout = piece.copy, piece.layout
        coding, parts, unreadable = self.coding(layout, codes_in(copy)), list(copy), []
        for at, code in zip(_CODED, coding.plain, strict=True):
            parts[at] = code
        order = self._plan.date_order or layout.facts.get("dates", "")
        for at, value in (
            (_ACQUIRED, copy.acquired and plain_date(copy.acquired, order)),
            (_PRICE, copy.price and plain_price(copy.price)),
            (_LOANS, copy.loans and plain_count(copy.loans)),
        ):
            parts[at] = value or ""
            if value is None:
                unreadable.append(PARTS[at])
        for at, value in self._defaults:
            parts[at] = parts[at] or value
        return Plain(Copy._make(parts), coding, unreadable)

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
