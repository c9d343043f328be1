"""Related titles in 76X-78X, and the place of an article in its host."""

import re

from ...agencies import DNB, K10PLUS, SWB, ZDB
from ...lots import MarcLot
from ...subfields import Pairs, first, only, values
from .copying import exported
from .drafts import MarcDraft, MarcField, PicaDraft, TitleField, add_linked, linked
from .links import Link
from .series import host_type, is_set_link
from .tables import TitleRow
from .text import each, joined

_SUPPLEMENT = "Supplement zu"
_ORIGINALS = {"776": "039I", "775": "039H"}  # in a reproduction, the link to what it reproduces
_SEQUENCE = {"f": "780", "s": "785"}
_AGENCIES = {"ZDB": ZDB, "DNB": DNB, "KXP": K10PLUS}
_PLACE_IN_HOST = {"d": "volume", "j": "year", "e": "number", "f": "supplement", "h": "pages"}
_MONTHS = [
    "Jan.",
    "Feb.",
    "März",
    "Apr.",
    "Mai",
    "Juni",
    "Juli",
    "Aug.",
    "Sept.",
    "Okt.",
    "Nov.",
    "Dez.",
]
_MONTH_BY_NUMBER = {str(number): month for number, month in enumerate(_MONTHS, 1)}
_IMPRINT = re.compile(r"(.*?)(?: : (.+?))?(?:, ([^,]*[0-9]{2}[^,]*))?", re.S)
_LIFE = re.compile(r"(.+), ([0-9v]+) - ([0-9v]*)")


def _creator(link: Link) -> str:
    if link.creator != "p":
        return ". ".join(value for _, value in link.name)
    parts = (v.replace("-", " - ").lstrip() if code == "d" else v for code, v in link.name)
    return ", ".join(parts)


def _own_numbers(pairs: Pairs) -> Pairs:
    """Each $C names the kind of the $6 that follows it."""
    found, kind = [], ""
    for code, value in only(pairs, "C6"):
        if code == "C":
            kind = value
            continue
        if kind in _AGENCIES:
            found.append(("w", f"({_AGENCIES[kind]}){value}"))
        elif kind == "ISBN":
            found.append(("z", value.replace("-", "")))
        else:
            found.append(("x" if kind == "ISSN" else "o", value))
        kind = ""
    return found


def _tag_of(field: TitleField) -> tuple[str, str]:
    if field.tag == "039E":
        tag = _SEQUENCE.get(first(field.pairs, "b"))
        return (tag, "00") if tag else ("787", "08")
    is_supplement = field.tag == "039B" and first(field.pairs, "i") == _SUPPLEMENT
    return "772" if is_supplement else field.row.marc, field.row.indicators


def related(field: TitleField, draft: MarcDraft) -> None:
    link, (tag, indicators) = field.link, _tag_of(field)
    pairs = link.rest + field.pairs
    creator = _creator(link) or joined(": ", *(value for _, value in only(field.pairs, "la")))
    place = joined(" : ", " ; ".join(values(pairs, "d")), " ; ".join(values(pairs, "e")))
    parts = values(pairs, "p")
    if tag == "773" and field is draft.all("039B")[0] and draft.all("031A"):
        parts = [_citation(draft.pairs("031A"))]
    numbers = link.title_numbers(draft.agency, "zdb", "swb") + each("x", values(link.rest, "1"))
    numbers += each("z", (isbn.replace("-", "") for isbn in values(link.rest, "2")))
    numbers = list(dict.fromkeys(numbers + _own_numbers(field.pairs)))
    written = [
        *only(pairs, "i"),
        *only(pairs, "n"),
        ("a", creator),
        ("t", link.title or first(pairs, "t")),
        ("b", first(pairs, "g")),
        ("d", joined(", ", place, first(pairs, "f"))),
        *each("g", parts),
        ("h", first(pairs, "h")),
        *only(numbers, "w"),
        *only(numbers, "x")[:1],
        *only(numbers, "z"),
        *only(numbers, "o"),
        *each("o", values(numbers, "x")[1:]),  # $x is not repeatable
        ("7", host_type(link.record_type) if tag == "773" else ""),
    ]
    if field.tag == _ORIGINALS.get(tag) and field is draft.all(*_ORIGINALS.values())[0]:
        holders = (exported(found.row, found.pairs) for found in draft.all("009A"))
        written += each("n", map(_copy_reproduced, holders))
    add_linked(field, draft, tag, indicators, written)


