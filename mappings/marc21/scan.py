"""Many records at once, as numpy columns over their bytes. This is where speed is bought."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..kinds import FAMILIES, KINDS, family_of, kind_by_type
from .record import Record

Column = NDArray[Any]
Mask = NDArray[np.bool_]

KIND_NAMES = tuple(KINDS)
ODD_TAG = 1000  # stands for any tag that is not three digits
PADDING = 64  # bytes after the last field, so that a window never runs off the end

_DELIMITER = 0x1F
_FAMILY_OF_KIND = np.array([FAMILIES.index(family_of(kind)) for kind in KINDS], np.uint8)


class Scan:
    """Columns with a value for each record, each field or each subfield, in their order.

    A field is `data[start:end]`, and the byte at `end` is its terminator. What lies between fields
    is unspecified. The bytes are in each record's own encoding, UTF-8 or MARC-8.
    """

    def __init__(
        self, data: bytes, leaders: Column, counts: Column, tags: Column, start: Column, end: Column
    ) -> None:
        """`leaders` has 24 bytes a record, `counts` its number of fields, `tags` 3 a field."""
        self.bytes, self.data = data, np.frombuffer(data, np.uint8)
        self.size, self.leaders, self.counts = len(leaders), leaders, counts
        self.tag_bytes, self.start, self.end = tags, start, end
        self.record = np.repeat(np.arange(self.size), counts)  # of each field

    @classmethod
    def of(cls, records: Sequence[Record]) -> "Scan":
        fields = list(chain.from_iterable([record.data for record in records]))
        spans = np.fromiter(map(len, fields), np.int64, len(fields)) + 1
        end = spans.cumsum() - 1
        return cls(
            b"\x1e".join([*fields, bytes(PADDING)]),
            _rows([record.leader for record in records], 24),
            np.array([len(record.data) for record in records], np.int64),
            _rows([record.tagline for record in records], 4)[:, :3],
            end - spans + 1,
            end,
        )

    # For each record

    @cached_property
    def kind(self) -> Column:
        """An index into KIND_NAMES."""
        pairs, which = np.unique(
            self.leaders[:, 6].astype(np.int64) << 8 | self.leaders[:, 7], return_inverse=True
        )
        kinds = [kind_by_type(chr(pair >> 8) + chr(pair & 255)) for pair in pairs.tolist()]
        return np.array(list(map(KIND_NAMES.index, kinds)), np.uint8)[which]

    @cached_property
    def family(self) -> Column:
        """An index into FAMILIES."""
        return np.take(_FAMILY_OF_KIND, self.kind)

    def is_family(self, family: str) -> Mask:
        return np.equal(self.family, FAMILIES.index(family))

    def records_with(self, fields: Column) -> Mask:
        """The records that have any of these fields, given as a mask or as indexes."""
        return self.records_at(self.record[fields])

    def records_at(self, indexes: "list[int] | Column") -> Mask:
        found = np.zeros(self.size, np.bool_)
        found[indexes] = True
        return found

    def records_where(self, subfields: Column, test: Callable[[bytes], bool]) -> Mask:
        """The records in which any of these subfields passes a test, tried once for each value."""
        values = self.values(subfields)
        passing = set(filter(test, set(values)))
        if not passing:
            return np.zeros(self.size, np.bool_)
        passes = np.fromiter(map(passing.__contains__, values), np.bool_, len(values))
        return self.records_with(self.field[subfields[passes]])

    def count(self, fields: Column) -> Column:
        """How many of these fields each record has."""
        return np.bincount(self.record[fields], minlength=self.size)

    # For each field

    @cached_property
    def tag(self) -> Column:
        """As a number, or ODD_TAG."""
        first, second, third = (self.tag_bytes[:, at] - np.uint8(48) for at in range(3))
        number = first.astype(np.int64) * 100 + second * np.int64(10) + third
        return np.where((first < 10) & (second < 10) & (third < 10), number, ODD_TAG)

    @cached_property
    def field_family(self) -> Column:
        return np.repeat(self.family, self.counts)

    @cached_property
    def indicators(self) -> tuple[Column, Column]:
        """The first two bytes, whatever they are."""
        return self.data.take(self.start), self.data.take(self.start + 1)

    def first(self, tag: int) -> Column:
        """The index of each record's first field with this tag, or -1."""
        fields, found = np.flatnonzero(self.tag == tag)[::-1], np.full(self.size, -1)
        found[self.record.take(fields)] = fields
        return found

    def tagged(self, *tags: str) -> Mask:
        """The fields with any of these tags, in which X is any digit."""
        if len(tags) == 1 and tags[0].isdigit():
            return np.equal(self.tag, int(tags[0]))
        return np.take(_tag_table(tags), self.tag)

    def window(self, places: Column, width: int) -> Column:
        """A row of `width` bytes, at most PADDING, from each of these places in `data`."""
        return windows(self.data, places, width)

    def texts(self, starts: Column, ends: Column) -> list[bytes]:
        data = self.bytes
        return [data[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

    # For each subfield

    @cached_property
    def _delimiters(self) -> tuple[Column, Column]:
        """Their places, and how many each field has."""
        places = np.flatnonzero(self.data == _DELIMITER)
        last = places.searchsorted(self.end)
        counts = np.diff(last, prepend=0)
        some = np.flatnonzero(counts)
        lie_between = places.take((last - counts).take(some)) < self.start.take(some)
        if lie_between.any() or counts.sum() < len(places):
            counts = last - places.searchsorted(self.start)
            places = places[_ranges(last, counts)]
        return places, counts

    @cached_property
    def _subfields_so_far(self) -> Column:
        return np.cumsum(self._delimiters[1])

    @property
    def delimiter(self) -> Column:
        """Its place in `data`. The value starts two bytes on."""
        return self._delimiters[0]

    @cached_property
    def field(self) -> Column:
        return np.repeat(np.arange(len(self.start)), self._delimiters[1])

    @cached_property
    def code(self) -> Column:
        """The byte after the delimiter: a delimiter or terminator, if the subfield has no code."""
        return self.data.take(self.delimiter + 1)

    @cached_property
    def value_end(self) -> Column:
        following = np.append(self.delimiter[1:], len(self.data))
        return np.asarray(np.minimum(following, self.end.take(self.field)))

    def subfields(self, tags: Iterable[str], codes: str, among: Mask | None = None) -> Column:
        """The indexes of the subfields with these codes and tags, in all records or in some."""
        fields = np.flatnonzero(self.tagged(*tags))
        return self.subfields_of(
            fields if among is None else fields[among[self.record[fields]]], codes
        )

    def subfields_of(self, fields: Column, codes: str | None = None) -> Column:
        """The same, in the fields that have these indexes."""
        found = _ranges(self._subfields_so_far[fields], self._delimiters[1][fields])
        if codes is None:
            return found
        return np.compress(byte_table(codes).take(self.code[found]), found)

    def first_in_record(self, subfields: Column) -> Column:
        """Of these subfields, each record's first."""
        owners = self.record[self.field[subfields]]
        is_first = np.ones(len(owners), np.bool_)
        is_first[1:] = owners[1:] != owners[:-1]
        return np.compress(is_first, subfields)

    def values(self, subfields: Column) -> list[bytes]:
        return self.texts(self.delimiter[subfields] + 2, self.value_end[subfields])


def windows(data: Column, places: Column, width: int) -> Column:
    overlapping = np.ndarray(len(data) - width + 1, f"V{width}", data, strides=(1,))
    return np.asarray(overlapping[places]).view(np.uint8).reshape(-1, width)


def as_texts(rows: Column) -> list[str]:
    """Rows of ASCII bytes."""
    ended = np.full((len(rows), rows.shape[1] + 1), _DELIMITER, np.uint8)
    ended[:, :-1] = rows
    return ended.tobytes().decode("ascii").split(chr(_DELIMITER))[:-1]


def _ranges(ends: Column, lengths: Column) -> Column:
    """The numbers of each range, one range after another."""
    shifts = np.repeat(ends - lengths.cumsum(), lengths)
    return np.asarray(shifts + np.arange(len(shifts)))


def _rows(texts: list[str], width: int) -> Column:
    return np.frombuffer("".join(texts).encode("latin-1", "replace"), np.uint8).reshape(-1, width)


@cache
def _tag_table(tags: tuple[str, ...]) -> Mask:
    table = np.zeros((10, 10, 10), np.bool_)
    for tag in tags:
        table[tuple(slice(None) if digit == "X" else int(digit) for digit in tag)] = True
    return np.append(table, False)


@cache
def byte_table(characters: str) -> Mask:
    """Indexed by a column of bytes, it says which of them are among these characters."""
    table = np.zeros(256, np.bool_)
    table[list(characters.encode("latin-1"))] = True
    return table
