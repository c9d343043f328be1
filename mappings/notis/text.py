"""Variable fields in screen notation: `|a` for a subfield, a backslash code for a diacritic."""

import re
import string
import unicodedata
from functools import lru_cache

from ..changes import Journal, Place
from ..marc21.layout import show, unshow
from ..marc21.record import DELIMITER, is_control
from ..site import Site
from ..tables import table
from .record import NotisField

_SUBFIELD_CODES = frozenset(string.ascii_lowercase + string.digits)
_CODES = re.compile(r"((?:\\[^\x1f])+)([^\x1f\\]?)")
_LINE_BREAKING = re.compile(r"[\x00-\x1e\x7f]")


@lru_cache(maxsize=8)
def _diacritics(site: Site) -> dict[str, str]:
    return {**table("notis/labels")["diacritic"], **site.notis_diacritics}


def read_field(tag: str, indicators: str, text: str, site: Site, journal: Journal) -> str:
    """A field's text as MARC has it."""
    if tag < "010" or not (tag.isdigit() or "|" in text):
        return unshow(text.strip(" "))
    head, *parts = text.split("|")
    data = (
        head.strip(" ") and f"{DELIMITER}a{head.lstrip(' ')}"
    )  # as keyed, the first |a is left out
    for part in parts:
        if part and part[0] in _SUBFIELD_CODES:
            data = f"{data.rstrip(' ')}{DELIMITER}{part[0]}{part[1:].lstrip(' ')}"
        else:
            data = f"{data or DELIMITER + 'a'}|{part}"
    if "\\" in data:
        data = _CODES.sub(lambda found: _read_codes(found, tag, site, journal), data)
    return _indicators(indicators) + data.rstrip(" ")


@lru_cache(maxsize=1024)
def _indicators(shown: str) -> str:
    return unshow(shown).replace("_", " ").ljust(2)


def _read_codes(found: re.Match[str], tag: str, site: Site, journal: Journal) -> str:
    before, marks = "", ""
    for code in found[1][1::2]:
        sign = _diacritics(site).get(code)
        if sign is None:
            journal.offer("notis.unknown-diacritic", Place(tag, "", "Diacritic"), "\\" + code)
        if sign and unicodedata.combining(sign[0]):
            marks += sign
        else:
            before += sign or "\\" + code
    return before + found[2] + marks


def write_field(tag: str, text: str, site: Site) -> NotisField:
    text = _LINE_BREAKING.sub(" ", text)
    if is_control(tag, text):
        return tag, "  ", show(text.replace(DELIMITER, " "))
    head, *parts = text.split(DELIMITER)
    shown = " ".join([head[2:], *(f"|{part[:1]} {part[1:]}" for part in parts)]).strip(" ")
    indicators = re.sub(r"[^ 0-9a-z|]", " ", head[:2]).ljust(2)
    return tag, indicators, shown if shown.isascii() else _write_codes(shown, site)


def _write_codes(text: str, site: Site) -> str:
    codes = {sign: "\\" + code for code, sign in _diacritics(site).items()}
    clusters: list[str] = []
    for character in text:
        if clusters and unicodedata.combining(character):
            clusters[-1] += character
        else:
            clusters.append(character)
    written = []
    for cluster in clusters:
        letter, *marks = list(unicodedata.normalize("NFD", cluster))
        if marks and letter.isalpha() and letter not in codes and all(m in codes for m in marks):
            written.append("".join(codes[mark] for mark in marks) + letter)
        else:
            written.append(codes.get(cluster, cluster))
    return "".join(written)
