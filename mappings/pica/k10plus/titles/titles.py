"""The title statement, of a whole or of a dependent part, and the titles within a compilation."""

from ...lots import PicaLot
from ...subfields import Pairs, first, only, values
from .drafts import MarcDraft, MarcField, PicaDraft, TitleField
from .tables import TitleRow
from .text import each, joined, with_mark


def full_title(pairs: Pairs) -> str:
    """`Title : other title information = parallel title / responsibility`."""
    title = joined(" : ", _proper(pairs), *values(pairs, "d"))
    return joined(" / ", joined(" = ", title, *values(pairs, "f")), *values(pairs, "h"))


def _proper(pairs: Pairs) -> str:
    return joined(" / ", " ; ".join(values(pairs, "a")), *values(pairs, "e"))


def _title_parts(text: str) -> Pairs:
    """The reverse of `full_title`."""
    title, _, responsibility = text.partition(" / ")
    proper, _, other = title.partition(" : ")
    return [("a", proper), ("d", other), ("h", responsibility)]


def set_link(draft: MarcDraft) -> TitleField | None:
    """The link from a dependent part to the whole."""
    return next(iter(draft.all("036D", "036F")), None) if draft.is_dependent else None


def title(draft: MarcDraft) -> None:
    own = next(iter(draft.all("021A")), None)
    levels = draft.all("036C") if draft.is_dependent else []
    whole = next((level for level in levels if not level.occurrence), None)
    upward = set_link(draft)
    if whole and first(whole.pairs, "a"):
        main, skipped = whole.pairs, whole.nonfiling
    elif upward and upward.link.title:
        main, skipped = [("a", upward.link.title)], upward.link.nonfiling
    elif own:
        main, skipped, own = own.pairs, own.nonfiling, None
        upward = None
    else:
        _title_from_elsewhere(draft)
        return
    sublevels = [level.pairs for level in levels if level.occurrence]
    number = first(whole.pairs, "l") if whole else ""
    if upward and not (number or sublevels):
        number = first(upward.pairs, "l")
    parts: Pairs = [("n", number)]
    for level in sublevels:
        parts += [("n", first(level, "m")), ("p", full_title(level)), ("n", first(level, "l"))]
    for section in draft.all("021C"):
        parts += [("n", first(section.pairs, "l")), ("p", full_title(section.pairs))]
    if own:
        parts.append(("p", full_title(own.pairs)))
    other = " : ".join(values(main, "d"))
    for parallel in [*values(main, "f"), *(_parallel(f.pairs) for f in draft.all("021G"))]:
        other += parallel and f" = {parallel}"
    responsibility = " ; ".join(values(main, "h"))
    pairs = [("a", _proper(main)), ("b", other), *parts, ("c", responsibility)]
    draft.add("245", f"{int(draft.has_creator)}{skipped}", pairs)


def _title_from_elsewhere(draft: MarcDraft) -> None:
    """MARC 21 needs a title, which a volume of a series or a piece on a recording may lack."""
    for field in draft.all("022A", "036E", "039B", "036D", "036F"):
        own = first(field.pairs, "t" if field.tag == "039B" else "a")
        if title := field.link.title or own:
            skipped = field.link.nonfiling if field.link.title else field.nonfiling
            pairs = [("a", title), ("n", first(field.pairs, "l") if field.tag[:3] == "036" else "")]
            draft.add("245", f"{int(draft.has_creator)}{skipped}", pairs)
            if field.tag != "036E":  # that one is K10plus's own rule
                draft.report("dialect.title-supplied", "245", title)
            return


def _parallel(pairs: Pairs, other: str = "d") -> str:
    return joined(" : ", first(pairs, "a"), *values(pairs, other))


def title_back(draft: PicaDraft) -> None:
    for field in draft.all("245")[:1]:
        pairs = field.pairs
        proper = " ".join(value for _, value in only(pairs, "afgks"))
        main = [
            ("a", with_mark(proper, field.indicators[1])),
            ("d", _without_parallels(" : ".join(values(pairs, "b")), draft)),
            ("h", " ; ".join(values(pairs, "c"))),
        ]
        parts = only(pairs, "np")
        names_whole = any(f.indicators == "18" and first(f.pairs, "a") for f in draft.all("773"))
        if draft.kind in "fv" and (parts or names_whole):
            _dependent_back(main, parts, draft)
        else:
            draft.add("021A", main)
            for number, name in _sections(parts):
                draft.add("021C", [("l", number), *_title_parts(name)])


def _without_parallels(other: str, draft: PicaDraft) -> str:
    for field in reversed(draft.all("246")):
        if field.indicators[1] == "1":
            parallel = _parallel(field.pairs, "b").replace("@", "")
            other = f" {other}" if other.startswith("= ") else other
            other = "" if other == parallel else other.removesuffix(f" = {parallel}")
    return other


def _sections(parts: Pairs) -> list[tuple[str, str]]:
    """Each number with the name that follows it."""
    sections: list[tuple[str, str]] = []
    for code, value in parts:
        if code == "p" and sections and not sections[-1][1]:
            sections[-1] = sections[-1][0], value
        else:
            sections.append((value, "") if code == "n" else ("", value))
    return sections


def _dependent_back(main: Pairs, parts: Pairs, draft: PicaDraft) -> None:
    if parts and parts[-1][0] == "p":
        draft.add("021A", _title_parts(parts.pop()[1]))
    codes = "".join(code for code, _ in parts)
    numbers_sublevel = codes.startswith("np") and draft.edition > 1
    if codes.startswith("n") and not numbers_sublevel:
        main.append(("l", parts.pop(0)[1]))
    draft.add("036C", main)
    if draft.edition > 1:
        levels = _sublevels(_sections(parts))
    else:
        levels = [[("l", number), ("a", name)] for number, name in _sections(parts)]
    for occurrence, level in enumerate(levels, 1):
        draft.add("036C", level, occurrence)


def _sublevels(sections: list[tuple[str, str]]) -> list[Pairs]:
    """A number before a name is that level's ($m), and one after it the volume's ($l)."""
    levels: list[Pairs] = []
    for number, name in sections:
        if name:
            levels.append([("m", number), ("a", name)])
        elif levels and not first(levels[-1], "l"):
            levels[-1].append(("l", number))
        else:
            levels.append([("l", number)])
    return levels


def compilation(draft: MarcDraft) -> None:
    if not draft.has("021M", "021N"):
        return
    pairs: Pairs = []
    for field in draft.all("021M"):
        pairs += [("a", _parallel(field.pairs)), *each("v", values(field.pairs, "h"))]
    draft.add("249", "  ", pairs + each("b", draft.values("021N", "a")))


def compilation_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    works: list[Pairs] = []
    for code, value in only(field.pairs, "av"):
        if code == "a":
            works.append(list(zip("ad", value.split(" : ", 1), strict=False)))
        elif works:
            works[-1].append(("h", value))
    for work in works:
        lot.add(row.head, work)
    for _, statement in only(field.pairs, "bc"):
        lot.add("021N", [("a", statement)])
