"""The names of places, and the country codes that each may stand for."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ...tables import table
from .imprint import any_of, folded

Codes = frozenset[str]

TOWNS = Path(__file__).with_name("towns.txt")
NOWHERE = frozenset({"xx", "vp"})
_WORD = re.compile(r"[^\W\d_]+")
_BETWEEN_INITIALS = re.compile(r"(?<=\b\w) (?=\w\b)")
_NEXT_PLACE = re.compile(r"(?<=\w).*?([;:=·•]| - )")
_ADDRESS = re.compile(r"(?<=.)\([^)]*[0-9].*")
_PARTS = re.compile(r"[,()\[\]<>/]")


class _Words(NamedTuple):
    correction: re.Pattern[str]
    others: re.Pattern[str]


@cache
def _words() -> _Words:
    words = table("rules/derive/imprint_words")
    correction, others = any_of(words["both"]["correction"]), any_of(words["place"]["others"])
    return _Words(re.compile(correction), re.compile(others))


def key_of(name: str) -> str:
    """A name as the tables are searched: "N. Y." and "NY" are both ny."""
    return _BETWEEN_INITIALS.sub("", " ".join(_WORD.findall(folded(name))))


def names_in(statement: str) -> list[str]:
    """The first place of an imprint's $a, followed by whatever qualifies it."""
    text = _words().correction.split(_ADDRESS.sub("", folded(statement)))[-1]
    if following := _NEXT_PLACE.search(text):
        text = text[: following.start(1)]
    return [key for part in _PARTS.split(_words().others.sub("", text)) if (key := key_of(part))]


def _listed(section: str) -> dict[str, Codes]:
    found: dict[str, Codes] = {}
    for code, names in table("rules/derive/place_names")[section].items():
        for key in map(key_of, names.split(";")):
            found[key] = found.get(key, frozenset()) | {code}
    return found


@cache
def regions() -> dict[str, Codes]:
    """Countries, states and provinces."""
    found = _listed("region")
    for code, name in table("marc21/tables/countries")["code"].items():
        if code not in NOWHERE:
            key = key_of(name.partition("(")[0])
            found[key] = found.get(key, frozenset()) | {code}
    return found


@cache
def _towns() -> dict[str, str]:
    lines = TOWNS.read_text(encoding="utf-8").splitlines()
    learned = dict(line.split("\t") for line in lines if not line.startswith("#"))
    return learned | {key: " ".join(codes) for key, codes in _listed("town").items()}


def town(key: str) -> Codes:
    """Where a town or district of this name lies. xx is among them if it may lie elsewhere."""
    return frozenset(_towns().get(key, "").split())


@cache
def also_towns() -> frozenset[str]:
    return frozenset(map(key_of, table("rules/derive/place_names")["also_towns"]))


def lies_in(code: str, region: str) -> bool:
    last_letter = table("rules/derive/place_names")["divided"].get(region)
    return code == region or (len(code) == 3 and code[2] == last_letter)
