"""Opening a table that a cataloguer has filled in, as CSV or Excel."""

import os
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...mappings.errors import MarcferryError
from ..formats.files.delimited import IsHeader
from ..formats.files.foreign import refuse_by_signature
from ..formats.files.limits import naming
from ..formats.files.source import Source
from ..formats.files.spreadsheet import TableRow, open_table

_BACKSLASH = r"In a configuration, put a path with a backslash in single quotes: 'tables\new.csv'."
_REMEDY = "Save it as UTF-8 or .xlsx."
# No Western word has four accented letters in a row, as Cyrillic or Greek would seem to have.
_NOT_WESTERN = re.compile("[\udc80-\udcff]{4}")


def header_with(*columns: str) -> IsHeader:
    return lambda cells: set(columns) <= {cell.strip().lower() for cell in cells}


@contextmanager
def typed_table(
    path: str | Path, is_header: IsHeader, expected: str
) -> Iterator[tuple[str, Iterator[TableRow]]]:
    """The file's name as messages give it, and the rows under its headers."""
    if not os.fspath(path).isprintable() and not Path(path).exists():
        raise MarcferryError(f"There is no file {os.fspath(path)!r}. {_BACKSLASH}")
    with closing(Source(path)) as source, naming(source.name):
        refuse_by_signature(source)
        if not source.head.startswith(b"PK"):
            source.treat_as_text(None)
            if _NOT_WESTERN.search(source.head.decode("utf-8", "surrogateescape")):
                raise MarcferryError(f"{source.name} is neither UTF-8 nor Windows-1252. {_REMEDY}")
        with open_table(source, is_header, expected, _REMEDY) as rows:
            yield source.name, rows()


def place_of(row: TableRow) -> str:
    return f"sheet {row.sheet}, row {row.number}" if row.sheet else f"row {row.number}"
