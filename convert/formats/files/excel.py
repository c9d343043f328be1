"""The rows of an Excel workbook, each cell as the text that it shows."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import IO, Any

from ....mappings.errors import MarcferryError
from .limits import MIB, WORKBOOK_BYTES, WORKBOOK_STRINGS_BYTES, LimitExceeded

_FORMULA_ELEMENT = re.compile(rb"[<:]f[\s>/]")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_FORMAT_PART = re.compile(r'[-0 ]|"[^"]*"|\\.')
_EXACT_DIGITS = 15  # a spreadsheet keeps no more of a number
NO_RESULT = "#FORMULA!"


def workbook_rows(spool: IO[bytes], name: str) -> Iterator[tuple[str, int, list[str]]]:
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
            return f"{NO_RESULT} {getattr(typed.value, 'text', typed.value)}"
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
