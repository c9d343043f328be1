"""Reading a table of copies: CSV, TSV or Excel, a row for each copy."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from ....mappings.copies.layout import Layout, Piece, column_key
from ....mappings.copies.site_layouts import SiteLayouts
from ....mappings.copies.values import order_shown_by, plain_date
from ....mappings.errors import MarcferryError
from ...formats.files.spreadsheet import loss_in
from ...settings.typed_table import place_of, typed_table

_EXPECTED = "the title's or the holdings' number, such as BIB_ID or MFHD_ID, and others"
_ROWS_THAT_TELL = 50
_DISPENSABLE = ("acquired", "price", "loans")  # a copy is carried without, and has a finding
_LINKS = ("title", "holdings")
_CONTROL = re.compile(r"\s*[\x00-\x1f\x7f]+\s*")
_LISTED = re.compile(r"""\s*["']?\s*[;|]\s*["']?\s*|["'], *["']""")  # between a cell's numbers


class CopyRow(NamedTuple):
    """As it waits in the index."""

    header: tuple[str, ...]
    keys: list[str]
    values: list[str]
    where: str
    fault: str

    def pieces(self, layouts: SiteLayouts) -> list[Piece]:
        return layouts.in_table(tuple(self.header)).read(self.keys, self.values)


def listed_in(cell: str) -> list[str]:
    """A bound volume's cell names several titles."""
    return [each for each in _LISTED.split(cell.strip("[]").strip("\"' ")) if each]


def rows_in(path: str, layouts: SiteLayouts, notes: list[str]) -> Iterator[CopyRow]:
    order, count = layouts.plan.date_order or _date_order(path, layouts), 0
    for count, row in enumerate(_rows(path, layouts, notes), 1):  # noqa: B007
        places = layouts.in_table(row.header).shape_of(tuple(row.keys)).places
        for at in places.get("acquired", ()):
            row.values[at] = plain_date(row.values[at], order) or row.values[at]
        for at in places.get("call_number", ()):
            if row.values[at].startswith("['"):
                row.values[at] = listed_in(row.values[at])[0]
        vital = (at for part, own in places.items() if part not in _DISPENSABLE for at in own)
        losses = (loss_in(row.values[at]) for at in vital)
        loss = next(filter(None, losses), "") or (len(row.values) == 1 and loss_in(row.values[0]))
        yield row._replace(fault=f"A cell holds {loss}.") if loss else row
    if not count:
        notes.append(f"{path} has no copies under its header")


def _date_order(path: str, layouts: SiteLayouts) -> str:
    """That of the first date which can be read in only one way."""
    for row in _rows(path, layouts, []):
        layout = layouts.in_table(row.header)
        if "acquired" not in layout.shape_of(tuple(layout.columns)).places:
            break
        for at in layout.shape_of(tuple(row.keys)).places.get("acquired", ()):
            if row.keys[at] in map(column_key, layout.facts["month_first"]):
                return "mdy"
            if order := order_shown_by(row.values[at]):
                return order
            if plain_date(row.values[at], "") and row.values[at][:4].isdigit():
                return ""  # the year comes first
    return ""


def _rows(path: str, layouts: SiteLayouts, notes: list[str]) -> Iterator[CopyRow]:
    def is_header(cells: list[str]) -> bool:
        layout = layouts.in_table(tuple(cell.strip() for cell in cells))
        parts = layout.shape_of(tuple(layout.columns)).places.keys()
        return len(parts) > 1 and not parts.isdisjoint(_LINKS)

    header: tuple[str, ...] = ()
    with typed_table(path, is_header, f"{_EXPECTED}; [copies.from] can name them") as (name, rows):
        # Some programs end every row but the header with a delimiter.
        first = list(islice(rows, _ROWS_THAT_TELL))
        usual = {len(row.cells) for row in first} if len(first) > 1 else set()
        for row in chain(first, rows):
            if tuple(row.header) != header:
                header, keys = tuple(row.header), list(map(column_key, row.header))
                _check_columns(name, layouts.in_table(header), layouts)
            cells = [c.strip() if c.isprintable() else _plain(c) for c in row.cells]
            pairs = [pair for pair in zip(keys, cells, strict=False) if pair[1]]
            spilt = [(":", cell) for cell in cells[len(header) :] if cell]
            is_shifted = spilt or (len(cells) > len(header) and usual != {len(cells)})
            fault = (
                "Its row has more cells than the header." if is_shifted and not row.sheet else ""
            )
            own_keys, values = ([pair[side] for pair in pairs + spilt] for side in (0, 1))
            yield CopyRow(header, own_keys, values, f"{name}, {place_of(row)}", fault)


def _plain(cell: str) -> str:
    """A line break has no place in a subfield. What marks a loss must stay."""
    return cell if loss_in(cell) else _CONTROL.sub(" ", cell).strip()


def _check_columns(name: str, layout: Layout, layouts: SiteLayouts) -> None:
    for part, texts in layouts.plan.sources.items():
        keys = [key for source in layout.sources.get(part, ()) for key in source]
        if any(text and "$" not in text for text in texts) and layout.columns.keys().isdisjoint(
            keys
        ):
            raise MarcferryError(
                f'{name} has no column "{texts[0]}", which copies.from.{part} names. '
                f"Its columns are {', '.join(layout.columns.values())}."
            )
