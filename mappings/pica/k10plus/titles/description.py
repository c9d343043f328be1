"""Publication, extent, scale, numbering and contents: MARC fields that gather several."""

import re

from ....marc21.record import DELIMITER, data_field
from ...lots import MarcLot, PicaLot
from ...subfields import Pairs, first, only, pairs_of, values
from .copying import exported, imported
from .drafts import MarcDraft, MarcField, PicaDraft, TitleField
from .tables import TitleRow
from .text import each, joined, recoded, run_together

_IMPRINT, _IMPRINT_BACK = {"p": "a", "n": "b"}, {"a": "p", "b": "n"}
_EXTENT = {"034D": "a", "034M": "b", "034I": "c", "034K": "e"}
_START = {"d": "a", "e": "b", "j": "i", "c": "j", "b": "k"}
_END = {"k": "i", "m": "j", "l": "k", "n": "a", "o": "b"}
_YEAR = re.compile("[0-9]{2}[0-9X]{2}")
_NO_YEAR = "XXXX"
_CORNERS = re.compile("([^-/]+)-([^-/]+)/([^-/]+)-([^-/]+)")


def _date_of(years: Pairs, is_open: bool) -> str:
    start, end = first(years, "a"), first(years, "b")
    return first(years, "n") or (f"{start}-{end}" if end or (start and is_open) else start)


def publication(draft: MarcDraft) -> None:
    date = _date_of(draft.pairs("011@"), draft.kind in "bcd")
    if date == _NO_YEAR:
        date = ""
    sequence = "3" if draft.kind in "bd" else " "
    for at, pairs in enumerate([field.pairs for field in draft.all("033A")] or [[]]):
        own = first(pairs, "h")
        written = [*recoded(pairs, _IMPRINT), ("c", own if at else date or own)]
        draft.add("264", ("2" if first(pairs, "z") else sequence) + "1", written)
    draft.add("534", "  ", [("c", draft.value("011@", "r"))])


def publication_back(years: Pairs, draft: PicaDraft) -> None:
    """`years` are those of 008."""
    imprints = [f for f in draft.all("264") if f.indicators[1] not in "0234"] + draft.all("260")
    date = ""
    for at, field in enumerate(imprints):
        pairs, own = recoded(field.pairs, _IMPRINT_BACK), ", ".join(values(field.pairs, "c"))
        if not at:
            date, own = own, ""
        if at and field.indicators[0] == "2":
            draft.add("033B/05", [*pairs, ("h", own)])
        else:
            draft.add("033A", [*pairs, ("h", own)])
    if not first(years, "a") and (year := _YEAR.search(date)):
        years = [("a", year[0]), *years]
    shown = "" if date == _date_of(years, draft.kind in "bcd") else date
    original = next(iter(draft.values("534", "c")), first(years, "r"))
    draft.add("011@", [*only(years, "ab"), ("n", shown), ("r", original)])


def imprint(field: TitleField, lot: MarcLot) -> None:
    pairs = recoded(field.pairs, _IMPRINT) + each("c", values(field.pairs, "h"))
    lot.add("264", field.row.indicators, pairs)


def imprint_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    date_code = {"2": "o", "3": "p"}.get(field.indicators[1])
    if date_code and not only(field.pairs, "ab"):
        lot.add("011F", each(date_code, values(field.pairs, "c")))
    else:
        lot.add(row.head, imported(row, field.pairs))


def extent(draft: MarcDraft) -> None:
    pairs: Pairs = []
    for tag, code in _EXTENT.items():
        if found := draft.values(tag, "a"):
            pairs += each(code, found) if code in "ac" else [(code, ", ".join(found))]
    draft.add("300", "  ", pairs)


def extent_back(draft: PicaDraft) -> None:
    pairs: Pairs = []
    for field in draft.all("300"):
        for code, value in field.pairs:
            if code in "fg" and pairs:  # the unit of an extent
                pairs[-1] = pairs[-1][0], f"{pairs[-1][1]} {value}"
            else:
                pairs.append((code, value))
    for tag, code in _EXTENT.items():
        if found := values(pairs, code):
            for value in found if code in "ac" else [", ".join(found)]:
                draft.add(tag, [("a", value)])


def reproduction(draft: MarcDraft) -> None:
    if not draft.has("032C", "033N", "033O", "011B", "033Q", "036L"):
        return
    pairs = [("a", " ; ".join(draft.values("032C", "a")))]
    for field in draft.all("033N", "033O"):
        pairs += recoded(field.pairs, {"p": "b", "n": "c"})
    pairs.append(("d", _date_of(draft.pairs("011B"), is_open=False)))
    pairs += each("e", draft.values("033Q", "a"))
    for field in draft.all("036L"):
        series = joined(" / ", first(field.pairs, "a"), first(field.pairs, "h"))
        series = joined(". ", series, *(value for _, value in only(field.pairs, "mp")))
        pairs.append(("f", joined(" ; ", series, *values(field.pairs, "l"))))
    pairs += each("n", draft.values("037G", "a"))
    year = draft.value("011B", "a")
    draft.add("533", "  ", [*pairs, ("7", f"|{year}{'|' * 10}" if _YEAR.fullmatch(year) else "")])


