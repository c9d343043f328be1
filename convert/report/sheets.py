"""Tables as an Excel file. XlsxWriter lays out the sheets, and their rows are streamed into them.

It would take longer over a cell than a run takes over a record. Every text is written as a string
in a cell formatted as text, so that Excel makes neither a number nor a formula of it.
"""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from html import escape
from itertools import islice
from pathlib import Path
from string import ascii_uppercase
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter import Workbook

from ..visible import visible

Cells = list[str | int]

_LONGEST_CELL = 32_000
_ROWS_A_WRITE = 100
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x0041_ as A


class Sheet(NamedTuple):
    name: str
    columns: dict[str, int]  # their titles and widths
    rows: Iterable[Cells]
    length: int
    choices: Sequence[str] = ()  # that the first column offers

    @classmethod
    def of(
        cls, name: str, columns: dict[str, int], rows: Iterable[Cells], choices: Sequence[str] = ()
    ) -> "Sheet":
        """One that is short enough to be held."""
        held = list(rows)
        return cls(name, columns, held, len(held), choices)


def write_sheets(path: Path, sheets: Sequence[Sheet]) -> None:
    empty = io.BytesIO()
    with Workbook(empty, {"in_memory": True}) as book:
        for sheet in sheets:
            _lay_out(book, sheet)
    unfilled = {f"xl/worksheets/sheet{n}.xml": sheet for n, sheet in enumerate(sheets, 1)}
    with ZipFile(empty) as layout, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in layout.namelist():
            with archive.open(name, "w") as part:
                xml, own = layout.read(name), unfilled.pop(name, None)
                part.writelines(_filled(xml, own) if own and own.length else [xml])
    if unfilled:
        raise RuntimeError(f"XlsxWriter made no {', '.join(unfilled)}")


def _lay_out(book: Any, sheet: Sheet) -> None:
    """Add a sheet with its headings, and an empty figure where its last row will be."""
    page, decides, last = book.add_worksheet(sheet.name), bool(sheet.choices), sheet.length
    text = book.add_format({"num_format": "@", "valign": "top", "text_wrap": not decides})
    figure = book.add_format(
        {"num_format": "#,##0", "valign": "top", "align": "right" if decides else "left"}
    )
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EDEAE3"})
    for column, (title, width) in enumerate(sheet.columns.items()):
        page.set_column(column, column, width + 2, text)
        page.write_string(0, column, title, heading)
    page.freeze_panes(1, int(decides))
    if last:
        page.write_blank(last, 0, None, figure)
    if last and decides:
        page.autofilter(0, 0, last, len(sheet.columns) - 1)
        page.data_validation(1, 0, last, 0, {"validate": "list", "source": list(sheet.choices)})


def _filled(xml: bytes, sheet: Sheet) -> Iterator[bytes]:
    """The XML of a sheet as laid out, with its rows under the headings."""
    start, end = xml.index(b"</row>") + len(b"</row>"), xml.index(b"</sheetData>")
    text_style = re.findall(rb'<col [^>]*style="(\d+)"', xml)[0]
    [figure_style] = re.findall(rb'<c [^>]*s="(\d+)"', xml[start:end])
    rows = _rows(sheet, int(text_style), int(figure_style))
    yield xml[:start]
    while lot := "".join(islice(rows, _ROWS_A_WRITE)):
        yield lot.encode()
    yield xml[end:]


def _rows(sheet: Sheet, text_style: int, figure_style: int) -> Iterator[str]:
    @lru_cache(maxsize=256)
    def rest_of(cell: str | int) -> str:
        if isinstance(cell, int):
            return f's="{figure_style}"><v>{cell}</v></c>'
        text = escape(visible(cell)[:_LONGEST_CELL], quote=False)
        if "_x" in text:
            text = _LIKE_AN_ESCAPE.sub("_x005F_", text)
        space = "" if text == text.strip() else ' xml:space="preserve"'
        return f's="{text_style}" t="inlineStr"><is><t{space}>{text}</t></is></c>'

    for number, row in enumerate(sheet.rows, 2):
        line = str(number)
        cells = [
            f'<c r="{letter}{line}" {rest_of(cell)}'
            for letter, cell in zip(ascii_uppercase[: len(row)], row, strict=True)
            if cell != ""
        ]
        yield f'<row r="{line}">{"".join(cells)}</row>'
