"""Limits on input, far above anything real. Past one, a record or its file is refused."""

from collections.abc import Iterator
from contextlib import contextmanager

from ....mappings.errors import MarcferryError, RecordError

MIB = 1 << 20
RECORD_BYTES = 16 * MIB
HELD_BYTES = RECORD_BYTES + 4 * MIB  # a record that grows past this is `shortened`
SEARCH_BYTES = 512 * MIB  # how far the end of an oversize record is looked for
NESTING = 64
ARCHIVE_DEPTH = 3
EXPANSION = 200  # times the packed size, beyond the first FREE_BYTES
FREE_BYTES = 32 * MIB
WORKBOOK_BYTES = 512 * MIB  # once unpacked
WORKBOOK_STRINGS_BYTES = 64 * MIB  # the shared strings, which are held in memory

CUT_MARK = b" [marcferry left out the middle of this record] "
_MARGIN = 64 * 1024


class LimitExceeded(MarcferryError):
    """The input is refused. Whoever catches this adds the file's name."""


def too_long(place: str) -> LimitExceeded:
    return LimitExceeded(
        f"no record ends within {RECORD_BYTES // MIB} MiB of {place}, which is the limit for one "
        "record. If the format was misjudged, name it with --from"
    )


def shortened(record: bytes) -> bytes:
    """An oversize record's start and end. It stays oversize, so it is never taken for whole."""
    return record[: RECORD_BYTES + _MARGIN] + CUT_MARK + record[-_MARGIN:]


def oversize(record: bytes) -> RecordError:
    limit = f"{RECORD_BYTES // MIB} MiB"
    kept = f", and only its first {limit} and its end are kept" if CUT_MARK in record else ""
    return RecordError(f"it is longer than {limit}, the limit for one record{kept}")


def check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > FREE_BYTES + EXPANSION * packed:
        raise LimitExceeded(
            f"it unpacks to more than {EXPANSION} times its size, the limit, as a decompression "
            "bomb does. If you trust it, unpack it first"
        )


def too_deep(language: str) -> LimitExceeded:
    return LimitExceeded(f"the {language} is nested more than {NESTING} levels deep, the limit")


@contextmanager
def naming(file: str) -> Iterator[None]:
    try:
        yield
    except LimitExceeded as error:
        raise MarcferryError(f"{file} is refused: {error}.") from None
