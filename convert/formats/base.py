"""What a serialization provides, and the framing and decoding that the text ones share."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...mappings.changes import Journal, Place
from ...mappings.errors import RecordError
from ...mappings.site import Site
from .files.limits import RECORD_BYTES, too_long
from .files.source import Source

Frame = tuple[int, bytes]  # where a record starts, and its raw bytes

LINE_END = re.compile(r"\r\n|\r|\n")
_LOOKAHEAD = 1024  # a boundary is not judged until this much has been seen beyond it
NOTHING = b" \t\r\n\f\x1a\x00"


class Reading(NamedTuple):
    site: Site
    encoding: str | None = None  # as the user stated it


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


def pieces(
    source: Source, start: re.Pattern[bytes], *, count_lines: bool = True
) -> Iterator[Frame]:
    """Cut a source before each match of `start`. Every byte lands in one piece."""
    buffer, scanned, place = b"", 1, int(count_lines)
    blocks = source.blocks()
    while True:
        block = next(blocks, None)
        buffer += block or b""
        horizon, begin = len(buffer) - (0 if block is None else _LOOKAHEAD), 0
        for found in start.finditer(buffer, scanned):
            if found.start() >= horizon:
                break
            piece, begin = buffer[begin : found.start()], found.start()
            yield place, piece
            place += piece.count(b"\n") if count_lines else len(piece)
        buffer, scanned = buffer[begin:], max(horizon - begin, 1)
        if len(buffer) > RECORD_BYTES:
            raise too_long(f"{'line' if count_lines else 'byte'} {place}")
        if block is None:
            yield place, buffer
            return


def after_preamble(
    frames: Iterable[Frame], content: re.Pattern[bytes], source: Source
) -> Iterator[Frame]:
    """Pass over empty pieces, and over the lines before the first that has `content`."""
    begun = False
    for line, data in frames:
        if not begun:
            found = content.search(data)
            cut = data.rfind(b"\n", 0, found.start()) + 1 if found else len(data)
            if passed := data[:cut].strip(NOTHING):
                note_passed_over(source, line, passed)
            line, data, begun = line + data.count(b"\n", 0, cut), data[cut:], bool(found)
        if data.strip(NOTHING):
            yield line, data


def note_passed_over(source: Source, line: int, text: bytes) -> None:
    if len(source.notes) < 10:
        excerpt = " ".join(text[:200].decode("utf-8", "replace").split())[:60]
        source.note(
            f'text from line {line} is no part of a record and was passed over: "{excerpt}"'
        )


def is_partly_utf8(data: bytes) -> bool:
    return not data.decode("utf-8", "ignore").isascii()


def decode_text(data: bytes, reading: Reading, journal: Journal) -> str:
    """A record's bytes as UTF-8 or, if they are nothing like it, as Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        fault = f"byte {data[error.start]:02X} is not UTF-8"
    if reading.encoding is None and not is_partly_utf8(data):
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            pass
        else:
            why = (
                "The record is not UTF-8 and was read as Windows-1252. --encoding can name another."
            )
            journal.offer(
                "encoding.code-page", Place("LDR", "", "Encoding"), "cp1252", "utf-8", why
            )
            return text
    raise RecordError(f"{fault}. If the file has another encoding, name it with --encoding")


def lines_of(text: str) -> list[str]:
    """The lines that hold anything. U+0085 and U+2028 are data, not line ends."""
    lines = LINE_END.split(text) if "\r" in text else text.split("\n")
    if "\f" in text or "\x1a" in text or "\ufeff" in text:
        lines = [line.lstrip("\f\ufeff").rstrip("\f\x1a") for line in lines]
    return [line for line in lines if line and not line.isspace()]


def excerpt(text: str) -> str:
    return f'"{text[:40]}{"..." if len(text) > 40 else ""}"'
