"""Cutting a text source into frames."""

import re
from collections.abc import Iterable, Iterator
from typing import Protocol

from ..base import NOTHING, Frame
from .limits import HELD_BYTES, RECORD_BYTES, SEARCH_BYTES, shortened, too_long
from .source import Source

_LOOKAHEAD = 1024  # a boundary is not judged until this much has been seen beyond it


class Finder(Protocol):
    """A pattern, or something that finds its matches sooner."""

    def finditer(self, data: bytes, at: int, /) -> Iterator[re.Match[bytes]]: ...


def pieces(source: Source, start: Finder, *, count_lines: bool = True) -> Iterator[Frame]:
    """Cut a source before each match of `start`. Only an oversize piece loses any bytes."""
    buffer, scanned, place = b"", 1, int(count_lines)
    cut_bytes = cut_lines = 0  # of the piece in the buffer
    blocks, is_first = source.blocks(), True
    while True:
        block = next(blocks, None)
        buffer += block or b""
        horizon, begin = len(buffer) - (0 if block is None else _LOOKAHEAD), 0
        for found in start.finditer(buffer, scanned):
            if found.start() >= horizon:
                break
            piece, begin = buffer[begin : found.start()], found.start()
            yield place, piece
            place += piece.count(b"\n") + cut_lines if count_lines else len(piece) + cut_bytes
            cut_bytes = cut_lines = 0
        buffer, scanned, is_first = buffer[begin:], max(horizon - begin, 1), is_first and not begin
        if len(buffer) > HELD_BYTES:
            whole, buffer = buffer, shortened(buffer)
            cut_bytes += len(whole) - len(buffer)
            cut_lines += whole.count(b"\n", RECORD_BYTES) - buffer.count(b"\n", RECORD_BYTES)
            scanned -= len(whole) - len(buffer)
        if cut_bytes > SEARCH_BYTES or (block is None and is_first and len(buffer) > RECORD_BYTES):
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
        if not begun and len(data) <= RECORD_BYTES:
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
