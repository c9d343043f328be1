"""Variable fields in screen notation: `|a` for a subfield, a backslash code for a diacritic."""

import re
import string
import unicodedata
from functools import lru_cache
from itertools import repeat

from ..changes import Journal, Place
from ..marc21.layout import show, unshow
from ..marc21.record import DELIMITER, is_control
from ..site import Site
from ..tables import table
from .record import NotisField

_SUBFIELD = re.compile(r"\|([a-z0-9]) *+")
_DELIMITED = {code: DELIMITER + code for code in string.ascii_lowercase + string.digits}
_PATH = re.compile(r"(?:\b|(?<=\x1f.))[A-Za-z]:\\|\\\\")
_CODES = re.compile(r"((?:\\[^\x1f])+)([^\x1f\\]?)")
_LINE_BREAKING = re.compile(r"[\x00-\x1e\x7f]")


@lru_cache(maxsize=8)
def _diacritics(site: Site) -> dict[str, str]:
    return {**table("notis/labels")["diacritic"], **site.notis_diacritics}


def read_control(shown: str) -> str:
    return unshow(shown.strip(" "))


def read_fields(fields: list[NotisField], site: Site, journal: Journal) -> list[str]:
    """Data fields as MARC has them. Their subfields are found at one go, which is far quicker."""
    parts = _SUBFIELD.split("\x1e".join([shown for _, _, shown in fields]))
    parts[0::2] = map(str.rstrip, parts[0::2], repeat(" "))
    parts[1::2] = map(_DELIMITED.__getitem__, parts[1::2])
    whole, texts = "".join(parts), []
    each = zip(fields, whole.split("\x1e"), strict=False)
    all_open_subfields = f"\x1e{whole}".count("\x1e\x1f") == len(fields)
    if all_open_subfields and "\\" not in whole:
        return [_indicators(field[1]) + data.rstrip(" ") for field, data in each]
    for (tag, indicators, shown), data in each:
        if not data.startswith(DELIMITER):
            if not (tag.isdigit() or "|" in shown or _indicators(indicators).strip()):
                texts.append(read_control(shown))  # a local control field, such as FMT
                continue
            # As keyed, the first |a is left out.
            data = data.strip(" ") and f"{DELIMITER}a{data.lstrip(' ')}"
        if "\\" in data:
            data = _with_diacritics(data, tag, site, journal)
        texts.append(_indicators(indicators) + data.rstrip(" "))
    return texts


@lru_cache(maxsize=1024)
def _indicators(shown: str | None) -> str:
    return unshow(shown or "").replace("_", " ").ljust(2)


def _with_diacritics(data: str, tag: str, site: Site, journal: Journal) -> str:
    place = Place(tag, "", "Diacritic")
    if path := _PATH.search(data):
        why = "This looks like the path of a file, so the field's backslashes were kept."
        journal.offer("notis.unknown-diacritic", place, path[0], "", why)
        return data

    def read(found: re.Match[str]) -> str:
        before, letter, marks = "", found[2], ""
        for code in found[1][1::2]:
            sign = _diacritics(site).get(code)
            is_mark = sign and unicodedata.combining(sign[0])
            if not sign or (is_mark and not letter.isalpha()):
                why = "This diacritic stands before no letter, so it was kept." if sign else ""
                journal.offer("notis.unknown-diacritic", place, "\\" + code, "", why)
                before += "\\" + code
            elif is_mark:
                marks += sign
            else:
                before += sign
        return before + letter + marks

    return _CODES.sub(read, data)


def write_field(tag: str, text: str, site: Site) -> NotisField:
    text = _LINE_BREAKING.sub(" ", text)
    if is_control(tag, text):
        return tag, "  ", show(text.replace(DELIMITER, " ")).strip("\xa0")
    head, *parts = text.split(DELIMITER)
    shown = " ".join([head[2:], *(f"|{part[:1]} {part[1:]}" for part in parts)]).strip(" \xa0")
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
