"""Writing a part of the index: whole, or not at all."""

import os
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ....mappings.errors import MarcferryError
from ...commands.past.past_run import PastRun
from .records import index_records
from .rows import index_rows

PARTS = {"rows": index_rows, "records": index_records}


def build(part: str, run: PastRun, path: Path) -> bool:
    """Its progress, and the cause of a failure, are told in files beside `path`."""
    partial, progress = path.with_suffix(f".{os.getpid()}"), path.with_suffix(".progress")

    def tell(share: float) -> None:
        progress.write_text(str(int(100 * share)), encoding="utf-8")

    try:
        with closing(sqlite3.connect(partial)) as database:
            database.execute("PRAGMA journal_mode = OFF")
            PARTS[part](run, database, tell)
            database.commit()
        partial.replace(path)
    except (MarcferryError, OSError, sqlite3.Error) as error:
        partial.unlink(missing_ok=True)
        with suppress(OSError):
            path.with_suffix(".failure").write_text(str(error), encoding="utf-8")
    progress.unlink(missing_ok=True)
    return path.exists()
