"""An outline of each title and heading: the little that is needed to hold it against the others."""

import numpy as np

from ...marc21 import marc8
from ...marc21.dates import FIRST_YEAR
from ...marc21.record import DELIMITER
from ...marc21.scan import PADDING, Column, Scan
from .batches import NO_YEAR

LONGEST_AGENCY = 16  # as an ISIL is
# Sets of positions, as `census.bits_of` gives them.
STATES = ("asserting", "coded", "cleared", "contradicted", "confirmed")
OUTLINE = np.dtype(
    [
        ("record", np.uint32),
        ("kind", np.uint8),  # an index into KIND_NAMES
        ("level", np.uint8),
        ("entered", np.uint16),
        ("agency", f"S{LONGEST_AGENCY}"),
        ("transcriber", f"S{LONGEST_AGENCY}"),
        *((state, np.int64) for state in STATES),
        ("is_utf8", np.bool_),
        ("heading", f"S{PADDING}"),  # the first bytes of its field
    ]
)


def outlines_of(scan: Scan, numbers: Column, states: dict[str, Column]) -> Column:
    """For every record of a scan."""
    found = np.zeros(scan.size, OUTLINE)
    found["record"], found["kind"], found["level"] = numbers, scan.kind, scan.leaders[:, 17]
    found["is_utf8"] = scan.leaders[:, 9] == ord("a")
    found["entered"] = _years_entered(scan)
    for state in STATES:
        found[state] = states[state]
    sources = scan.subfields(["040"], "ac")
    for column, code in (("agency", "a"), ("transcriber", "c")):
        first = scan.first_in_record(sources[scan.code[sources] == ord(code)])
        texts = openings(scan, scan.delimiter[first] + 2, scan.value_end[first], LONGEST_AGENCY)
        found[column][scan.record[scan.field[first]]] = texts
    fields = scan.first(245)
    if (fields < 0).any():
        named = np.flatnonzero(scan.tagged("1XX") & (fields[scan.record] < 0))[::-1]
        fields[scan.record[named]] = named
    own = fields[fields >= 0]
    found["heading"][fields >= 0] = openings(scan, scan.start[own], scan.end[own], PADDING)
    return found


def openings(scan: Scan, starts: Column, ends: Column, width: int) -> Column:
    """The first bytes of each of these stretches of a scan, as numpy strings."""
    inside = np.arange(width) < (ends - starts)[:, None]
    return np.asarray(scan.window(starts, width) * inside).view(f"S{width}").ravel()


def _years_entered(scan: Scan) -> Column:
    fields = scan.first(8)
    digits = scan.window(scan.start.take(fields), 2) - np.uint8(ord("0"))
    years = (digits[:, 0].astype(np.int64) * 10 + digits[:, 1] - FIRST_YEAR) % 100 + FIRST_YEAR
    # A month of 00 is how programs write that they have no date.
    has_month = (scan.window(scan.start.take(fields) + 2, 2) != ord("0")).any(axis=1)
    return np.where((fields >= 0) & (digits < 10).all(axis=1) & has_month, years, NO_YEAR)


def heading_of(outline: np.void) -> str:
    data = bytes(outline["heading"])
    text = data.decode("utf-8", "ignore") if outline["is_utf8"] else marc8.decode(data)
    parts = [part[1:] for part in text.split(DELIMITER)[1:] if part[:1].isalpha()]
    return " ".join(parts) + "…" * (len(data) == PADDING)
