"""What LC's schema for MARCXML forbids, though well-formed XML can hold it."""

import re

from ....mappings.changes import WHOLE_LEADER, Journal, Place
from ....mappings.marc21.record import Field, subfields
from .text_fields import is_plain, next_place

_LEADER = re.compile(
    r"[\d ]{5}[\dA-Za-z ][\dA-Za-z][\dA-Za-z ]{3}[2 ]{2}"
    r"[\d ]{5}[\dA-Za-z ]{3}(?:4500| {4})"
)
_CONTROL_TAG = re.compile(r"00[1-9A-Za-z]")
_DATA_TAG = re.compile(r"(?!00)(?:[0-9A-Z]{3}|[0-9a-z]{3})")
_INDICATORS = re.compile(r"[\da-z ]{2}")
_CODE = re.compile(r"[!-?A-{}~]")  # printable ASCII but for @ and |
_DATA = re.compile(rf"{_INDICATORS.pattern}(?:\x1f{_CODE.pattern}[^\x1f]*+)++")


def _fault(tag: str, text: str, after_data: bool) -> str:
    if is_plain(tag, text):
        if not _CONTROL_TAG.fullmatch(tag):
            return f"a control field with the tag {tag}"
        return "a control field after a data field" if after_data else ""
    if not _DATA_TAG.fullmatch(tag):
        return f"a data field with the tag {tag}"
    if _DATA.fullmatch(text):
        return ""
    if not _INDICATORS.match(text):
        return "an indicator other than a digit, a small letter or a blank"
    codes = [code for code, _ in subfields(text) if not _CODE.fullmatch(code)]
    return f'the subfield code "{codes[0]}"' if codes else "a data field without subfields"


def note_faults(leader: str, fields: list[Field], journal: Journal) -> None:
    def note(place: Place, text: str, fault: str) -> None:
        why = f"The MARCXML schema forbids {fault}. A system that validates will refuse the record."
        journal.offer("file.xml-schema", place, text, "", why)

    if not _LEADER.fullmatch(leader):
        note(WHOLE_LEADER, leader, "a character that this Leader has")
    after_data = False
    for index, (tag, text) in enumerate(fields):
        if fault := _fault(tag, text, after_data):
            note(next_place(tag, fields[:index]), text, fault)
        after_data = after_data or not is_plain(tag, text)
