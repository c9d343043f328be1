"""Classes that the export gives twice: the notation in 084, and with its captions in 936."""

from ...agencies import SWB
from ...lots import MarcLot, PicaLot
from ...subfields import Pairs, first, only, values
from .drafts import MarcField, PicaDraft, TitleField, add_linked, linked
from .links import scheme_numbers
from .tables import RVK, TitleRow
from .text import each, recoded


def notation(field: TitleField, lot: MarcLot) -> None:
    """The Basisklassifikation and the FIV's classes."""
    row, pairs = field.row, field.link.rest + field.pairs
    if code := first(pairs, "a"):
        lot.add("084", "  ", [("a", code), ("2", row.source)])
    elif not field.link.ppn:
        return
    further = [
        (marc, v) for pica, marc in row.to_marc.items() if pica != "a" for v in values(pairs, pica)
    ]
    number = field.link.title_numbers(lot.agency)
    written = [("a", code), *further, *recoded(number, {"w": "0"})]
    add_linked(field, lot, "936", row.indicators, written)


def _is_told_in_full(row: TitleRow, field: MarcField, draft: PicaDraft) -> bool:
    """Whether a 936 has the notation of this 084."""
    code = first(field.pairs, "a")
    return any(
        f.indicators == row.indicators and first(f.pairs, "a") == code for f in draft.all("936")
    )


def notation_back(row: TitleRow, field: MarcField, draft: PicaDraft) -> None:
    occurrence = int(row.head == "045Q")
    if field.tag == "936":
        pairs = [("9", linked(field, draft)[0]), *recoded(field.pairs, row.to_pica)]
        draft.add(row.head, pairs, occurrence)
    elif not _is_told_in_full(row, field, draft):
        for code in values(field.pairs, "a"):
            draft.add(row.head, [("a", code), *each("A", values(field.pairs, "q"))], occurrence)


def rvk(field: TitleField, lot: MarcLot) -> None:
    link, pairs = field.link, field.link.rest + field.pairs
    code, caption = first(pairs, "a"), first(pairs, "j")
    numbers = link.authority_numbers(lot.agency)
    if code:
        own = [pair for pair in numbers if pair[1].startswith(f"({RVK})")]
        sources = each("q", values(pairs, "A")[:1])
        lot.add("084", "  ", [("a", code), *sources, ("2", "rvk"), *own])
    path = each("k", [*(value for _, value in only(pairs, "kJ")), caption])
    add_linked(field, lot, "936", "rv", [("a", code), ("b", caption), *path, *numbers])


def _sources_of(field: MarcField, draft: PicaDraft) -> Pairs:
    """The $q of the 084 that goes with a 936. A notation may be there more than once."""
    code = ("a", first(field.pairs, "a"))
    same = [f for f in draft.all("936") if f.indicators == "rv" and code in f.pairs]
    short = [f for f in draft.all("084") if code in f.pairs and ("2", "rvk") in f.pairs]
    partner = next((found for long, found in zip(same, short, strict=False) if long is field), None)
    return each("A", values(partner.pairs, "q")[:1]) if partner else []


def rvk_back(row: TitleRow, field: MarcField, draft: PicaDraft) -> None:
    ppn, numbers = linked(field, draft)
    if field.tag == "084":
        if not _is_told_in_full(row, field, draft):
            for code in values(field.pairs, "a"):
                sources = each("A", values(field.pairs, "q")[:1])
                draft.add(row.head, [("a", code), *scheme_numbers(numbers), *sources])
        return
    caption, path = first(field.pairs, "b"), values(field.pairs, "k")
    if path[-1:] == [caption]:
        path.pop()
    named = [("a", first(field.pairs, "a")), ("j", caption), *each("k", path)]
    if ppn:
        pairs = [("9", ppn), *scheme_numbers(numbers), ("3", numbers.get(SWB, "")), *named]
    else:
        pairs = named + scheme_numbers(numbers)
    draft.add(row.head, pairs + _sources_of(field, draft))


def collection(field: TitleField, lot: MarcLot) -> None:
    source = "fid" if first(field.pairs, "i") == "FID" else field.row.source
    if first(field.pairs, "a"):
        lot.add("084", "  ", [*only(field.pairs, "a"), *only(field.pairs, "q"), ("2", source)])


def collection_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    if first(field.pairs, "a"):
        scheme = "FID" if first(field.pairs, "2") == "fid" else ""
        lot.add(row.head, [("i", scheme), *only(field.pairs, "aq")])
