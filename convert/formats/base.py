"""What a serialization provides."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...mappings.changes import Journal
from ...mappings.marc21.record import Record
from ...mappings.site import Site
from .files.foreign import reject_unimarc
from .files.limits import RECORD_BYTES, oversize
from .files.source import Source

Frame = tuple[int, bytes]  # where a record starts, and its raw bytes

NOTHING = b" \t\r\n\f\x1a\x00"


class Reading(NamedTuple):
    site: Site
    encoding: str | None = None  # as the user stated it
    prevailing: str = ""  # the encoding that the file at hand shows, if it shows one


def _read_only(_record: Any, _number: int, _journal: Journal) -> bytes:
    raise NotImplementedError("output_format offers only formats that can be written")


@dataclass(frozen=True)
class Format:
    """A serialization.

    `frames` only finds where records begin, quickly and whatever their state. `parse` makes one of
    them a record of `system`, possibly in another process, or raises RecordError.
    """

    name: str
    system: str
    suffix: str  # of the file in which rejected records are kept
    frames: Callable[[Source, Reading], Iterator[Frame]]
    parse: Callable[[bytes, Reading, Journal], Any]
    write: Callable[[Any, int, Journal], bytes] = _read_only  # given the record's number too
    unit: str = "line"
    opening: bytes = b""
    separator: bytes = b""
    closing: bytes = b""

    def read(self, data: bytes, reading: Reading, journal: Journal) -> Any:
        """`parse`, with the checks that every format shares."""
        if len(data) > RECORD_BYTES:
            raise oversize(data)
        record = self.parse(data, reading, journal)
        if isinstance(record, Record):
            reject_unimarc(record)
        return record
