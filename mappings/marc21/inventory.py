"""Which tags and subfields the records have, and what stands in those that a site must map."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from ..kinds import FAMILIES
from . import marc8
from .marc8 import ESCAPE_BYTE
from .scan import ODD_TAG, Column, Scan

# Whose values are counted: local fields, and the places of locations and item types.
_LOCAL = ("9XX", "09X", "59X", "69X", "79X", "89X", "049")
_OTHERS = {"852": "abc", "876": "hl", "245": "h"}

MOST_VALUES = 5000  # of one subfield. With more it holds barcodes or notes, and no codes
_MOST_IN_ALL = 200_000
_LONGEST_VALUE = 200


class Key(NamedTuple):
    family: str
    tag: str
    code: str  # empty for the field as a whole


@dataclass(slots=True)
class Inventory:
    """Counts by a packed key, which `unpacked` spells out. Those of parts of a file add up."""

    records: Counter[int] = field(default_factory=Counter)
    values: dict[int, Counter[bytes]] = field(default_factory=lambda: defaultdict(Counter))
    incomplete: set[int] = field(default_factory=set)  # not all of whose values are counted
    _values_held: int = 0

    def count(self, scan: Scan, which: list[int] | Column, local_field: str) -> None:
        """Add some records of a scan."""
        wanted = scan.records_at(which)
        of_field, keys = _field_keys(scan)
        # The narrower the numbers, the quicker the sort.
        width = max(scan.size - 1, 1).bit_length()
        kind: Any = np.uint32 if len(keys) << (9 + width) <= 1 << 32 else np.uint64
        fields = of_field.astype(kind) << kind(9 + width) | scan.record.astype(kind)
        subfields = fields.take(scan.field) | (scan.code.astype(kind) | kind(256)) << kind(width)
        pairs = np.concatenate((fields, subfields))
        if not wanted.all():
            pairs = pairs.compress(wanted.take(pairs & kind((1 << width) - 1)))
        pairs.sort()
        once = pairs.compress(_differs_from_last(pairs)) >> kind(width)
        starts = np.flatnonzero(_differs_from_last(once))
        found, counts = once.take(starts).astype(np.int64), np.diff(starts, append=len(once))
        whole = keys.take(found >> 9) | found & 511
        self.records.update(dict(zip(whole.tolist(), counts.tolist(), strict=True)))

        local = np.flatnonzero(scan.tagged(*_LOCAL) & ~scan.tagged(local_field))
        listed = [scan.subfields([tag], codes) for tag, codes in _OTHERS.items()]
        found = np.concatenate([scan.subfields_of(local), *listed])
        found = found[wanted[scan.record[scan.field[found]]]]
        whole = keys[of_field[scan.field[found]]] | 256 | scan.code[found]
        order = whole.argsort(kind="stable")
        firsts = np.flatnonzero(_differs_from_last(whole[order]))
        by_key = zip(
            whole[order][firsts].tolist(), np.split(found[order], firsts[1:]), strict=False
        )
        for key, own in by_key:
            values, records = scan.values(own), scan.record[scan.field[own]].tolist()
            once_a_record = dict.fromkeys(zip(values, records, strict=True))
            self.values[key].update(map(itemgetter(0), once_a_record))

    def add(self, other: "Inventory") -> None:
        """In bounded memory: past the limits, only values already known are counted."""
        self.records.update(other.records)
        for key, counts in other.values.items():
            own = self.values[key]
            if key in self.incomplete and len(own) >= MOST_VALUES:  # barcodes, say
                own.update({value: counts[value] for value in counts.keys() & own.keys()})
                continue
            for value, count in counts.items():
                if value in own:
                    own[value] += count
                elif self._has_room(own, value):
                    own[value] = count
                    self._values_held += 1
                else:
                    self.incomplete.add(key)

    def _has_room(self, values: Counter[bytes], value: bytes) -> bool:
        return (
            len(values) < MOST_VALUES
            and len(value) <= _LONGEST_VALUE
            and self._values_held < _MOST_IN_ALL
        )

    def texts_of(self, key: int) -> Counter[str]:
        texts = Counter[str]()
        for value, count in self.values.get(key, {}).items():
            texts[_text(value)] += count
        return texts


def _field_keys(scan: Scan) -> tuple[Column, Column]:
    """For each field an index into the distinct keys, and those keys."""
    places = scan.field_family.astype(np.int64) * (ODD_TAG + 1) + scan.tag
    example = np.full(3 * (ODD_TAG + 1), -1)
    example[places] = np.arange(len(places))
    fields = example[example >= 0]
    if has_odd_tags := bool((scan.tag == ODD_TAG).any()):
        fields = np.arange(len(places))
    tags, families = scan.tag_bytes[fields].astype(np.int64), scan.field_family[fields]
    keys = families.astype(np.int64) << 33 | tags[:, 0] << 25 | tags[:, 1] << 17 | tags[:, 2] << 9
    if has_odd_tags:
        distinct, indexes = np.unique(keys, return_inverse=True)
        return indexes, distinct
    return (np.cumsum(example >= 0) - 1).take(places), keys


def _differs_from_last(numbers: Column) -> Column:
    differs = np.ones(len(numbers), np.bool_)
    np.not_equal(numbers[1:], numbers[:-1], out=differs[1:])
    return differs


def unpacked(key: int) -> Key:
    tag = bytes(key >> shift & 255 for shift in (25, 17, 9)).decode("latin-1")
    code = chr(key & 255) if key & 256 else ""
    return Key(FAMILIES[key >> 33], tag, code if code.isascii() else f"{{{ord(code):02X}}}")


def _text(value: bytes) -> str:
    try:
        return marc8.decode(value) if ESCAPE_BYTE in value else value.decode()
    except UnicodeDecodeError:
        return marc8.decode(value)
