"""Removing the punctuation that ISBD and AACR put at the end of subfields. PICA+ has none."""

import re
from unicodedata import normalize

from ..tables import table
from .subfields import Pairs

_TABLE = table("pica/punctuation")
_ABBREVIATIONS = frozenset(_TABLE["abbreviations"].split())
_PUNCTUATED = re.compile(_TABLE["fields"])
_PHYSICAL = re.compile(rf"\b(?:{'|'.join(_TABLE['physical'].split())})\.$")
_NOTES = re.compile(_TABLE["notes"])

_SEPARATOR = re.compile(r"(?:\s*[:;/=,،؛]|\s\+|\s--)+\s*$")
_LAST_WORD = re.compile(r"[^\W\d_]*$")
_INVISIBLE = " \u200e\u200f\u202c"  # marks of writing direction follow the punctuation
_NO_TEXT = frozenset("uw0123456789")  # addresses, numbers and codes


def unpunctuated(tag: str, pairs: Pairs) -> Pairs:
    if tag == "300":
        return [(code, v if _PHYSICAL.search(v) else without_ending(v)) for code, v in pairs]
    if _PUNCTUATED.fullmatch(tag):
        return [
            (code, value if code in _NO_TEXT else without_ending(value)) for code, value in pairs
        ]
    if _NOTES.fullmatch(tag):
        return [(code, without_full_stop(value) if code == "a" else value) for code, value in pairs]
    return pairs


def without_ending(value: str) -> str:
    """A full stop before a separator, as in `Oxford, Eng. :`, always belongs to the word."""
    value = value.rstrip(_INVISIBLE)
    if value[-1:] not in ":;/=,،؛+-":
        return without_full_stop(value)
    return _SEPARATOR.sub("", value) or value


def without_full_stop(value: str) -> str:
    """Unless it ends an abbreviation, an initial or an ellipsis."""
    if not value.endswith(".") or value.endswith("..") or value == ".":
        return value
    text = normalize("NFC", value[-30:-1])
    found = _LAST_WORD.search(text)
    word, before = (found[0], text[: found.start()][-1:]) if found else ("", "")
    is_initial = len(word) == 1 and not before.isdigit() and before not in ("'", "’")
    is_dotted = before == "." and 0 < len(word) < 3  # as in Ph.D.
    if is_initial or is_dotted or word in _ABBREVIATIONS or word.lower() in _ABBREVIATIONS:
        return value
    return value[:-1].rstrip()
