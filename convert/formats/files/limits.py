"""Limits on input, far above anything real. Past one, the input is refused at once."""

from collections.abc import Iterator
from contextlib import contextmanager

from ....mappings.errors import MarcferryError

MIB = 1 << 20
RECORD_BYTES = 16 * MIB
NESTING = 64
WORKBOOK_BYTES = 512 * MIB  # once unpacked
WORKBOOK_STRINGS_BYTES = 64 * MIB  # the shared strings, which are held in memory


class LimitExceeded(MarcferryError):
    """The input is refused. Whoever catches this adds the file's name."""


def too_long(place: str) -> LimitExceeded:
    return LimitExceeded(
        f"no record ends within {RECORD_BYTES // MIB} MiB of {place}, which is the limit for one "
        "record. If the format was misjudged, name it with --from"
    )


def too_deep(language: str) -> LimitExceeded:
    return LimitExceeded(f"the {language} is nested more than {NESTING} levels deep, the limit")


@contextmanager
def naming(file: str) -> Iterator[None]:
    try:
        yield
    except LimitExceeded as error:
        raise MarcferryError(f"{file} is refused: {error}.") from None
