"""A decisions CSV, edited so that all else in it stays as someone typed it."""

import codecs
import csv
import io
import os
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ...mappings.errors import MarcferryError
from ..formats.files.delimited import separator_of
from ..pipeline.destination import partial_beside, writing
from ..settings.config import read_config
from ..settings.decisions import COLUMNS, is_header
from ..visible import as_text, from_text


class Sheet:
    """A file that is not there yet is an empty sheet. Rows are numbered from 0, in `rows`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._as_read = self._bytes()
        text = read_config(path).removeprefix("\ufeff") if self._as_read else ",".join(COLUMNS)
        self._separator = separator_of(text, is_header) or ","
        try:
            lines = io.StringIO(text, newline="")
            self._rows = list(csv.reader(lines, delimiter=self._separator, strict=True))
            self._top = next(n for n, row in enumerate(self._rows) if is_header(row))
        except csv.Error as error:
            raise MarcferryError(f"{path}: a quotation mark is out of place ({error}).") from None
        except StopIteration:
            raise MarcferryError(f"{path} has no row that names rule and decision.") from None

    def _bytes(self) -> bytes:
        return self.path.read_bytes() if self.path.exists() else b""

    @property
    def _names(self) -> list[str]:
        return [name.strip().lower() for name in self._rows[self._top]]

    def rows(self) -> dict[int, dict[str, str]]:
        """The cells of each row under the header, by their columns."""
        names = self._names
        return {
            number: dict.fromkeys(names, "")
            | {name: from_text(cell).strip() for name, cell in zip(names, row, strict=False)}
            for number, row in enumerate(self._rows)
            if number > self._top and any(row) and not is_header(row)
        }

    def takes_columns(self) -> bool:
        """False for a copy of changes.csv, where `after` would then be read as a typed value."""
        if "status" in self._names:
            return {"kind", "proposed"} <= set(self._names)
        return "proposed" in self._names or not any(
            row.get("after") and not row["decision"] for row in self.rows().values()
        )

    def put(self, number: int | None, cells: Mapping[str, str]) -> None:
        """Into a row, or with None into a new one."""
        header = self._rows[self._top]
        if missing := [name for name in cells if cells[name] and name not in self._names]:
            header += [""] * (max(map(len, self._rows)) - len(header)) + missing
        if number is None:
            self._rows.append([])
        row = self._rows[-1 if number is None else number]
        row += [""] * (len(header) - len(row))
        for at, name in enumerate(self._names):
            if name in cells:
                row[at] = as_text(cells[name])

    def withdraw(self, number: int, *, keep_row: bool) -> None:
        """Take a row's decision out, and the row too unless it holds something else."""
        self.put(number, {"decision": "", "after": ""})
        names, row = self._names, self._rows[number]
        if not keep_row and not any(
            cell for at, cell in enumerate(row) if at >= len(names) or names[at] not in COLUMNS
        ):
            row.clear()

    def save(self) -> None:
        """Whole or not at all, and on the disk before this returns."""
        text = io.StringIO()
        csv.writer(text, delimiter=self._separator).writerows(filter(None, self._rows))
        # Without the mark, Excel misreads accents.
        is_marked = self._as_read.startswith(codecs.BOM_UTF8) or not text.getvalue().isascii()
        partial = partial_beside(self.path)
        with writing(self.path):
            try:
                with partial.open("xb") as file:
                    file.write(text.getvalue().encode("utf-8-sig" if is_marked else "utf-8"))
                    file.flush()
                    os.fsync(file.fileno())
                if self._bytes() != self._as_read:
                    raise MarcferryError(f"{self.path} was being edited just now. Try again.")
                if self.path.exists():
                    shutil.copymode(self.path, partial)
                partial.replace(self.path)
            finally:
                partial.unlink(missing_ok=True)
        with suppress(OSError):  # Windows cannot open a folder, and has no need to
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
