"""Subject chains, single GND subjects, other vocabularies and free keywords."""

import re

from ...agencies import DNB
from ...lots import MarcLot, PicaLot
from ...subfields import Pairs, first, only, values
from .copying import term_subfields
from .drafts import MarcDraft, MarcField, PicaDraft, TitleField, add_linked, linked
from .links import authority_expansion, parted, scheme_numbers
from .tables import TitleRow, codes, codes_back
from .text import each, recoded

_GND = ("2", "gnd")
_UNLINKED_TAGS = {"z": "648 ", "g": "651 ", "a": "6500"}
_FOREIGN_INDICATORS = {"600": "1", "610": "1", "611": "2", "630": "0"}
_SUBJECT_TAG = re.compile("6[0-5][0-9]")
_CHAIN_AND_PLACE = re.compile(r"([0-9]{1,2})\.")
_LAST = 9  # indicators and the digits of an occurrence count no further
_LAST_STW_CHAIN = 48


def _linked_heading(field: TitleField, tag: str, lot: MarcLot) -> Pairs:
    link = field.link
    if link.is_display and link.kind != "p":
        lot.report("link.guessed", tag, field.text)
    return [*link.authority_numbers(lot.agency), *link.heading(), _GND]


def chains(draft: MarcDraft) -> None:
    if not draft.has("041A", "044K"):
        return
    found: dict[tuple[str, int], list[TitleField]] = {}
    for field in draft.all("041A", "044K"):
        number = field.occurrence // 10 if field.tag == "041A" else field.occurrence
        found.setdefault((field.tag, number), []).append(field)
    count = 0
    for (tag, _), fields in found.items():
        members = [field for field in fields if field.link.ppn or only(field.pairs, "azfg")]
        if not members:
            continue
        for place, field in enumerate(members):
            indicators = f"{min(count, _LAST)}{min(place, _LAST)}"
            add_linked(field, draft, "689", indicators, _member(field, draft))
        sources = [v for field in fields if field not in members for v in values(field.pairs, "A")]
        sources = sources or [DNB if tag == "041A" else f"({draft.agency})"]
        draft.add("689", f"{min(count, _LAST)} ", each("5", sources))
        count += 1


def _member(field: TitleField, lot: MarcLot) -> Pairs:
    if field.link.ppn:
        return [("D", field.link.kind), *_linked_heading(field, "689", lot)]
    words = only(field.pairs, "azfg")
    heading = [*field.link.authority_numbers(lot.agency), ("a", " / ".join(v for _, v in words))]
    return [("A", "s"), *heading] if words[0][0] == "a" else [("A", words[0][0]), _GND, *heading]


def _heading_back(field: MarcField, kind: str, unlinked_code: str, lot: PicaLot) -> Pairs:
    heading = [pair for pair in field.pairs if pair[0].islower()]
    ppn, numbers = linked(field, lot)
    if not ppn:
        words = ", ".join(value for _, value in heading)
        return [(unlinked_code, words), *scheme_numbers(numbers)] if words else []
    name, title = parted(heading)
    is_inverted = ", " in first(name, "a")
    if title and kind in "us":  # a work's field does not say what its creator is
        is_person = not only(name, "egn") and (is_inverted or bool(only(name, "cd")))
        kind_of_body = "f" if first(name, "e") else "b"
        kind = "p" if is_person else kind_of_body
    return [("9", ppn), *authority_expansion(kind, heading, numbers, not is_inverted)]


def chains_back(draft: PicaDraft) -> None:
    found: list[tuple[list[Pairs], list[str]]] = []
    number = ""
    for field in draft.all("689"):
        if not found or found[-1][1] or field.indicators[0] != number:
            found.append(([], []))
        number = field.indicators[0]
        kind, letter = first(field.pairs, "D"), first(field.pairs, "A")
        kind = kind if kind in codes("subject") else "s"
        if member := _heading_back(
            field, kind, letter if letter in ("z", "f", "g") else "a", draft
        ):
            found[-1][0].append(member)
        else:
            found[-1][1].extend(values(field.pairs, "5"))
    own = networks = 0
    for members, sources in found:
        if not members:
            continue
        if sources in ([], [f"({draft.agency})"]) or networks > _LAST:
            for member in members:
                draft.add("044K", member, own)
            own += 1
        else:
            for place, member in enumerate(members):
                draft.add("041A", member, networks * 10 + min(place, _LAST - 1))
            draft.add("041A", each("A", sources), networks * 10 + _LAST)
            networks += 1


