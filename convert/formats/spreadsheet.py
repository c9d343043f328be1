"""Rows from CSV, TSV or Excel, as a spreadsheet really saves them."""

import codecs
import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple

from ...mappings.errors import MarcferryError
from .base import is_partly_utf8
from .limits import (
    MIB,
    RECORD_BYTES,
    WORKBOOK_BYTES,
    WORKBOOK_STRINGS_BYTES,
    LimitExceeded,
    too_long,
)
from .source import Source

SEPARATORS = (",", ";", "\t", "|")
_ROWS_ABOVE_HEADER = 50
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')
_FORMULA_ELEMENT = re.compile(rb"[<:]f[\s>/]")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_FORMAT_PART = re.compile(r'[-0 ]|"[^"]*"|\\.')
_EXACT_DIGITS = 15  # a spreadsheet keeps no more of a number

# What cannot be read is marked in its cell, so that a rejected row is not read until it is mended.
STRAY_QUOTE = "#QUOTE!"
_NO_RESULT = "#FORMULA!"
_ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#SPILL!", "#VALUE!")
_ROUNDED = re.compile(r"[0-9][.,][0-9]+E\+[0-9]{2}")

IsHeader = Callable[[list[str]], bool]


class Row(NamedTuple):
    sheet: str
    number: int
    header: list[str]
    cells: list[str]


def as_text(cell: str) -> str:
    """A CSV cell that no spreadsheet will take for a formula."""
    return "'" + cell if _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def loss_in(cell: str) -> str:
    """What a cell holds in place of its value, and the remedy; empty if it holds its value."""
    if cell.startswith(_NO_RESULT):
        return "a formula with no saved result. Open the workbook in a spreadsheet and save it"
    if cell.startswith(STRAY_QUOTE):
        return "the whole row, as a quotation mark is out of place. Mend it in the file"
    if cell in _ERRORS:
        return f"the spreadsheet error {cell}. Type the value again"
    if _ROUNDED.fullmatch(cell):
        return f"{cell}, a number that has lost digits. Format it as text and type it again"
    return ""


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


@contextmanager
def open_table(
    source: Source,
    is_header: IsHeader,
    expected: str,
    remedy: str = "Name its encoding with --encoding.",
) -> Iterator[Callable[[], Iterator[Row]]]:
    """A function that gives the rows under each header. It can be called more than once."""
    with TemporaryFile() as spool:
        decoder, encoding, line = codecs.getincrementaldecoder("utf-8")(), "utf-8", 0
        is_workbook = source.head.startswith(b"PK\x03\x04")
        for block in source.blocks():
            spool.write(block)
            line = 0 if is_workbook or b"\n" in block else line + len(block)
            if line > RECORD_BYTES:
                raise too_long("the last line end")
            try:
                decoder.decode(b"" if is_workbook else block)
            except UnicodeDecodeError:
                encoding = "cp1252"
        if is_workbook:
            yield lambda: _under_headers(
                _workbook_rows(spool, source.name), is_header, source, expected
            )
            return
        if encoding != "utf-8":
            if is_partly_utf8(source.head):
                raise MarcferryError(f"{source.name} is not UTF-8 throughout. {remedy}")
            source.note("it is not UTF-8 and was read as Windows-1252. --encoding can name another")
        yield lambda: _under_headers(
            _csv_rows(spool, encoding, is_header, source, remedy), is_header, source, expected
        )


def _under_headers(
    rows: Iterator[tuple[str, int, list[str]]], is_header: IsHeader, source: Source, expected: str
) -> Iterator[Row]:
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
            yield Row(sheet, number, headers[sheet], cells)
    if not headers:
        raise MarcferryError(f"{source.name} has no row that names the columns ({expected}).")
    for sheet in sheets.keys() - headers.keys():
        source.note(f'the sheet "{sheet}" has no header row and was passed over')


def _csv_rows(
    spool: IO[bytes], encoding: str, is_header: IsHeader, source: Source, remedy: str
) -> Iterator[tuple[str, int, list[str]]]:
    separator = separator_of(source.head.decode(encoding, "replace"), is_header) or ","
    spool.seek(0)
    text = io.TextIOWrapper(spool, encoding, newline="")
    csv.field_size_limit(max(csv.field_size_limit(), RECORD_BYTES))
    lines, start, width = _Lines(text), 1, 0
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


