"""The place of publication (008/15-17), from the 044 or the imprint."""

import re
from functools import cache, lru_cache

from ...marc21.record import Record, subfield
from ...tables import table
from .derived import Derived
from .gazetteer import NOWHERE, Codes, also_towns, lies_in, names_in, regions, town
from .imprint import any_of, stated

_ISO_3166 = re.compile(r"(?:X[A-Z]-)?([A-Z]{2})(?:-\w+)?")  # German catalogues write XA-DE-BW
_POSTAL = 2  # the length of an abbreviation that other countries use for provinces of their own
_NONE: Codes = frozenset()


def place_of(record: Record, among: Codes = _NONE) -> Derived | None:
    """`among` holds the successors of a country that split: the answer is one of them."""
    if record.has("044") and (coded := _from_044(record.first("044"), among)):
        return coded
    return _from_imprint(*stated(record, "a"), among)


def _from_044(text: str, among: Codes) -> Derived | None:
    source = "a" if subfield(text, "a") else "c"
    code = quoted = subfield(text, source).strip()
    if source == "c":
        iso, by_iso = _ISO_3166.fullmatch(quoted.upper()), table("pica/k10plus/titles/countries")
        code = by_iso["seen"].get(iso[1]) or by_iso["inferred"].get(iso[1], "") if iso else ""
    if code in NOWHERE or code not in table("marc21/tables/countries")["code"]:
        return None
    return _answer("044", frozenset({code}), among, f"044 ${source}: {quoted}")


@lru_cache(maxsize=8192)
def _from_imprint(tag: str, statement: str, among: Codes) -> Derived | None:
    names = names_in(statement)
    if not names:
        return None
    first, *qualifiers = *_recognized(names[0]), *names[1:]
    evidence = f"{tag} $a: {statement}"
    if named := [name for name in qualifiers if name in regions()]:
        return _answer("qualified", _qualified(first, named), among, evidence)
    codes = town(first)
    if not codes and len(first) > _POSTAL and first in regions():
        return _answer("qualified", regions()[first], among, evidence)
    for name in qualifiers:
        if len(name) == 1:  # Frankfurt/M.
            continue
        # A qualifier that we do not know may be there to say that this is another Paris.
        codes = codes & town(name) if codes else town(name)
        if not codes:
            return None
    return _answer("imprint", codes, among, evidence)


def _answer(rule: str, codes: Codes, among: Codes, evidence: str) -> Derived | None:
    if among:
        codes &= among
    if len(codes) != 1 or codes & NOWHERE:
        return None
    return Derived(f"derive.place.{rule}", min(codes).ljust(3), evidence)


def _qualified(first: str, named: list[str]) -> Codes:
    """The narrowest place that the town and the regions named after it have in common."""
    codes, known = regions()[named[0]], town(first) - NOWHERE
    for name in named[1:]:
        codes = _within(codes, regions()[name]) or _within(regions()[name], codes)
        if not codes:
            return regions()[named[-1]] if len(named[0]) == _POSTAL else _NONE
    if agreed := _within(known or regions().get(first, _NONE), codes):
        return agreed if len(agreed) == 1 else codes
    own_initials = table("rules/derive/place_names")["own_initials"]
    if known and named[0] in also_towns():
        return _NONE
    if len(named[-1]) == _POSTAL and not known.isdisjoint(own_initials):
        return _NONE
    return codes


def _within(codes: Codes, wider: Codes) -> Codes:
    return frozenset(code for code in codes for region in wider if lies_in(code, region))


def _recognized(name: str) -> list[str]:
    """A name without the words around it, and with a region that no comma set apart."""
    if len(town(name)) == 1 or name in regions():
        return [name]
    if (bare := _surroundings().sub("", name)) != name:
        return [bare]
    words = name.split()
    for at in range(1, len(words)):
        start, end = " ".join(words[:at]), " ".join(words[at:])
        if end in regions() and town(start):
            return [start, end]
    return [name]


@cache
def _surroundings() -> re.Pattern[str]:
    words = table("rules/derive/imprint_words")
    after = any_of(words["both"]["and"] + words["place"]["beside"])
    return re.compile(f"^{any_of(words['place']['before'])} | {after} .*")
