"""Rows from CSV, TSV or Excel, as a spreadsheet really saves them."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryFile
from typing import NamedTuple

from ....mappings.errors import MarcferryError
from ....mappings.marc21.charsets.utf8 import tally
from .delimited import STRAY_QUOTE, IsHeader, csv_rows
from .excel import NO_RESULT, workbook_rows
from .source import Source
from .text import is_partly_utf8

_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#SPILL!", "#VALUE!")
_ROUNDED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")


class TableRow(NamedTuple):
    sheet: str
    number: int
    header: list[str]
    cells: list[str]


def loss_in(cell: str) -> str:
    """What a cell holds in place of its value, and the remedy; empty if it holds its value.

    What cannot be read is marked in its cell, so that a rejected row stays so until it is mended.
    """
    if cell.startswith(NO_RESULT):
        return "a formula with no saved result. Open the workbook in a spreadsheet and save it"
    if cell.startswith(STRAY_QUOTE):
        return "the whole row, as a quotation mark is out of place. Mend it in the file"
    if cell in _ERRORS:
        return f"the spreadsheet error {cell}. Type the value again"
    if _ROUNDED.fullmatch(cell):
        return f"{cell}, a number that has lost digits. Format it as text and type it again"
    return ""


@contextmanager
def open_table(
    source: Source,
    is_header: IsHeader,
    expected: str,
    remedy: str = "Name its encoding with --encoding.",
    *,
    keeps_bad_bytes: bool = False,
) -> Iterator[Callable[[], Iterator[TableRow]]]:
    """A function that gives the rows under each header. It can be called more than once.

    With `keeps_bad_bytes`, the stray bytes of a file that is mostly UTF-8 come as surrogates.
    """
    with TemporaryFile() as spool:
        decoder, encoding = codecs.getincrementaldecoder("utf-8")(), "utf-8"
        is_workbook = source.head.startswith(b"PK\x03\x04")
        for block in source.blocks():
            spool.write(block)
            try:
                decoder.decode(b"" if is_workbook else block)
            except UnicodeDecodeError:
                encoding = "cp1252"
        if is_workbook:
            yield lambda: _under_headers(
                workbook_rows(spool, source.name), is_header, source, expected
            )
            return
        if keeps_bad_bytes and is_partly_utf8(source.head) and tally(source.head).is_mostly_sound:
            encoding = "utf-8"
        if encoding != "utf-8":
            if is_partly_utf8(source.head):
                raise MarcferryError(f"{source.name} is not UTF-8 throughout. {remedy}")
            source.note("it is not UTF-8 and was read as Windows-1252. --encoding can name another")
        yield lambda: _under_headers(
            csv_rows(spool, encoding, is_header, source, remedy), is_header, source, expected
        )


def _under_headers(
    rows: Iterator[tuple[str, int, list[str]]], is_header: IsHeader, source: Source, expected: str
) -> Iterator[TableRow]:
    headers: dict[str, list[str]] = {}
    sheets = {}
    for sheet, number, cells in rows:
        if not any(cell.strip() for cell in cells):
            continue
        sheets[sheet] = True
        names = [cell.strip() for cell in cells]
        if sheet not in headers and is_header(cells):
            headers[sheet] = names
        elif sheet not in headers:
            if sum(map(bool, names)) > 2 and len(source.notes) < 10:  # more than a title
                source.note(f"row {number} stands above the header and was passed over")
        elif names != headers[sheet]:
            yield TableRow(sheet, number, headers[sheet], cells)
    if not headers:
        raise MarcferryError(f"{source.name} has no row that names the columns ({expected}).")
    for sheet in sheets.keys() - headers.keys():
        source.note(f'the sheet "{sheet}" has no header row and was passed over')
