"""What Perl's MARC::Record would not read as it is written, once the other rules have run."""

import re
from string import ascii_letters, digits
from typing import TYPE_CHECKING

from ...changes import Journal, Place
from ...marc21.record import CONTROL_TAGS, DELIMITER, Record
from ..check import Check
from .screens import among

if TYPE_CHECKING:
    from ...marc21.scan import Mask, Scan

_INDICATORS = ascii_letters + digits + " "
_TAG = re.compile("[0-9A-Za-z]{3}")
_SOUND = re.compile(f"[{_INDICATORS}]{{1,2}}({DELIMITER}[^{DELIMITER}]+)+{DELIMITER}*")


def _run(record: Record, journal: Journal) -> None:
    for index, tag in enumerate(record.tags):
        text = record.text(index)
        if not _TAG.fullmatch(tag):
            journal.offer("target.unreadable-tag", _place(record, index, "Tag"), text)
        elif tag not in CONTROL_TAGS and not _SOUND.fullmatch(text):
            journal.offer("target.misread", _place(record, index, "Field"), text)


def _place(record: Record, index: int, element: str) -> Place:
    return Place(record.tag(index), "", element, record.occurrence(index))


def _suspects(scan: "Scan") -> "Mask":
    first, second = scan.indicators
    opens_soundly = (
        among(first, _INDICATORS)
        & among(second, _INDICATORS)
        & among(scan.data.take(scan.start + 2), DELIMITER)
    )
    odd = ~scan.tagged("XXX") | ~(opens_soundly | scan.tagged("00X"))
    # In MARC-8, a subfield that is only an escape sequence has no code either.
    codeless = ~among(scan.code, _INDICATORS)
    return scan.records_with(odd) | scan.records_with(scan.field[codeless])


READER = Check(("target.unreadable-tag", "target.misread"), _run, _suspects)
