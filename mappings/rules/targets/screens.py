"""What the targets' screens share. Nothing here imports numpy, which a scan brings with it."""

import re
from collections.abc import Callable, Collection, Iterable
from functools import cache
from typing import TYPE_CHECKING

from ...kinds import KINDS
from ...marc21.record import Record

if TYPE_CHECKING:
    from ...marc21.scan import Column, Mask, Scan


def tagged(record: Record, tags: Iterable[str]) -> list[int]:
    """The indexes of the fields that `Scan.tagged` would find: X is any digit."""
    return [found.start() // 4 for found in _any_of(*tags).finditer(record.tagline)]


@cache
def _any_of(*tags: str) -> re.Pattern[str]:
    return re.compile("|".join(tags).replace("X", "[0-9]"))


def having(scan: "Scan", *tags: str) -> "Mask":
    return scan.records_with(scan.tagged(*tags))


def where(scan: "Scan", fields: "Mask", test: Callable[[bytes], object]) -> "Mask":
    """The records in which any of these fields passes a test."""
    [found] = fields.nonzero()
    texts = scan.texts(scan.start[found], scan.end[found])
    return scan.records_with(found[[at for at, text in enumerate(texts) if test(text)]])


def of_kinds(scan: "Scan", kinds: Collection[str]) -> "Mask":
    bits = sum(1 << index for index, kind in enumerate(KINDS) if kind in kinds)
    mask: Mask = (bits >> scan.kind.astype(int) & 1).astype(bool)
    return mask


def among(column: "Column", characters: str) -> "Mask":
    """Which of a column of bytes are among these characters."""
    from ...marc21.scan import byte_table

    return byte_table(characters).take(column)