def _workbook_rows(spool: IO[bytes], name: str) -> Iterator[tuple[str, int, list[str]]]:
    try:
        archive = zipfile.ZipFile(spool)
        _check_unpacked_size(archive)
        with warnings.catch_warnings(action="ignore"):
            results = _sheet_rows(spool, data_only=True)
            # openpyxl gives a cell's result or its formula, so both take two readings.
            formulas = _sheet_rows(spool, data_only=False) if _has_formulas(archive) else None
            for sheet, number, cells in results:
                typed = next(formulas)[2] if formulas else cells
                yield sheet, number, list(map(_cell_text, cells, typed))
    except MarcferryError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise MarcferryError(
            f"{name} is not an Excel workbook that can be read: {error}."
        ) from None


def _sheet_rows(spool: IO[bytes], *, data_only: bool) -> Iterator[tuple[str, int, Any]]:
    from openpyxl.reader.excel import ExcelReader

    class Reader(ExcelReader):
        def read_strings(self) -> None:
            # openpyxl would strip every x005F_, after which an escape cannot be told from text.
            self.shared_strings = list(_shared_strings(self))

    reader = Reader(spool, read_only=True, data_only=data_only)
    reader.read()
    for sheet in reader.wb.worksheets:
        sheet.reset_dimensions()
        for number, cells in enumerate(sheet.iter_rows(), 1):
            yield sheet.title, number, cells


def _shared_strings(reader: Any) -> Iterator[str]:
    from xml.etree.ElementTree import iterparse

    from openpyxl.xml.constants import SHARED_STRINGS

    if part := reader.package.find(SHARED_STRINGS):
        with reader.archive.open(part.PartName[1:]) as file:
            for _, node in iterparse(file):
                if node.tag.endswith("}si"):
                    runs = node.findall("{*}t") + node.findall("{*}r/{*}t")
                    yield "".join(run.text or "" for run in runs)
                    node.clear()


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        with archive.open(name) as part:
            block = b""
            while more := part.read(MIB):
                block = block[-2:] + more
                if _FORMULA_ELEMENT.search(block):
                    return True
    return False


def _check_unpacked_size(archive: zipfile.ZipFile) -> None:
    # All but the worksheets are loaded whole.
    sizes = {part.filename: part.file_size for part in archive.infolist()}
    in_memory = sum(size for name, size in sizes.items() if "/worksheets/" not in name)
    if sum(sizes.values()) > WORKBOOK_BYTES or in_memory > WORKBOOK_STRINGS_BYTES:
        raise LimitExceeded(
            f"unpacked, the workbook is past the limit of {WORKBOOK_BYTES // MIB} MiB in all or "
            f"{WORKBOOK_STRINGS_BYTES // MIB} MiB of text. Save it as CSV"
        )


def _cell_text(cell: Any, typed: Any) -> str:
    match value := cell.value:
        # An empty result is saved with the type "str".
        case None if typed.data_type == "f" and cell.data_type != "str":
            return f"{_NO_RESULT} {getattr(typed.value, 'text', typed.value)}"
        case None:
            return ""
        case str():
            return _unescaped(value)
        case datetime.datetime() if value.time() == datetime.time():
            return value.date().isoformat()
        case float() if value >= 10**_EXACT_DIGITS:
            return f"{value:.{_EXACT_DIGITS - 1}E}"
        case int() | float() if cell.data_type == "n" and value == int(value):
            return _as_formatted(int(value), cell.number_format)
    return str(value)


def _unescaped(text: str) -> str:
    """A workbook spells a carriage return _x000D_, and so any UTF-16 unit."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _as_formatted(number: int, number_format: str) -> str:
    """A whole number as a format such as 0000000 or "ABC"0000 shows it."""
    pattern = number_format.partition(";")[0].lstrip("#")
    parts = _FORMAT_PART.findall(pattern)
    if number < 0 or parts.count("0") < 2 or "".join(parts) != pattern:
        return str(number)
    digits = str(number).zfill(parts.count("0"))
    first = len(digits) - parts.count("0") + 1  # the first place takes any digits to spare
    places = iter([digits[:first], *digits[first:]])
    return "".join(
        next(places) if part == "0" else part[1:-1] if part[0] == '"' else part[-1]
        for part in parts
    )
