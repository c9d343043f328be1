"""Which tags and subfields the records have, and what stands in those that a site must map."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from . import marc8
from .marc8 import ESCAPE_BYTE

if TYPE_CHECKING:
    from .scan import Column, Scan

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

    def count(self, scan: "Scan", which: "list[int] | Column", local_field: str) -> None:
        """Add some records of a scan."""
        import numpy as np

        wanted = np.zeros(scan.size, np.bool_)
        wanted[which] = True
        tags = scan.tag_bytes.astype(np.int64)
        of_field = scan.field_family.astype(np.int64) << 33
        of_field |= tags[:, 0] << 25 | tags[:, 1] << 17 | tags[:, 2] << 9
        of_subfield = of_field[scan.field] | 256 | scan.code
        owners = scan.record[scan.field]
        for keys, records in ((of_field, scan.record), (of_subfield, owners)):
            pairs = np.sort((keys << 20 | records)[wanted[records]])
            once = pairs[np.diff(pairs, prepend=-1) != 0] >> 20
            starts = np.flatnonzero(np.diff(once, prepend=-1))
            counts = np.diff(starts, append=len(once))
            self.records.update(dict(zip(once[starts].tolist(), counts.tolist(), strict=True)))

        is_local = scan.tagged(*_LOCAL) & ~scan.tagged(local_field)
        listed = [scan.subfields([tag], codes) for tag, codes in _OTHERS.items()]
        found = np.concatenate([np.flatnonzero(is_local[scan.field]), *listed])
        found = found[wanted[owners[found]]]
        columns = of_subfield[found].tolist(), scan.values(found), owners[found].tolist()
        for key, value, _ in dict.fromkeys(zip(*columns, strict=True)):
            self.values[key][value] += 1

    def add(self, other: "Inventory") -> None:
        """In bounded memory: past the limits, only values already known are counted."""
        self.records.update(other.records)
        for key, counts in other.values.items():
            own = self.values[key]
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


def unpacked(key: int) -> Key:
    from .scan import FAMILIES

    tag = bytes(key >> shift & 255 for shift in (25, 17, 9)).decode("latin-1")
    code = chr(key & 255) if key & 256 else ""
    return Key(FAMILIES[key >> 33], tag, code if code.isascii() else f"{{{ord(code):02X}}}")


def _text(value: bytes) -> str:
    try:
        return marc8.decode(value) if ESCAPE_BYTE in value else value.decode()
    except UnicodeDecodeError:
        return marc8.decode(value)
