"""Finding, in many records at once, the fields that some rows of the table may be about."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...kinds import FAMILIES
from ...marc21.scan import ODD_TAG, Column, Mask, Scan, byte_table
from .elements import Element

_TAGS = ODD_TAG + 1
_LOWEST_LINK = np.frombuffer(b"\x1f6000-00", np.uint8)
_HIGHEST_LINK = np.frombuffer(b"\x1f6999-99", np.uint8)
# Beyond ASCII, and in an escape or a character reference, a byte is not an indicator.
_UNCLEAR = byte_table("\x1b&") | (np.arange(256) > 127)


class Screen:
    """Each row has a bit, set under the tags and indicator values that it is about."""

    def __init__(self, elements: Sequence[Element]) -> None:
        self._by_tag = np.zeros(len(FAMILIES) * _TAGS, np.uint32)
        self._by_first, self._by_second = np.zeros((2, 256), np.uint32)
        self._with_subfield = []
        for number, element in enumerate(elements):
            bit, family = np.uint32(1 << number), FAMILIES.index(element.family)
            self._by_tag[[family * _TAGS + int(tag) for tag in element.tags]] |= bit
            self._by_first[byte_table(element.first) if element.first else slice(None)] |= bit
            self._by_second[byte_table(element.second) if element.second else slice(None)] |= bit
            if element.codes and not element.whole_field:
                self._with_subfield.append((bit, element))
        self._wanted = self._by_tag != 0

    def suspects(self, scan: Scan) -> Mask:
        keys, unclear = _keys(scan)
        fields = self._wanted.take(keys).nonzero()[0]
        if not len(fields):
            return scan.records_with(unclear)
        starts = scan.start.take(fields)
        first, second = scan.data.take(starts), scan.data.take(starts + 1)
        bits = self._by_tag.take(keys.take(fields))
        fitting = self._by_first.take(first) & self._by_second.take(second)
        np.bitwise_and(
            bits, fitting, out=bits, where=~(_UNCLEAR.take(first) | _UNCLEAR.take(second))
        )
        for bit, element in self._with_subfield:
            # An 880 keeps the benefit of the doubt.
            asked = np.flatnonzero((bits & bit > 0) & (scan.tag.take(fields) != 880))
            if len(asked):
                bits[asked[~_have_subfield(scan, fields[asked], element)]] &= ~bit
        return scan.records_with(np.concatenate((fields[bits != 0], unclear)))


@lru_cache(maxsize=1)  # every check asks in turn
def _keys(scan: Scan) -> tuple[Column, Column]:
    """Each field's family and tag as one number, and the 880s whose link cannot be read.

    An 880 that stands alone counts as the tag in its $6.
    """
    keys = scan.field_family * np.int64(_TAGS) + scan.tag
    others = (scan.tag == 880).nonzero()[0]
    if not len(others):
        return keys, others
    links = scan.data.take(scan.start[others, None] + np.arange(2, 2 + len(_LOWEST_LINK)))
    plain = ((links >= _LOWEST_LINK) & (links <= _HIGHEST_LINK)).all(axis=1)
    alone = plain & (links[:, -2:] == ord("0")).all(axis=1)
    keys[others[alone]] += (links[alone, 2:5] - ord("0")) @ [100, 10, 1] - 880
    return keys, others[~plain]


def _have_subfield(scan: Scan, fields: Column, element: Element) -> Mask:
    found = scan.subfields_of(fields, element.codes)
    found = found[scan.value_end[found] - scan.delimiter[found] - 2 >= element.length]
    have = np.zeros(len(fields), np.bool_)
    have[fields.searchsorted(scan.field[found])] = True
    return have
