"""Many ISO 2709 records at one go: which are plainly well made, and a scan over their bytes."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ....mappings.marc21.record import Encoding, Record
from ....mappings.marc21.scan import PADDING, Column, Mask, Scan, windows
from .iso2709 import ENTRY, FIELD_END, LEADER, RECORD_END


def _numbers(digits: Column) -> Column:
    """Each row of bytes as a number, or one too large for any record if it is not all digits."""
    number = np.zeros(len(digits), np.int32)
    for column in digits.T:
        number *= 10
        number += _DIGITS.take(column)
    return np.minimum(number.view(np.uint32), _NO_NUMBER).astype(np.int64)


_NO_NUMBER = 100_000
_DIGITS = np.full(256, _NO_NUMBER, np.int32)
_DIGITS[48:58] = range(10)


class WellMade:
    """The frames that `iso2709.parse` would take without a repair, but for their encoding.

    `indexes` says which they are, and `frames` and `scan` have only them. A record with a tag that
    is not three digits, or with its fields out of order, is left to the parser too.
    """

    def __init__(self, frames: Sequence[bytes]) -> None:
        data = b"".join([*frames, bytes(PADDING)])
        array = np.frombuffer(data, np.uint8)
        sizes = np.fromiter(map(len, frames), np.int64, len(frames))
        starts = sizes.cumsum() - sizes
        leaders = windows(array, starts, LEADER)
        bases = _numbers(leaders[:, 12:17])
        counts, spare = np.divmod(bases - LEADER - 1, ENTRY)
        fit = (_numbers(leaders[:, :5]) == sizes) & (spare == 0) & (counts > 0) & (bases < sizes)
        fit &= ((leaders - np.uint8(32)) < 95).all(axis=1)
        fit &= array.take(starts + sizes - 1) == RECORD_END[0]
        fit &= array.take(starts + bases * fit - 1) == FIELD_END[0]
        counts *= fit

        firsts = counts.cumsum() - counts
        owners = np.repeat(np.arange(len(frames)), counts)
        places = (starts + LEADER - ENTRY * firsts).take(owners) + ENTRY * np.arange(len(owners))
        entries = windows(array, places, ENTRY)
        lengths = _numbers(entries[:, 3:7])
        begins = (starts + bases).take(owners) + _numbers(entries[:, 7:])
        ends = begins + lengths - 1
        # Each field starts where the one before it ends, and the last ends where the record does.
        expected = np.append(0, ends[:-1] + 1)[: len(ends)]
        expected[firsts[fit]] = (starts + bases)[fit]
        wrong = (begins != expected) | (lengths == 0) | (_numbers(entries[:, :3]) == _NO_NUMBER)
        wrong |= array.take(ends, mode="clip") != FIELD_END[0]
        fit[fit] = ends[(firsts + counts - 1)[fit]] == (starts + sizes - 2)[fit]
        fit[owners[wrong]] = False
        if not fit.all() or np.count_nonzero(array == FIELD_END[0]) != len(ends) + len(frames):
            fit &= _terminators(frames) == counts + 1

        self.indexes: list[int] = np.flatnonzero(fit).tolist()
        self.frames = [frames[index] for index in self.indexes]
        kept: Mask | slice = slice(None) if fit.all() else fit.take(owners)
        tags = np.ascontiguousarray(entries[kept, :3])
        self.scan = Scan(data, leaders[fit], counts[fit], tags, begins[kept], ends[kept])

    @cached_property
    def _taglines(self) -> tuple[str, list[int]]:
        ended = np.full((len(self.scan.start), 4), FIELD_END[0], np.uint8)
        ended[:, :3] = self.scan.tag_bytes
        return ended.tobytes().decode(), [0, *(4 * self.scan.counts.cumsum()).tolist()]

    def record(self, at: int, encoding: Encoding) -> Record:
        """By its place in the scan."""
        raw, (taglines, bounds) = self.frames[at], self._taglines
        tagline = taglines[bounds[at] : bounds[at + 1]]
        fields = raw[LEADER + 3 * len(tagline) + 1 : -2].split(FIELD_END)
        return Record(raw[:LEADER].decode(), tagline, fields, encoding, raw)


def _terminators(frames: Sequence[bytes]) -> Column:
    return np.array([frame.count(FIELD_END) for frame in frames], np.int64)
