"""NOTIS records in a table: a mnemonic a column and a record a row."""

import csv
import io
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import zip_longest

from ....mappings.changes import Journal, Place
from ....mappings.errors import RecordError
from ....mappings.notis.label_text import collect
from ....mappings.notis.labels import RECORD_NUMBER, Label, kind_from, resolve, widths
from ....mappings.notis.record import NotisField, NotisRecord
from ....mappings.site import Site
from ...visible import as_text, from_text
from ..base import Format, Frame, Reading
from ..files.delimited import separator_of
from ..files.source import Source
from ..files.spreadsheet import loss_in, open_table
from ..files.text import decode_text
from . import cells

_ID_COLUMNS = ("ID", "001")
_TAG_COLUMN = re.compile(r"([0-9]{1,3})(?:[/.][0-9]+)?")
_PAIR = r":?([ 0-9#_\\]{2}):? ?"
# Two figures and a price, as in "50 $1 bills", are no field unless a lettered subfield follows.
_INDICATORS = re.compile(_PAIR + r"(?=\|[a-z0-9]|\$[a-z]|\$[0-9].*\$[a-z])|:([ 0-9#_\\]{1,2}):")
# A $ before a figure is a price, but for a link such as $6880-01.
_DOLLAR_CODE = re.compile(r"\$([a-z]|6(?=[0-9]{3}-)|[0-9](?=[a-z(A-Z]))")
_DOUBTFUL_DOLLAR = re.compile(rf"\$[a-z].*\$[0-9][^a-zA-Z(]|\A{_PAIR}\$[0-9](?![0-9]{{3}}-)")
_CONTROLS = re.compile(r"[\x00-\x1f]+")
_ORDER_COLUMN = "DATE ORDER"  # added to each frame, as only the whole table can settle it


def _column(name: str) -> str:
    """A column's name in canonical form."""
    name = name.strip().upper()
    tag = _TAG_COLUMN.fullmatch(name)
    return tag[1].zfill(3) if tag else name


@lru_cache(maxsize=8)
def _label_for(site: Site) -> dict[str, str]:
    """Labels by column name, in which a database may have put _ or a space for the slash."""
    return {name.replace("/", sign): name for name in widths(site) for sign in "_ /"}


def _is_header(row: list[str], site: Site) -> bool:
    names = [name for name in map(_column, row) if name]
    labels = sum(name in _label_for(site) for name in names)
    others = sum(name in _ID_COLUMNS or name.isdigit() for name in names)
    # A comma-separated screen has as many values as labels; a header has next to none.
    return (
        labels >= 1
        and labels + others >= 2
        and labels + others > len(names) * 0.6
        and not any(len(name) == 1 for name in names)
    )


def has_header(sample: bytes, site: Site) -> bool:
    text = sample.decode("utf-8", "replace")
    is_screen = re.search(r"\bFMT,[A-Z],RT\b", text)
    return not is_screen and separator_of(text, lambda row: _is_header(row, site)) is not None


def frames(source: Source, reading: Reading) -> Iterator[Frame]:
    site = reading.site
    with open_table(
        source, lambda row: _is_header(row, site), "NOTIS labels", keeps_bad_bytes=True
    ) as rows:
        dates = (
            cell
            for row in rows()
            for name, cell in zip(row.header, row.cells, strict=False)
            if _label_for(site).get(_column(name)) in cells.DATE_LABELS
        )
        order = " ".join(cells.orders_shown(dates, site.notis_date_order))
        for row in rows():
            text = io.StringIO()
            lines = ([_ORDER_COLUMN, *row.header], [order, *row.cells])
            csv.writer(text).writerows([as_text(cell) for cell in line] for line in lines)
            yield row.number, text.getvalue().encode(errors="surrogateescape")


def parse(data: bytes, reading: Reading, journal: Journal) -> NotisRecord:
    header, row = (
        [from_text(cell) for cell in line]
        for line in csv.reader(io.StringIO(decode_text(data, reading, journal), newline=""))
    )
    site, notis, order = reading.site, NotisRecord(), row[0]
    _check_cells(header, row)
    given = []
    for name, cell in zip(map(_column, header), row + [""] * len(header), strict=False):
        text = _CONTROLS.sub(" ", cell.strip())
        if text != cell.strip():
            place = Place(name, "", "Field") if name.isdigit() else Place("LDR", "", name)
            why = "A line break or other control character in the cell became a space."
            journal.offer("notis.cell", place, cell.strip(), text, why)
        if name in _ID_COLUMNS and notis.number:
            notis.fields += [("001", "  ", text)] if text not in ("", notis.number) else []
        elif name in _ID_COLUMNS:
            notis.number = _record_number(text, journal)
        elif name.isdigit():
            notis.fields += [_field(name, cell)] if text else []
            if _DOUBTFUL_DOLLAR.search(text) or (text and _DOLLAR_CODE.search(notis.fields[-1][2])):
                why = (
                    "A $ here could be a subfield or a dollar sign. Write subfields with | instead."
                )
                journal.offer("notis.cell-doubt", Place(name, "", "Field"), text, "", why)
        elif name and name != _ORDER_COLUMN:
            given.append((_label_for(site).get(name, "_".join(name.split())), text))
    journal.identify(notis.number)
    try:
        notis.labels = _labels(collect(given), order, site, journal)
    except RecordError as error:
        raise RecordError(str(error), notis.number) from None
    return notis


