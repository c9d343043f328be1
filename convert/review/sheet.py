"""A CSV file of decisions or codes, edited so that all else in it stays as someone typed it."""

import codecs
import csv
import io
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path

from ...mappings.errors import MarcferryError
from ..formats.files.delimited import separator_of
from ..settings.typed_table import header_with
from ..visible import as_text, from_text
from .shared_file import SharedFile

SUFFIXES = (".csv", ".tsv", ".txt")


class Sheet:
    """Its header is the row with the `needed` columns. A new file gets all of `columns`.

    Rows are numbered from 0, in `rows`.
    """

    def __init__(self, path: Path, needed: Sequence[str], columns: Sequence[str]) -> None:
        self.path, self._file = path, SharedFile(path)
        self._columns, self._is_header = columns, header_with(*needed)
        text = self._file.text or ",".join(columns)
        self._separator = separator_of(text, self._is_header) or ","
        try:
            lines = io.StringIO(text, newline="")
            self._rows = list(csv.reader(lines, delimiter=self._separator, strict=True))
            self._top = next(n for n, row in enumerate(self._rows) if self._is_header(row))
        except csv.Error as error:
            raise MarcferryError(f"{path}: a quotation mark is out of place ({error}).") from None
        except StopIteration:
            raise MarcferryError(f"{path} has no row that names {' and '.join(needed)}.") from None

    @property
    def names(self) -> list[str]:
        return [name.strip().lower() for name in self._rows[self._top]]

    def rows(self) -> dict[int, dict[str, str]]:
        """The cells of each row under the header, by their columns."""
        names = self.names
        return {
            number: dict.fromkeys(names, "")
            | {name: from_text(cell).strip() for name, cell in zip(names, row, strict=False)}
            for number, row in enumerate(self._rows)
            if number > self._top and any(row) and not self._is_header(row)
        }

    def put(self, number: int | None, cells: Mapping[str, str]) -> None:
        """Into a row, or with None into a new one."""
        header = self._rows[self._top]
        if missing := [name for name in cells if cells[name] and name not in self.names]:
            header += [""] * (max(map(len, self._rows)) - len(header)) + missing
        if number is None:
            self._rows.append([])
        row = self._rows[-1 if number is None else number]
        row += [""] * (len(header) - len(row))
        for at, name in enumerate(self.names):
            if name in cells:
                row[at] = as_text(cells[name])

    def drop(self, number: int) -> None:
        """Take a row out, unless it holds something in a column of someone's own."""
        row = self._rows[number]
        cells = zip_longest(self.names, row)
        if not any(cell for name, cell in cells if name not in self._columns):
            row.clear()

    def save(self) -> None:
        text = io.StringIO()
        csv.writer(text, delimiter=self._separator).writerows(filter(None, self._rows))
        # Without the mark, Excel misreads accents.
        is_marked = self._file.as_read.startswith(codecs.BOM_UTF8) or not text.getvalue().isascii()
        self._file.save(text.getvalue().encode("utf-8-sig" if is_marked else "utf-8"))
