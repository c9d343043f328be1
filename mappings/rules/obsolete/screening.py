"""Finding, in many records at once, the fields that some rows of the table may be about."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...marc21.scan import FAMILIES, ODD_TAG, Column, Mask, Scan, byte_table
from .elements import Element

_TAGS = ODD_TAG + 1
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

    def suspects(self, scan: Scan) -> Mask:
        bits = self._by_tag.take(_keys(scan))
        fields = np.flatnonzero(bits)
        first, second = (scan.data.take(scan.start[fields] + at) for at in (0, 1))
        bits = bits[fields] & self._by_first.take(first) & self._by_second.take(second)
        # Beyond ASCII, and after an escape or a character reference, a byte is not an indicator.
        unclear = _UNCLEAR.take(first) | _UNCLEAR.take(second)
        for bit, element in self._with_subfield:
            bits[~_have_subfield(scan, element)[fields]] &= ~bit
        alone, tags = _unpaired(scan)
        alone = alone[self._by_tag.take(_keys(scan)[alone] - 880 + tags) != 0]
        return scan.records_with(np.append(fields[(bits != 0) | unclear], alone))


@lru_cache(maxsize=1)  # every check asks in turn
def _unpaired(scan: Scan) -> tuple[Column, Column]:
    """The 880s that stand alone, and the tags that they stand for."""
    links = scan.subfields(["880"], "6")
    values = scan.window(scan.delimiter[links] + 2, 6).astype(np.int64) - ord("0")
    alone = (values[:, 4] == 0) & (values[:, 5] == 0)
    return scan.field[links[alone]], (values[alone, :3] @ [100, 10, 1]).clip(0, ODD_TAG)


@lru_cache(maxsize=1)
def _keys(scan: Scan) -> Column:
    """Each field's family and tag as one number."""
    return np.add(scan.field_family * np.int64(_TAGS), scan.tag)


def _have_subfield(scan: Scan, element: Element) -> Mask:
    found = scan.subfields(element.tags, element.codes)
    found = found[scan.value_end[found] - scan.delimiter[found] - 2 >= element.length]
    fields = np.zeros(len(scan.start), np.bool_)
    fields[scan.field[found]] = True
    return fields
