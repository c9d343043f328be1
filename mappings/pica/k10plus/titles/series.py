"""Series and multipart sets: the statement in 490, and the link in 8XX or 773."""

from ...agencies import SWB, ZDB
from ...subfields import Pairs, first, only, values
from .drafts import MarcDraft, MarcField, PicaDraft, TitleField, add_linked, linked
from .links import name_expansion, parted
from .names import KIND_BY_TAG, name_tag
from .text import each, joined, recoded, with_mark
from .titles import full_title, set_link


def statement(field: TitleField, draft: MarcDraft) -> None:
    if field.tag == "036C":
        if draft.is_dependent:
            return  # it is the record's 245
        is_traced = True
    else:
        upward = set_link(draft)
        links = [link for link in draft.all("036F") if link is not upward]
        is_traced = any(link.occurrence == field.occurrence for link in links)
    title = full_title(only(field.pairs, "adfh" if field.tag == "036E" else "aedfh"))
    rest = recoded(field.pairs, {"m": field.row.to_marc["m"], "p": "a", "l": "v"})
    draft.add("490", f"{int(is_traced)} ", [("a", title), *rest])


def host_type(record_type: str) -> str:
    """773 $7, of which the export fills only the bibliographic level."""
    return record_type and f"|||{'s' if record_type[1:2] in ('b', 'd') else 'm'}"


def link(field: TitleField, draft: MarcDraft) -> None:
    target = field.link
    title = target.title or first(field.pairs, "a")
    volume, sort_key = first(field.pairs, "l"), first(field.pairs, "X")
    numbers = target.title_numbers(draft.agency, "swb", "zdb") + each(
        "x", values(target.rest, "1")[:1]
    )
    if not (title or numbers):
        return
    if field is set_link(draft):
        pairs = [("a", title), *numbers, ("g", volume), ("q", sort_key)]
        add_linked(field, draft, "773", "18", [*pairs, ("7", host_type(target.record_type))])
        return
    rest = [("v", volume), ("9", sort_key), *numbers, ("7", target.record_type and "am")]
    if target.name:
        tag, indicator = name_tag("8", target.creator, target.is_forename)
        draft.add(tag, f"{indicator} ", [*target.name, ("t", title), *rest])
        if target.is_display:
            draft.report("link.guessed", tag, field.text)
    else:
        skipped = target.nonfiling if target.title else field.nonfiling
        add_linked(field, draft, "830", f" {skipped}", [("a", title), *rest])


def _statement_back(field: MarcField) -> Pairs:
    pairs = recoded(field.pairs, {"a": "p", "p": "p", "n": "m", "v": "l"})
    if pairs and pairs[0][0] == "p":
        title, _, responsibility = pairs[0][1].partition(" / ")
        pairs[:1] = [("a", title), ("h", responsibility)]
    return pairs


def _with_subseries_numbers(statement: Pairs) -> Pairs:
    """A number that follows a subseries is its $m."""
    codes = [code for code, _ in statement]
    at = codes.index("p") if "p" in codes else len(codes)
    return statement[:at] + [("m" if code == "l" else code, v) for code, v in statement[at:]]


def _link_back(field: MarcField, draft: PicaDraft, kind_of_whole: str) -> Pairs:
    pairs, kind = field.pairs, KIND_BY_TAG.get(field.tag[1:], "")
    name, title_parts = parted(pairs) if kind else ([], pairs)
    title = ". ".join(value for _, value in only(title_parts, "atnp"))
    if field.tag == "830":
        title = with_mark(title, field.indicators[1])
    sort_key, volume = (first(pairs, code) for code in ("qg" if field.tag == "773" else "9v"))
    ppn, numbers = linked(field, draft, "w")
    if not ppn:
        creator = " ".join(value for _, value in only(name, "abcdgn"))
        return (
            [("X", sort_key), ("a", joined(" / ", title, creator)), ("l", volume)] if title else []
        )
    if first(pairs, "7")[3:] == "s":
        kind_of_whole = "b"
    expansion = [
        ("R", first(pairs, "7") and f"{draft.form}{kind_of_whole}u"),
        ("7", f"zdb/{numbers[ZDB]}" if numbers.get(ZDB) else ""),
        ("5", numbers.get(SWB, "")),
        ("1", first(pairs, "x")),
    ]
    if name:
        creator_parts = only(name, "abcdegn" if kind == "f" else "abcdgn")
        expansion += [
            ("V", f"T{kind}"),
            *name_expansion(kind, creator_parts, field.indicators[0] == "0"),
        ]
    return [("X", sort_key), ("9", ppn), *expansion, ("a", title), ("l", volume)]


def is_set_link(field: MarcField, draft: PicaDraft) -> bool:
    return field.indicators == "18" and draft.kind in "fv" and bool(only(field.pairs, "wa"))


def series_back(draft: PicaDraft) -> None:
    """A traced statement and its link share an occurrence."""
    if not draft.has("773", "490", "440", "800", "810", "811", "830"):
        return
    for field in draft.all("773"):
        if is_set_link(field, draft):
            draft.add("036D", _link_back(field, draft, "c"))
    statements, links = draft.all("490", "440"), draft.all("800", "810", "811", "830")
    if draft.kind == "F" and statements and statements[0].indicators[0] == "1":
        draft.add("036C", [(c.replace("p", "m"), v) for c, v in _statement_back(statements.pop(0))])
        if links and linked(links[0], draft, "w")[0]:
            draft.add("036D", _link_back(links.pop(0), draft, "c"))
    for occurrence, field in enumerate(statements):
        stated = _statement_back(field)
        if draft.edition > 1:
            stated = _with_subseries_numbers(stated)
        draft.add("036E", stated, occurrence)
        if field.indicators[0] == "1" and links:
            draft.add("036F", _link_back(links.pop(0), draft, "d"), occurrence)
    for occurrence, field in enumerate(links, len(statements)):
        draft.add("036F", _link_back(field, draft, "d"), occurrence)
