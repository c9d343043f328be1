"""Variable fields in screen notation: `|a` for a subfield, a backslash code for a diacritic."""

import re
import unicodedata
from functools import lru_cache

from ..changes import Journal, Place
from ..marc21.layout import show, unshow
from ..marc21.record import DELIMITER, is_control
from ..site import Site
from ..tables import table
from .record import NotisField

_SUBFIELD = re.compile(r" *\|([a-z0-9]) *")
_CODES = re.compile(r"((?:\\[^\x1f])+)([^\x1f\\]?)")
_LINE_BREAKING = re.compile(r"[\x00-\x1e\x7f]")


@lru_cache(maxsize=8)
def _diacritics(site: Site) -> dict[str, str]:
    return {**table("notis/labels")["diacritic"], **site.notis_diacritics}


def read_field(field: NotisField, site: Site, journal: Journal) -> str:
    """A field's text as MARC has it."""
    tag, indicators, text = field
    text = text.strip(" ")
    if tag < "010" or not (tag.isdigit() or "|" in text):
        return unshow(text)
    if text and not _SUBFIELD.match(text):
        text = "|a" + text  # as keyed, the first |a is left out
    parts = _SUBFIELD.split(text)
    data = "".join(
        [DELIMITER + code + value for code, value in zip(parts[1::2], parts[2::2], strict=True)]
    )
    if "\\" in data:
        data = _CODES.sub(lambda found: _read_codes(found, tag, site, journal), data)
    return unshow(indicators or "").replace("_", " ").ljust(2) + data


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
        return NotisField(tag, "  ", show(text.replace(DELIMITER, " ")))
    head, *parts = text.split(DELIMITER)
    shown = " ".join([head[2:], *(f"|{part[:1]} {part[1:]}" for part in parts)]).strip(" ")
    indicators = re.sub(r"[^ 0-9a-z|]", " ", head[:2]).ljust(2)
    return NotisField(tag, indicators, shown if shown.isascii() else _write_codes(shown, site))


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