def _check_cells(header: list[str], row: list[str]) -> None:
    for name, cell in zip_longest(header, row, fillvalue=""):
        if loss := loss_in(cell):
            raise RecordError(f"column {name or 'with no name'} holds {loss}")
        if cell.strip() and not name:
            raise RecordError("it has a value in a column with no name")


def _record_number(text: str, journal: Journal) -> str:
    number = cells.whole_number(text) if text.endswith((".0", ",0")) else text
    if RECORD_NUMBER.fullmatch(number.upper()):
        number = number.upper()
    if number != text:
        journal.offer("notis.cell", Place("001", "", "Field"), text, number)
    return number


def _field(tag: str, cell: str) -> NotisField:
    """A cell is plain text, or a field as on a screen (10: |a ...) or in print (10$a...)."""
    text = _CONTROLS.sub(" ", cell).rstrip()
    if tag in ("006", "007") and re.match(r"(TYP|GMD) ", text):
        return tag, None, text
    found = _INDICATORS.match(text)
    indicators = (found[1] or found[2]).replace("\\", " ") if found else "  "
    text = text[found.end() if found else 0 :].strip()
    if text.startswith("$a") or (found and text.startswith("$")):
        text = _DOLLAR_CODE.sub(r"|\1", text)
        if found and found[1] and text.startswith("$"):  # a figure as the first code, as in $81.1
            text = "|" + text[1:]
    return tag, indicators, text


def _labels(given: dict[str, str], order: str, site: Site, journal: Journal) -> dict[str, str]:
    filled = {name: text.lower() for name, text in given.items() if text}
    labels = resolve(
        given, kind_from(filled if {"FMT", "RT"} & given.keys() else given, site), site
    )
    # A column that serves another kind of record is empty in this row, and says nothing.
    if "L/CAT" in labels and not (given["L/CAT"] and given.get("LANG")):
        given.pop("LANG" if given["L/CAT"] else "L/CAT", None)
        labels = resolve(given, "authority", site)
    spellings = [label for name, label in labels.items() if given[name]]
    clues = _clues(given, labels)
    values = {}
    for name, text in given.items():
        if not text and (name not in labels or labels[name] in spellings):
            continue
        if name in labels:
            cell = cells.read_code(labels[name], text, clues)
        else:
            cell = _record_label(
                site.notis_aliases.get(name, name), text, order, clues.all_capitals
            )
        place = labels[name].place() if name in labels else Place("LDR", "", name)
        if text and cell.value != text and not cells.spells_blank(text):
            journal.offer("notis.cell", place, text, cell.value)
        if cell.doubt:
            journal.offer("notis.cell-doubt", place, text, cell.value, cell.doubt)
        values[name] = cell.value
    return values


def _clues(given: dict[str, str], labels: dict[str, Label]) -> cells.Clues:
    codes, type_of_date = "", ""
    for name, label in labels.items():
        # OCLC's levels and ISO's countries are capitals of their own accord.
        if label.name not in ("E/L", "PLACE") and not cells.spells_blank(given[name]):
            codes += given[name]
        if (label.tag, label.start) == ("008", 6):
            type_of_date += given[name].lower()
    return cells.Clues(codes.isupper(), type_of_date == "e")


def _record_label(name: str, text: str, order: str, all_capitals: bool) -> cells.Cell:
    if name in cells.DATE_LABELS:
        return cells.read_date(text, order.split())
    if name == "R/TM":
        return cells.Cell(cells.read_time(text))
    if name in ("FMT", "D/S"):
        return cells.Cell(text.upper())
    if name == "STAT" and all_capitals and text.isupper():
        doubt = (
            "A capital in STAT marks a deleted record, but this whole row is in capitals, so it "
            "was read as not deleted."
        )
        return cells.Cell(text.lower(), doubt)
    if name == "STAT" and text.isupper():
        doubt = "A capital in STAT marks a deleted record, unless a spreadsheet put it there."
        return cells.Cell(text, doubt)
    return cells.Cell("" if cells.spells_blank(text) else text)


NOTIS_TABLE = Format("notis-table", "notis", ".csv", frames, parse, unit="row")
