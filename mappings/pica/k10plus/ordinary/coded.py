"""K10plus derives the Leader, 007 and 008 from variable fields. These are made here, if absent."""

from collections.abc import Iterator
from functools import cache

from ....marc21.record import Field, Record, data_field, subfield
from ....tables import table
from ..titles.tables import countries

_TABLE = table("pica/k10plus/ordinary/ordinary")


def fields_from_codes(record: Record) -> Iterator[Field]:
    text_008 = record.first("008").ljust(40)
    kind = _TABLE["types"].get(record.leader[6:7], {})
    language = text_008[35:38]
    if not record.has("041") and language.isalpha():
        yield "041", data_field("  ", [("a", language)])
    if not record.has("044") and (area := _area_of(text_008[15:18])):
        yield "044", data_field("  ", [("c", area)])
    carriers = _carriers(record, text_008, kind)
    media = [code[0] if code[0] in _TABLE["337"] else "p" for code in carriers]
    for tag, source, codes in (
        ("336", "rdacontent", [kind.get("content", "zzz")]),
        ("337", "rdamedia", media),
        ("338", "rdacarrier", carriers),
    ):
        if not record.has(tag):
            for code in codes:
                yield tag, data_field("  ", [("a", _TABLE[tag][code]), ("b", code), ("2", source)])
    present = {subfield(text, "a").rstrip(".") for text in record.texts("655")}
    for term in _terms(record.leader, text_008):
        if term not in present:
            yield "655", data_field(" 7", [("a", term), ("2", "gnd-content")])
    codes = [kind.get("code"), "lo" if record.leader[7:8] == "i" else None]
    if any(codes) and not any(subfield(text, "c") for text in record.texts("935")):
        yield "935", data_field("  ", [("c", code) for code in codes if code])


def _area_of(country: str) -> str:
    areas = _areas()
    return areas.get(country.rstrip()) or areas.get(_TABLE["states"].get(country[2], ""), "")


@cache
def _areas() -> dict[str, str]:
    """By MARC country: its continent and its ISO 3166 code, as in XD-US."""
    return {
        countries()[country]: f"{continent}-{country}"
        for continent, members in _TABLE["continents"].items()
        for country in members.split()
    }


def _carriers(record: Record, text_008: str, kind: dict[str, str]) -> list[str]:
    """A 007 may describe only a copy or a supplement, so the form of item in 008 comes first."""
    form = text_008[29 if record.leader[6:7] in ("e", "f", "g", "k", "o", "r") else 23]
    described = [_TABLE["007"].get(text[:2], text[:2]) for text in record.texts("007")]
    known = [code for code in described if code in _TABLE["338"] and code[0] != "n"]
    if by_form := _TABLE["forms"].get(form):
        return [next((code for code in known if code[0] == by_form[0]), by_form)]
    usual = kind.get("carrier", "zu")
    is_unmediated = usual[0] == "n" and not subfield(record.first("245"), "h")
    return [usual] if is_unmediated else known[:1] or [usual]


def _terms(leader: str, text_008: str) -> Iterator[str]:
    if leader[6:7] in ("a", "t"):
        material = "continuing" if leader[7:8] in ("b", "i", "s") else "books"
        for positions, terms in _TABLE["terms"][material].items():
            start, _, end = positions.partition("-")
            codes = text_008[int(start) : int(end or start) + 1]
            yield from (terms[code] for code in codes if code in terms)
