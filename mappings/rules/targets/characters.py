"""Characters that a target refuses or removes, in text and as subfield codes."""

import re
from typing import TYPE_CHECKING
from unicodedata import normalize

from ...changes import Journal, Place
from ...marc21.record import CONTROL_TAGS, FIXED_TAGS, Record
from ...marc21.rewriting import Step, rewrite
from ..check import Check
from .screens import among
from .target import Facts

if TYPE_CHECKING:
    from ...marc21.scan import Column, Mask, Scan

# As UTF-8. In MARC-8 the same bytes are escapes and letters, which the target's reader converts.
_CONTROL = re.compile(rb"[\x00-\x1d\x7f]|\xc2[\x80-\x9f]")
_ILLEGAL = re.compile(rb"(?<!\x1f)(?:[\x00-\x08\x0b\x0c\x0e-\x1d]|\xef\xbf[\xbe\xbf])")
_BREAKS = (b"\x0b", b"\x0c")  # they part words


def _matching(record: Record, pattern: re.Pattern[bytes]) -> list[int]:
    if record.encoding != "utf-8" or not pattern.search(b" ".join(record.data)):
        return []
    return [index for index, data in enumerate(record.data) if pattern.search(data)]


def _place(record: Record, index: int, element: str) -> Place:
    return Place(record.tag(index), "", element, record.occurrence(index))


def _records_at(scan: "Scan", places: "Column") -> "Mask":
    """The records in whose fields any of these bytes lie."""
    fields = scan.start.searchsorted(places, "right") - 1
    places, fields = places[fields >= 0], fields[fields >= 0]
    return scan.records_with(fields[places < scan.end[fields]])


def _without_illegal(tag: str, data: bytes) -> str:
    """Where positions matter, a blank takes the character's place."""
    positional = len(data) if tag in FIXED_TAGS else 0 if tag in CONTROL_TAGS else 2

    def stand_in(found: re.Match[bytes]) -> bytes:
        return b" " if found.start() < positional or found[0] in _BREAKS else b""

    return _ILLEGAL.sub(stand_in, data).decode(errors="replace")


def _remove_illegal(record: Record, journal: Journal) -> None:
    for index in reversed(_matching(record, _ILLEGAL)):
        tag = record.tag(index)
        steps = [Step(index, tag, _without_illegal(tag, record.data[index]) or None)]
        rewrite(record, journal, "target.illegal-character", steps, "Field")


def _with_illegal(scan: "Scan") -> "Mask":
    data = scan.data
    [places] = ((data < 0x1E) | (data == 0xEF)).nonzero()
    following = data.take(places + 1, mode="clip")
    return _records_at(scan, places[(data[places] != 0xEF) | (following == 0xBF)])


def _report_controls(record: Record, journal: Journal) -> None:
    for index in _matching(record, _CONTROL):
        place = _place(record, index, "Field")
        journal.offer("target.control-character", place, record.text(index))


def _with_controls(scan: "Scan") -> "Mask":
    data = scan.data
    [places] = ((data < 0x1E) | (data == 0x7F) | (data == 0xC2)).nonzero()
    following = data.take(places + 1, mode="clip")
    return _records_at(scan, places[(data[places] != 0xC2) | (following < 0xA0)])


def subfield_codes(row: Facts) -> Check:
    pattern = re.compile(row["pattern"])
    marked = re.compile(f"\x1f(?:{row['pattern']})")
    first_bytes = "".join(filter(pattern.match, map(chr, range(256))))

    def run(record: Record, journal: Journal) -> None:
        for index, text in enumerate(record.all_texts()):
            if marked.search(normalize("NFKD", text) if "decomposed" in row else text):
                place = _place(record, index, "Subfield code")
                journal.offer(row["rule"], place, text)

    def suspects(scan: "Scan") -> "Mask":
        return scan.records_with(scan.field[among(scan.code, first_bytes)])

    return Check((row["rule"],), run, suspects)


ILLEGAL_CHARACTERS = Check(("target.illegal-character",), _remove_illegal, _with_illegal)
CONTROL_CHARACTERS = Check(("target.control-character",), _report_controls, _with_controls)