def reproduction_back(row: TitleRow, field: MarcField, draft: PicaDraft) -> None:
    pairs, date = field.pairs, first(field.pairs, "d")
    draft.add(row.head, only(pairs, "a"))
    draft.add("033N", recoded(pairs, {"b": "p", "c": "n"}))
    year = found[0] if (found := _YEAR.search(first(pairs, "7")[1:5] + " " + date)) else ""
    draft.add("011B", [("a", year), ("n", "" if date == year else date)])
    for code, value in only(pairs, "efn"):
        if code != "n" or value not in draft.values("530", "a"):
            draft.add({"e": "033Q", "f": "036L", "n": "037G"}[code], [("a", value)])


def scale(draft: MarcDraft) -> None:
    if not draft.has("035E", "035F", "035G", "035H"):
        return
    west, east, north, south = (draft.value("035G", code) for code in "abcd")
    corners = joined("/", joined("-", west, east), joined("-", north, south))
    leading, *further = draft.values("035E", "a") or [""]
    rest = [("b", draft.value("035F", "a")), ("c", corners), ("e", draft.value("035H", "a"))]
    draft.add("255", "  ", [("a", leading), *rest])
    for statement in further:
        draft.add("255", "  ", [("a", statement)])
    for ratio in draft.values("035E", "g"):
        draft.add("034", "1 ", [("a", "a"), ("b", ratio)])


def scale_back(row: TitleRow, field: MarcField, draft: PicaDraft) -> None:
    ratios, statements = each("g", draft.values("034", "b")), draft.all("255")
    if field.tag == "034":
        if not statements and field is draft.all("034")[0]:
            draft.add(row.head, ratios)
        return
    draft.add(row.head, only(field.pairs, "a") + (ratios if field is statements[0] else []))
    draft.add("035F", [("a", first(field.pairs, "b"))])
    corners = first(field.pairs, "c")
    found = _CORNERS.fullmatch(corners)
    draft.add("035G", zip("abcd", found.groups() if found else [corners], strict=False))
    draft.add("035H", [("a", first(field.pairs, "e"))])


def numbering(field: TitleField, lot: MarcLot) -> None:
    """$0 parts the runs of a serial, and $6 says that one goes on. Either may have no value."""
    for run in field.text.split(DELIMITER + "0"):
        pairs = pairs_of(run)
        start = sorted(recoded(pairs, _START))
        lot.add("363", "01" if DELIMITER + "6" in run else "00", start)
        end = [(marc, value) for code, marc in _END.items() for value in values(pairs, code)]
        lot.add("363", "10", end)


def numbering_back(draft: PicaDraft) -> None:
    if not draft.has("363"):
        return
    pairs: Pairs = []
    ended = False
    for field in draft.all("363"):
        is_end = field.indicators[0] == "1"
        new_codes = {marc: code for code, marc in (_END if is_end else _START).items()}
        if found := recoded(field.pairs, new_codes):
            if pairs and (ended or not is_end):
                pairs.append(("0", " "))
            pairs += sorted(found, key=lambda pair: "debcjnolmk".index(pair[0]))
            if field.indicators == "01":
                pairs.append(("6", ""))
            ended = is_end
    draft.add_text("031N", data_field("", pairs))


def contents(field: TitleField, lot: MarcLot) -> None:
    """Free text is a 501, unless it lists titles as MARC 21 does."""
    pairs = field.pairs
    title = joined(
        " = ", joined(" : ", *values(pairs, "a"), *values(pairs, "d")), *values(pairs, "f")
    )
    rest = run_together(exported(field.row, only(pairs, "hglpur")), " ; ")
    if title or only(rest, "rg"):
        lot.add("505", "80", [("t", title), *rest])
    elif "--" in first(rest, "a"):
        lot.add("505", "8 ", rest)
    else:
        lot.add("501", "  ", rest)


def contents_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    works: list[Pairs] = [[]]
    for code, value in imported(row, field.pairs):
        # A title opens the next work, and so does the numbering before it.
        if code in "ag" and first(works[-1], "a") and (code == "a" or field.indicators != "80"):
            works.append([])
        works[-1].append((code, value))
    for work in works:
        lot.add(row.head, run_together(sorted(work, key=lambda p: row.places[p[0]]), " ; "))


def incipit(draft: MarcDraft) -> None:
    if not draft.has("037K", "037L"):
        return
    draft.add(
        "290", "  ", each("a", draft.values("037K", "a")) + each("b", draft.values("037L", "a"))
    )


def incipit_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    for code, value in only(field.pairs, "ab"):
        lot.add(row.head if code == "a" else "037L", [("a", value)])
