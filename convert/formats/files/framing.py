"""Cutting a text source into frames."""

import re
from collections.abc import Iterable, Iterator

from ..base import NOTHING, Frame
from .limits import RECORD_BYTES, too_long
from .source import Source

_LOOKAHEAD = 1024  # a boundary is not judged until this much has been seen beyond it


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
