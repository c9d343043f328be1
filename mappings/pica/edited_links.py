"""Finding a heading that was edited while its link stayed.

CBS makes a link's text from the other record, so under its old number the edit would vanish.
"""

import re
from unicodedata import normalize

from ..marc21.record import Record, data_field, subfields
from .local_field import SHORT, marks_in, short_checksum
from .memory import remembered

HEADING_EDITED, TITLE_EDITED = "link.heading-edited", "link.title-edited"

# The subfields that come from the other record, for the tags in which any do. Stored checksums
# are of just these, so a change needs a new edition.
_NAME, _TERM, _TITLE = "abcdfgmnpqrstxz", "a", "at"
_IN_A_TITLE = {
    _NAME: "1..|240|6[0-4].|65[01]|689|7[0-5].",
    _TERM: "060|084|348|38.|655|93[68]",
    _TITLE: "7[6-8].|8[0-3].",
}
_IN_AN_AUTHORITY = {_NAME: "5..", _TERM: "260|372|38.|682"}
_WORD = re.compile(r"\w+")


def link_marks(record: Record) -> str:
    """For each link with a heading, a checksum of its number and one of its words."""
    return "".join(dict.fromkeys([mark for _, mark in _marks(record)]))


def edited_links(record: Record, stored: str) -> list[tuple[int, str]]:
    """The index of each field whose number is in `stored` with other words, and its rule."""
    known = set(marks_in(stored, 2 * SHORT))
    numbers = {mark[:SHORT] for mark in known}
    return [
        (index, TITLE_EDITED if _copied(record.tag(index), False) == _TITLE else HEADING_EDITED)
        for index, mark in _marks(record)
        if mark[:SHORT] in numbers and mark not in known
    ]


def unlinked(text: str) -> str:
    """Without any of the other record's numbers. The $w of an authority record is a code."""
    kept = [
        (code, value)
        for code, value in subfields(text)
        if code != "0" and not (code == "w" and value.startswith("("))
    ]
    return data_field(text[:2], kept)


def _marks(record: Record) -> list[tuple[int, str]]:
    label, is_authority = f"({record.first('003')})", record.kind == "authority"
    encoded = label.encode()
    return [
        (index, mark)
        for index, data in enumerate(record.data)
        if encoded in data
        and (codes := _copied(record.tag(index), is_authority))
        and (mark := _mark(record.text(index), label, codes))
    ]


@remembered
def _copied(tag: str, is_authority: bool) -> str:
    patterns = _IN_AN_AUTHORITY if is_authority else _IN_A_TITLE
    return next((codes for codes, tags in patterns.items() if re.fullmatch(tags, tag)), "")


@remembered
def _mark(text: str, label: str, codes: str) -> str:
    """Punctuation and capitals make no other heading."""
    number, heading = "", ""
    for part in text.split("\x1f")[1:]:
        if part[:1] in codes:
            heading += " " + part[1:]
        elif not number and part[:1] in "0w" and part.startswith(label, 1):
            number = part[1:]
    words = " ".join(_WORD.findall(normalize("NFC", heading).casefold()))
    return short_checksum(number) + short_checksum(words) if number and words else ""
