"""The place of publication (008/15-17), from the 044 or the imprint."""

from ...marc21.record import Record, subfield
from ...tables import table
from .derived import Derived


def place_of(record: Record, among: frozenset[str] = frozenset()) -> Derived | None:
    code = subfield(record.first("044"), "a").strip()
    if code in (among or table("marc21/tables/countries")["code"]):
        return Derived("derive.place.044", code.ljust(3), f"044 $a: {code}")
    return None
