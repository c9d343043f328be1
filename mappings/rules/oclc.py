"""The OCLC numbers of many titles at once, however they are spelt."""

import re
from functools import lru_cache

import numpy as np

from ..marc21.scan import Column, Scan, byte_table
from .fixed.outlines import openings

NUMBER = np.dtype([("number", np.int64), ("record", np.uint32), ("tag", np.uint8)])
_WIDTH = 32
# A number's shape has small letters, and 0 for any digit. The 7 of ocl7 is no part of the number.
_SHAPES = np.frombuffer(
    bytes(range(256)).lower().translate(bytes.maketrans(b"123456789", b"0" * 9)), np.uint8
)
_SOURCE, _PREFIX = rb"\(?oco?lc(?:-m)?\)?[ :]*", rb"(?:ocm|ocn|on|ocl0) *"
_DIGITS = rb"(0{1,15})(?:[ .].*)?"
_MARKED = re.compile(rb" *(?:%s(?:%s)?|%s)%s" % (_SOURCE, _PREFIX, _PREFIX, _DIGITS))
_BARE = re.compile(rb" *" + _DIGITS)


def numbers_of(scan: Scan, records: Column) -> Column:
    """From 035 $a and the 001. `records` has each one's number in the run, or 0 to pass it over."""
    wanted = (records > 0) & scan.is_family("bibliographic")
    subfields = scan.subfields(["035"], "a", wanted)
    owners = scan.record[scan.field[subfields]]
    in_035 = _read(scan, scan.delimiter[subfields] + 2, scan.value_end[subfields])

    titles = np.flatnonzero(wanted & (scan.first(1) >= 0))
    ids, sources = scan.first(1)[titles], scan.first(3)[titles]
    source = openings(scan, scan.start[sources], scan.end[sources], 6)
    is_oclc = _SHAPES.take(source.view(np.uint8)).view("S6") == b"ocolc"
    in_001 = _read(scan, scan.start[ids], scan.end[ids], (sources >= 0) & is_oclc)

    found = np.zeros(len(owners) + len(titles), NUMBER)
    found["number"] = np.concatenate((in_035, in_001))
    found["record"] = records[np.concatenate((owners, titles))]
    found["tag"] = np.repeat((35, 1), (len(owners), len(titles)))
    return np.asarray(found[found["number"] > 0])


def _read(scan: Scan, starts: Column, ends: Column, is_oclcs: Column | bool = False) -> Column:
    """Each text's number, or 0. Texts of one shape are read together."""
    numbers = np.zeros(len(starts), np.int64)
    may_be = np.flatnonzero(byte_table("oO").take(scan.window(starts, 3)).any(axis=1) | is_oclcs)
    texts = openings(scan, starts[may_be], ends[may_be], _WIDTH).view(np.uint8).reshape(-1, _WIDTH)
    is_bare = np.broadcast_to(is_oclcs, len(starts))[may_be]
    shapes, which = np.unique(_SHAPES.take(texts).view(f"S{_WIDTH}").ravel(), return_inverse=True)
    for index, shape in enumerate(shapes.tolist()):
        if found := _digits_in(shape):
            start, end, is_marked = found
            own = (which == index) & (is_marked | is_bare)
            digits = texts[own, start:end].astype(np.int64) - ord("0")
            numbers[may_be[own]] = digits @ 10 ** np.arange(end - start)[::-1]
    return numbers


@lru_cache(maxsize=1024)
def _digits_in(shape: bytes) -> tuple[int, int, bool] | None:
    """Where they stand, and whether the text itself says that they are OCLC's."""
    found = _MARKED.fullmatch(shape) or _BARE.fullmatch(shape)
    return (*found.span(1), found.re is _MARKED) if found else None
