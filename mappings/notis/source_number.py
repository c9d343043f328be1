"""The other system's control number that a REC/SRC may give.

Of an LC number NOTIS shows only the digits, and n 79000123, sn 79000123 and plain 79000123 are
three different records. So the prefix has to come from the 010.
"""

import re
from collections.abc import Iterator

from ..marc21.record import Record, subfields
from ..tables import table

_OTHER_SYSTEM = re.compile(r"([A-Z]) (?:([a-z]) )?([0-9]{6,12})(?: \w+)?")
_LCCN = re.compile(r" *([a-z]{0,3}) *([0-9]{2}|[0-9]{4})(?:-([0-9]{1,6})|([0-9]{6}))(?![0-9])")
_LCCN_WIDTH = {8: 11, 10: 12}  # of prefix and digits together, by the number of digits


def source_number(record_source: str, record: Record) -> str | None:
    """The number for an 035, if it is sure to name the record that this one came from."""
    if not (found := _OTHER_SYSTEM.fullmatch(record_source)):
        return None
    service, mark, digits = found.groups()
    labels = table("notis/labels")
    if service in labels["service"]["OCoLC"]:
        return f"(OCoLC){digits}"
    if service not in labels["service"]["DLC"] or len(digits) not in _LCCN_WIDTH:
        return None
    prefix = next((prefix for prefix, own in _lc_numbers(record) if own == digits), None)
    if prefix:
        return f"(DLC){prefix.ljust(_LCCN_WIDTH[len(digits)] - len(digits))}{digits}"
    if record.kind == "authority" or service in labels["lc-prefix"]["always"]:
        return None
    # A letter before the digits marks OCLC's data, whose number need not be LC's.
    is_plain = prefix == "" or (service in labels["lc-prefix"]["seldom"] and not mark)
    return f"(DLC){digits}" if is_plain else None


def _lc_numbers(record: Record) -> Iterator[tuple[str, str]]:
    """The prefix and digits of each number in the 010, current or cancelled."""
    for text in record.texts("010"):
        for code, value in subfields(text):
            if code in ("a", "z") and (found := _LCCN.match(value.lower())):
                prefix, year, short_serial, serial = found.groups()
                yield prefix, year + (serial or short_serial.zfill(6))
