"""The rows of CSV and TSV, whatever the separator and in spite of stray quotation marks."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import IO

from ....mappings.errors import MarcferryError
from ...visible import from_text
from .limits import CUT_MARK, MIB, RECORD_BYTES
from .source import Source

SEPARATORS = (",", ";", "\t", "|")
_ROWS_ABOVE_HEADER = 50
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
STRAY_QUOTE = "#QUOTE!"
IsHeader = Callable[[list[str]], bool]


def separator_of(text: str, is_header: IsHeader) -> str | None:
    """The separator under which one of the first lines is the header."""
    for line in text.splitlines()[:_ROWS_ABOVE_HEADER]:
        readings = {
            s: next(csv.reader([line[:20_000].replace("\0", "")], delimiter=s), [])
            for s in SEPARATORS
        }
        for separator in sorted(readings, key=lambda s: -len(readings[s])):
            if is_header(readings[separator]):
                return separator
    return None


def csv_rows(
    spool: IO[bytes], encoding: str, is_header: IsHeader, source: Source, remedy: str
) -> Iterator[tuple[str, int, list[str]]]:
    separator = separator_of(source.head.decode(encoding, "replace"), is_header) or ","
    spool.seek(0)
    text = io.TextIOWrapper(
        spool, encoding, "surrogateescape" if encoding == "utf-8" else None, newline=""
    )
    csv.field_size_limit(max(csv.field_size_limit(), RECORD_BYTES))
    lines, start, width = _Lines(_bounded_lines(text)), 1, 0
    try:
        while (cells := _next_row(lines, separator, width)) is not None:
            width = width or (len(cells) if is_header(cells) else 0)
            yield "", start, [from_text(cell).rstrip("\x1a") for cell in cells]
            start += len(lines.taken)
    except UnicodeDecodeError:
        raise MarcferryError(f"{source.name} is neither UTF-8 nor Windows-1252. {remedy}") from None
    except csv.Error as error:
        # With the end of this row unknown, no reading of what follows can be trusted.
        raise MarcferryError(
            f"{source.name}, row {start}: a quotation mark is out of place ({error})."
        ) from None
    finally:
        if not spool.closed:
            text.detach()


def _bounded_lines(text: IO[str]) -> Iterator[str]:
    """Of an oversize line, only enough for its row to be rejected as such."""
    while line := text.readline(RECORD_BYTES + MIB):
        if len(line) == RECORD_BYTES + MIB and line[-1] not in "\r\n":
            while (rest := text.readline(MIB)) and rest[-1] not in "\r\n":
                pass
            line += f"{CUT_MARK.decode()}{rest[-1000:]}"
        yield line


class _Lines(Iterator[str]):
    """A file's lines, of which those taken for the current row can be put back."""

    def __init__(self, file: Iterator[str]) -> None:
        self._file, self._waiting = file, list[str]()
        self.taken: list[str] = []

    def __next__(self) -> str:
        line = self._waiting.pop() if self._waiting else next(self._file)
        self.taken.append(line)
        return line if len(self.taken) > 1 else line.removeprefix("\ufeff")  # of a joined file

    def keep_only_first(self) -> str:
        self._waiting += reversed(self.taken[1:])
        del self.taken[1:]
        return self.taken[0].rstrip("\r\n")


def _next_row(lines: _Lines, separator: str, width: int) -> list[str] | None:
    """One row. A stray quote stays within its line if that and the next are whole rows."""

    def are_rows(texts: list[str]) -> bool:
        return all(text.count(separator) + 1 >= width for text in texts if text.strip())

    lines.taken.clear()
    try:
        cells = next(csv.reader(lines, delimiter=separator, strict=True), None)
        # Two stray quotes can pair up, but no real cell has a row's worth of tabs on each line.
        if not (len(lines.taken) > 1 and separator == "\t" and width and are_rows(lines.taken)):
            return cells
    except csv.Error:
        following = next((line for line in chain(lines.taken[1:], lines) if line.strip()), "")
        if not are_rows([lines.taken[0], following]):
            raise
    line = lines.keep_only_first()
    cells = line.split(separator)
    # TSV is often written with no quoting at all, and then a quotation mark is text.
    if separator == "\t" and len(cells) == width and not any(map(_QUOTED.fullmatch, cells)):
        return cells
    return [f"{STRAY_QUOTE} {line}"]
