"""What the targets' screens share. Nothing here imports numpy, which a scan brings with it."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from ...kinds import KINDS

if TYPE_CHECKING:
    from ...marc21.scan import Column, Mask, Scan


def having(scan: "Scan", *tags: str) -> "Mask":
    return scan.records_with(scan.tagged(*tags))


def of_kinds(scan: "Scan", kinds: Collection[str]) -> "Mask":
    bits = sum(1 << index for index, kind in enumerate(KINDS) if kind in kinds)
    mask: Mask = (bits >> scan.kind.astype(int) & 1).astype(bool)
    return mask


def among(column: "Column", characters: str) -> "Mask":
    """Which of a column of bytes are among these characters."""
    from ...marc21.scan import byte_table

    return byte_table(characters).take(column)
