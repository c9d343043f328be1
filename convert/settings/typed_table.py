"""Opening a table that a cataloguer has filled in, as CSV or Excel."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..formats.files.delimited import IsHeader
from ..formats.files.limits import naming
from ..formats.files.source import Source
from ..formats.files.spreadsheet import TableRow, open_table


def header_with(*columns: str) -> IsHeader:
    return lambda cells: set(columns) <= {cell.strip().lower() for cell in cells}


@contextmanager
def typed_table(
    path: str | Path, is_header: IsHeader, expected: str
) -> Iterator[tuple[str, Iterator[TableRow]]]:
    """The file's name as messages give it, and the rows under its headers."""
    with closing(Source(path)) as source, naming(source.name):
        if not source.head.startswith(b"PK"):
            source.treat_as_text(None)
        with open_table(source, is_header, expected, "Save it as UTF-8 or .xlsx.") as rows:
            yield source.name, rows()


def place_of(row: TableRow) -> str:
    return f"sheet {row.sheet}, row {row.number}" if row.sheet else f"row {row.number}"