def _copy_reproduced(holder: Pairs) -> str:
    """From the subfields of a 535: the library, and its call number."""
    return joined(" -- ", first(holder, "a"), first(holder, "3"))


def _citation(pairs: Pairs) -> str:
    """`138(2019), 6, Seite 708-720`."""
    volume, year, issue, day, month, pages = (first(pairs, code) for code in "djebch")
    if day and month:
        month = _MONTH_BY_NUMBER.get(month.lstrip("0"), month)
        issue = joined(" ", issue, f"vom: {day}. {month}")
    issue = joined(", ", issue, first(pairs, "f"))
    numbered = volume + (year and f"({year})")
    return first(pairs, "y") or joined(", ", numbered, issue, pages and f"Seite {pages}")


def place_in_host(field: TitleField, lot: MarcLot) -> None:
    lot.add("936", "uw", exported(field.row, field.pairs))
    found = ((word, first(field.pairs, code)) for code, word in _PLACE_IN_HOST.items())
    lot.add("773", "18", [("g", f"{word}:{value}") for word, value in found if value])


def _numbers_back(pairs: Pairs) -> Pairs:
    kinds = {f"({agency})": kind for kind, agency in _AGENCIES.items()}
    found: Pairs = []
    for code, value in only(pairs, "wxzo"):
        if code == "w" and value[:8] in kinds and value[8:]:
            found += [("C", kinds[value[:8]]), ("6", value[8:])]
        else:
            found += [("C", {"x": "ISSN", "z": "ISBN"}.get(code, "")), ("6", value)]
    return found


def _expansion(field: MarcField, numbers: dict[str, str], draft: PicaDraft) -> Pairs:
    pairs = field.pairs
    level = first(pairs, "7")[3:4] if field.tag == "773" else ""
    creator = first(pairs, "a")
    name = [("A", creator)]
    if life := _LIFE.fullmatch(creator):
        name = [("V", "Tp"), *zip("AEM", life.groups(), strict=True)]
    elif creator and ", " not in creator and draft.edition > 1:
        name.insert(0, ("V", "Tb"))
    return [
        ("R", level and f"{draft.form}{'b' if level == 's' else 'a'}u"),
        ("7", f"zdb/{numbers[ZDB]}" if numbers.get(ZDB) else ""),
        ("5", numbers.get(SWB, "")),
        *each("1", values(pairs, "x")),
        *each("2", values(pairs, "z")),
        *name,
    ]


def related_back(row: TitleRow, field: MarcField, draft: PicaDraft) -> None:
    pairs = field.pairs
    if field.tag == "773":
        if is_set_link(field, draft) or (field.indicators == "18" and not only(pairs, "wat")):
            return
        if any(place.indicators == "uw" for place in draft.all("936")):
            pairs = [pair for pair in pairs if pair[0] != "g"]
    head = row.head
    if field.tag in _ORIGINALS and row.link == "title" and draft.edition > 1:
        repeated = [("n", _copy_reproduced(holder.pairs)) for holder in draft.all("535")]
        if any(pair in repeated for pair in pairs):
            head = _ORIGINALS[field.tag]
            pairs = [pair for pair in pairs if pair not in repeated]
    lead = [("b", code) for code, tag in _SEQUENCE.items() if tag == field.tag]
    if field.tag == "772" and first(pairs, "i") != _SUPPLEMENT:
        lead.append(("i", _SUPPLEMENT))
    title = [("t", first(pairs, "t") or first(pairs, "s")), ("g", first(pairs, "b"))]
    if imprint := _IMPRINT.fullmatch(first(pairs, "d")):
        title += zip("def", imprint.groups(""), strict=True)
    title.append(("h", first(pairs, "h")))
    notes, parts = only(pairs, "n"), each("p", values(pairs, "g"))
    ppn, numbers = linked(field, draft, "w")
    if ppn:
        expanded = tuple(f"({agency})" for agency in (draft.agency, ZDB, SWB))
        others = [(c, v) for c, v in only(pairs, "wo") if not v.startswith(expanded)]
        link = [("9", ppn), *_expansion(field, numbers, draft), *title]
        # The series of a reproduction has no notes of its own: these are its imprint.
        own = link + notes if row.link == "series" else notes + link
        own += parts + _numbers_back(others)
    else:
        creator = ("l" if title[0][1] else "a", first(pairs, "a"))
        own = [*notes, creator, *title, *parts, *_numbers_back(pairs)]
    if row.link == "series" and not ppn:
        head = "039D"
    draft.add(head, lead + only(pairs, "i") + own)
