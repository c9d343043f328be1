"""Input files as chunks of raw records, and a raw record as MARC 21."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ...mappings.changes import Journal
from ...mappings.decisions import Decisions
from ...mappings.errors import MarcferryError, RecordError
from ...mappings.marc21.encoding import prevailing_encoding
from ...mappings.marc21.entry import Entry
from ...mappings.systems import system_named
from ..formats import format_named
from ..formats.base import Format, Frame, Reading
from ..formats.detect import prepare
from ..formats.files.archives import Archive, is_archive
from ..formats.files.compression import Unreadable
from ..formats.files.foreign import refuse_foreign
from ..formats.files.limits import MIB, LimitExceeded, naming
from ..formats.files.source import STANDARD_STREAM, Source
from .folders import files_in

CHUNK_RECORDS = 2000
CHUNK_BYTES = 2 * MIB
_SCREENED_TIMES = 2  # as large is a chunk of ISO 2709, over which the screen spreads its fixed cost
# Records go through each stage this many at a time, which keeps both its code and them in the
# processor's cache. One at a time takes a third longer.
AT_A_TIME = 64

# These may quote records, or be taken for one when the format is named.
_DOCUMENTATION = re.compile(r"(?:.*[/\\])?(?:readme|licen[cs]e)(?:\.(?:txt|md|rst|html?))?", re.I)

_T = TypeVar("_T")


class Chunk(NamedTuple):
    """Raw records that travel together to a worker."""

    source: str
    format: str
    first: int  # the number of its first record in the run
    frames: list[Frame]
    prevailing: str = ""  # the encoding of its file
    taken: Mapping[str, Any] = {}  # the barcodes in it that earlier chunks have, and who has each

    def part(self, start: int, end: int) -> "Chunk":
        return self._replace(first=self.first + start, frames=self.frames[start:end])

    def place(self, frame: Frame) -> str:
        return f"{format_named(self.format).unit} {frame[0]}"


class Read(NamedTuple):
    """What was learned of an input by reading it."""

    file: str
    format: str
    records: int
    sha256: str  # of the file as it is on disk, or of the member as it would be


class Inputs:
    """Files, archives and folders, of any formats, as one numbered stream of records."""

    def __init__(
        self,
        paths: Sequence[str | Path],
        format: str | None,
        reading: Reading,
        own: Sequence[str | Path] = (),
    ) -> None:
        """`own` are the command's other files, which are no input even if a folder holds them."""
        self._paths, self._format, self.reading, self._own = paths, format, reading, own
        self.read: list[Read] = []
        self.notes: list[str] = []
        self.position = 0  # bytes so far, for showing progress
        self._number = 1
        self._first_with: dict[str, Read] = {}  # by checksum

    @property
    def unread(self) -> list[str]:
        """The notes that name a member of an archive or folder as left out."""
        return [note for note in self.notes if " was not read: " in note]

    def each_alone(self) -> list["Inputs"]:
        return [Inputs([path], self._format, self.reading, self._own) for path in self._paths]

    def chunks(self) -> Iterator[Chunk]:
        for path in self._paths:
            reads, notes = len(self.read), len(self.notes)
            if str(path) != STANDARD_STREAM and Path(path).is_dir():
                for file in files_in(Path(path), self._own, self.notes):
                    yield from self._of_file(file, is_member=True)
            else:
                yield from self._of_file(path, is_member=False)
            if len(self.read) == reads:
                name = "Standard input" if str(path) == STANDARD_STREAM else path
                said = [f"{name} holds no file that marcferry reads", *self.notes[notes:][:10]]
                raise MarcferryError(" ".join(f"{sentence}." for sentence in said))

    def _of_file(self, path: str | Path, *, is_member: bool) -> Iterator[Chunk]:
        start = self.position
        with closing(Source(path)) as file:
            packed = is_archive(file)
            for source in Archive(file, self.notes).sources() if packed else [file]:
                for chunk in self._of_source(source, is_member=is_member or packed):
                    self.position = start + file.position
                    yield chunk
            self.position = start + file.position

    def _of_source(self, source: Source, *, is_member: bool) -> Iterator[Chunk]:
        with naming(source.name):
            if not (opened := self._open_member(source) if is_member else self._open(source)):
                return
            (found, all_frames), first = opened, self._number
            prevailing = prevailing_encoding(source.head)
            times = _SCREENED_TIMES if found.name == "marc" else 1
            most = times * CHUNK_RECORDS, times * CHUNK_BYTES
            for frames in batched(all_frames, _frame_size, *most):
                yield Chunk(source.name, found.name, self._number, frames, prevailing)
                self._number += len(frames)
        read = Read(source.name, found.name, self._number - first, source.sha256)
        if not read.records:
            source.note("it holds no records")
        elif (earlier := self._first_with.setdefault(read.sha256, read)) is not read:
            also = "" if earlier.file == read.file else f" (it is the same as {earlier.file})"
            source.note(f"this input is given twice{also}, so its records were read twice")
        self.read.append(read)
        self.notes += dict.fromkeys(source.notes)

    def _open(self, source: Source) -> tuple[Format, Iterator[Frame]]:
        refuse_foreign(source)
        found = prepare(source, self._format, self.reading)
        frames = found.frames(source, self.reading)
        if source.head.startswith(b"PK"):  # only its sheets tell whether a workbook is a table
            frames = chain(list(islice(frames, 1)), frames)
        return found, frames

    def _open_member(self, source: Source) -> tuple[Format, Iterator[Frame]] | None:
        """What lies beside the records in an archive or folder is named, and the run goes on."""
        if _DOCUMENTATION.fullmatch(source.name):
            self.notes.append(f"{source.name} was not read: its name says it is documentation")
            return None
        try:
            return self._open(source)
        except (Unreadable, LimitExceeded):
            raise
        except MarcferryError as error:
            why = str(error).replace(source.name, "this file", 1).removesuffix(".")
            self.notes.append(f"{source.name} was not read: {why[0].lower()}{why[1:]}")
            return None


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

    def parse(self, data: bytes, number: int = 0) -> tuple[Any, Journal]:
        """`number` is the record's in the run, which a decision may name."""
        journal = Journal(self.decisions.for_record(number))
        return self.format.read(data, self.reading, journal), journal

    def entries(self, data: bytes, number: int = 0) -> list[Entry]:
        """A frame's MARC records as read, before any rule."""
        record, journal = self.parse(data, number)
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
