"""Input files as chunks of raw records, and a raw record as MARC 21."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ...mappings.changes import Journal
from ...mappings.decisions import Decisions
from ...mappings.errors import RecordError
from ...mappings.marc21.encoding import prevailing_encoding
from ...mappings.marc21.entry import Entry
from ...mappings.systems import system_named
from ..formats import format_named
from ..formats.base import Frame, Reading
from ..formats.detect import prepare
from ..formats.files.limits import MIB, naming
from ..formats.files.source import Source

CHUNK_RECORDS = 2000
CHUNK_BYTES = 2 * MIB
# Records go through each stage this many at a time, which keeps both its code and them in the
# processor's cache. One at a time takes a third longer.
AT_A_TIME = 64

_T = TypeVar("_T")


class Chunk(NamedTuple):
    """Raw records that travel together to a worker."""

    source: str
    format: str
    first: int  # the number of its first record in the run
    frames: list[Frame]
    prevailing: str = ""  # the encoding of its file

    def part(self, start: int, end: int) -> "Chunk":
        return self._replace(first=self.first + start, frames=self.frames[start:end])

    def place(self, frame: Frame) -> str:
        return f"{format_named(self.format).unit} {frame[0]}"


class Read(NamedTuple):
    """What was learned of an input by reading it."""

    file: str
    format: str
    records: int
    sha256: str


class Inputs:
    """Several files, of any formats, as one numbered stream of records."""

    def __init__(self, paths: Sequence[str | Path], format: str | None, reading: Reading) -> None:
        self._paths, self._format, self.reading = paths, format, reading
        self.read: list[Read] = []
        self.notes: list[str] = []
        self.position = 0  # bytes so far, for showing progress

    def chunks(self) -> Iterator[Chunk]:
        number = 1
        for path in self._paths:
            with closing(Source(path)) as source, naming(source.name):
                found = prepare(source, self._format, self.reading)
                prevailing = prevailing_encoding(source.head)
                first, start = number, self.position
                all_frames = found.frames(source, self.reading)
                for frames in batched(all_frames, _frame_size, CHUNK_RECORDS, CHUNK_BYTES):
                    self.position = start + source.position
                    yield Chunk(source.name, found.name, number, frames, prevailing)
                    number += len(frames)
                if number == first:
                    source.note("it holds no records")
                self.read.append(Read(source.name, found.name, number - first, source.sha256))
                self.notes += dict.fromkeys(source.notes)


def _frame_size(frame: Frame) -> int:
    return len(frame[1])


def batched(
    items: Iterable[_T], size_of: Callable[[_T], int], most_items: int, most_bytes: int
) -> Iterator[list[_T]]:
    """Items in lists for a worker, each ended by whichever bound it reaches first."""
    batch, size = [], 0
    for item in items:
        batch.append(item)
        size += size_of(item)
        if size >= most_bytes or len(batch) >= most_items:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


class Parser:
    """Turns the frames of a chunk into records."""

    def __init__(self, chunk: Chunk, reading: Reading, decisions: Decisions) -> None:
        self.format, self.decisions = format_named(chunk.format), decisions
        self.reading = reading._replace(prevailing=chunk.prevailing)
        self.system = system_named(self.format.system)

    def parse(self, data: bytes) -> tuple[Any, Journal]:
        journal = Journal(self.decisions)
        return self.format.parse(data, self.reading, journal), journal

    def entries(self, data: bytes) -> list[Entry]:
        """A frame's MARC records as read, before any rule."""
        record, journal = self.parse(data)
        try:
            return self.system.to_marc(record, self.reading.site, journal)
        except RecordError as error:
            error.record_id = self.system.id_of(record)
            raise


def describe(file: str, number: int, record_id: str, place: str, cause: str) -> str:
    """Where and what: the form of every message about one record."""
    return f"{file}: record {number}{f' ({record_id})' if record_id else ''}, {place}: {cause}."


def cause_of(error: Exception) -> str:
    if isinstance(error, RecordError):
        return str(error)
    return f"marcferry met an unexpected fault in it ({error!r}). Please report this"