def subject(field: TitleField, lot: MarcLot) -> None:
    link = field.link
    if link.ppn:
        kind = link.creator.replace("g", "b") or link.kind
        where = codes("subject").get(kind, codes("subject")["s"]).replace("#", " ")
        indicator = str(int(not link.is_forename)) if kind == "p" else where[3]
        heading = _linked_heading(field, where[:3], lot)
        add_linked(field, lot, where[:3], f"{indicator}7", heading)
        return
    for code, value in only(field.pairs, _UNLINKED_TAGS):
        where = _UNLINKED_TAGS[code]
        heading = [_GND, ("a", value)] if code == "z" else [("a", value), _GND]
        lot.add(where[:3], f"{where[3]}7", link.authority_numbers(lot.agency) + heading)


def subject_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    kind = next((k for k, where in codes("subject").items() if where[:3] == field.tag), "s")
    code = next((c for c, where in _UNLINKED_TAGS.items() if where[:3] == field.tag), "a")
    lot.add(row.head, _heading_back(field, kind, code, lot))


def foreign_subject(field: TitleField, lot: MarcLot) -> None:
    """LCSH and MeSH, whose subfields keep their order and, except in 653, their codes."""
    pairs = [pair for pair in field.pairs if pair[0].islower()]
    if not pairs:
        return
    if pairs[0][0] in "sgpk":
        pairs[0] = "a", pairs[0][1]
    stated = first(field.pairs, "N")
    tag = stated if _SUBJECT_TAG.fullmatch(stated) else "653"
    if tag == "653":  # it has neither subdivisions nor a source, so each part is a term
        pairs = each("a", (value for _, value in pairs))
    else:
        pairs += each("2", values(field.pairs, "A")[:1])
    lot.add(tag, _FOREIGN_INDICATORS.get(tag, " ") + field.row.indicators[1], pairs)


def _keyword_type(tag: str) -> str:
    types = codes_back("keyword")
    return next((letter for where, letter in types.items() if where[:3] == tag), "")


def foreign_subject_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    pairs = [pair for pair in field.pairs if pair[0].islower() and pair[0] in row.to_pica]
    if pairs:
        lead = [] if field.tag == "653" else [("N", field.tag), ("S", _keyword_type(field.tag))]
        lot.add(row.head, lead + pairs + recoded(field.pairs, {"2": "A"})[:1])


def keyword(field: TitleField, lot: MarcLot) -> None:
    where = codes("keyword").get(first(field.pairs, "S"), "650#").replace("#", " ")
    # Further terms, even in $a, subdivide the first.
    terms = [value for _, value in only(field.pairs, "ax")]
    lot.add(where[:3], f"{where[3]}4", each("a", terms[:1]) + each("x", terms[1:]))


def keyword_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    if field.tag == "653":
        terms, subdivisions = values(field.pairs, "a"), []
    else:
        terms = [" ".join(value for _, value in only(field.pairs, "abcdfgklmnpqrst"))]
        subdivisions = [value for _, value in only(field.pairs, "vxyz")]
    letter = _keyword_type("610" if field.tag == "611" else field.tag) or "s"
    for term in filter(None, terms):
        lot.add(row.head, [("S", letter), ("a", term), *each("x", subdivisions)])


def economics(field: TitleField, draft: MarcDraft) -> None:
    """A descriptor of the STW, with its chain and its place there in $8."""
    chain = [found for found in draft.all("045D") if found.occurrence == field.occurrence]
    heading = field.link.heading() or only(field.pairs, "a")
    if pairs := heading + field.link.authority_numbers(draft.agency):
        place = ("8", f"{field.occurrence + 1}.{chain.index(field) + 1}\\x")
        add_linked(field, draft, "650", " 7", [place, *pairs, ("2", field.row.source)])


def economics_back(row: TitleRow, field: MarcField, lot: PicaLot) -> None:
    found = _CHAIN_AND_PLACE.match(first(field.pairs, "8"))
    chain = min(max(int(found[1]) - 1, 0), _LAST_STW_CHAIN) if found else 0
    lot.add(row.head, term_subfields(row, field, lot), chain)
