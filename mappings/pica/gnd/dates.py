"""Dates: a subfield for each part in PICA+, one string in MARC 21."""

from ..subfields import Pairs, first, only
from .drafts import MarcDraft, PicaDraft
from .relations import codes_back, spelled_out
from .tables import GndRow

# The codes of the start, the end, a point in time and an approximate date.
IN_060R, IN_LINK = "abcd", "EGCD"
CIRCA = "ca. "


def joined(pairs: Pairs, codes: str) -> tuple[str, str]:
    """The date, and its shape."""
    start, end, point, approximate = [first(pairs, code).strip(" ") for code in codes]
    if start and end:
        return f"{start}-{end}", "range"
    if start or end:
        return f"{start}-{end}", "start" if start else "end"
    if approximate and not approximate.lower().startswith(CIRCA.strip()):
        approximate = CIRCA + approximate
    return point or approximate, ""


def parted(date: str, codes: str) -> Pairs:
    start, end, point, approximate = tuple(codes)
    date = date.strip(" ")
    if date.startswith(CIRCA):
        return [(approximate, date.removeprefix(CIRCA).lstrip(" "))]
    if date.count("-") == 1 and date != "-":
        since, until = date.split("-")
        return [(start, since.rstrip(" ")), (end, until.lstrip(" "))]
    return [(point, date)]


def dates(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    date, shape = joined(pairs, IN_060R)
    relation = spelled_out(pairs, draft, row.marc, shape)
    draft.write(row, [("a", date), *relation, *only(pairs, "5"), *row.locals(pairs)])


def dates_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    date = parted(first(pairs, "a"), IN_060R)
    draft.add(row.head, date + codes_back(pairs) + only(pairs, ("5",)) + row.locals_back(pairs))
