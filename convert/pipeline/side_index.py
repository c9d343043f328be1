"""An index in a temporary file, built before a run and read by all its workers."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from os import getpid
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ...mappings.errors import MarcferryError
from .destination import writing

_open: dict[tuple[Path, int], sqlite3.Connection] = {}  # by process, as a fork must not share one


@dataclass(frozen=True)
class SideIndex:
    """Only the path travels to a worker, which opens the file for itself."""

    path: Path

    @contextmanager
    def filling(self, schema: str) -> Iterator[sqlite3.Connection]:
        with writing("A temporary index"), closing(sqlite3.connect(self.path)) as database:
            database.executescript(
                "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -16000;"
                + schema
            )
            yield database
            database.commit()

    def rows(self, query: str, *parameters: object) -> list[Any]:
        key = self.path, getpid()
        if key not in _open:
            if not self.path.is_file():
                raise MarcferryError("This run needs workers that share this machine's disk.")
            _open[key] = sqlite3.connect(self.path, check_same_thread=False)
        return _open[key].execute(query, parameters).fetchall()


@contextmanager
def side_index() -> Iterator[SideIndex]:
    with TemporaryDirectory(prefix="marcferry-", ignore_cleanup_errors=True) as folder:
        index = SideIndex(Path(folder, "index.sqlite"))
        try:
            yield index
        finally:
            if connection := _open.pop((index.path, getpid()), None):
                connection.close()
