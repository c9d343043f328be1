"""The type of date and the dates (008/06-14), from the imprint or a serial's numbering."""

import re

from ...marc21.record import Record, subfield
from .derived import Derived


def dates_of(record: Record) -> Derived | None:
    date = subfield(record.first("260"), "c")
    if record.leader[7] == "m" and (year := re.fullmatch(r"c?([0-9]{4})\.?", date)):
        return Derived("derive.dates.imprint", f"s{year[1]}    ", f"260 $c: {date}")
    return None
