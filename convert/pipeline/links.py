"""The records in which bare links are looked up, indexed in a temporary file."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from os import getpid
from pathlib import Path
from tempfile import TemporaryDirectory

from ...mappings.changes import NO_DECISIONS
from ...mappings.errors import MarcferryError, RecordError
from ...mappings.pica.linked import UNTOLD, essentials
from ...mappings.pica.record import PicaRecord, ppn_of
from ...mappings.site import Site
from ..formats.base import Reading
from ..formats.files.limits import naming
from ..ledger.database import insert_values
from .chunks import Chunk, Inputs, Parser
from .destination import writing
from .workers import Workers

_SCHEMA = """
PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -16000;
CREATE TABLE records (number TEXT, numbering TEXT, fields TEXT);
"""


@dataclass(frozen=True)
class _Index:
    """Only the path travels to a worker, which opens the file for itself."""

    path: Path

    def __call__(self, numbering: str, number: str) -> PicaRecord | None:
        return _found(self.path, numbering, number)


_open: dict[tuple[Path, int], sqlite3.Connection] = {}  # by process, as a fork must not share one


@lru_cache(maxsize=16384)
def _found(path: Path, numbering: str, number: str) -> PicaRecord | None:
    key = path, getpid()
    if key not in _open:
        if not path.is_file():
            raise MarcferryError("pica.link_files needs workers that share this machine's disk.")
        _open[key] = sqlite3.connect(path, check_same_thread=False)
    query = """
        SELECT fields FROM records WHERE number = ? AND numbering IN (?, ?)
        ORDER BY rowid DESC LIMIT 1
    """
    row = _open[key].execute(query, (number, numbering, UNTOLD)).fetchone()
    return row[0].split("\x1e") if row else None


def _rows_of(site: Site, chunk: Chunk) -> tuple[list[str], int]:
    """A chunk's rows end to end, and how many of its records are of no use."""
    from ...mappings.pica.profiles import numbering_of  # a run with no such files starts sooner

    parser, values = Parser(chunk, Reading(site), NO_DECISIONS), list[str]()
    if parser.format.system != "pica":
        raise MarcferryError(f"{chunk.source} is among pica.link_files, but is not PICA+.")
    for _, data in chunk.frames:
        try:
            with naming(chunk.source):
                pica, _ = parser.parse(data)
        except RecordError:
            continue
        if number := ppn_of(pica).upper():
            values += (number, numbering_of(pica, site), "\x1e".join(essentials(pica)))
    return values, len(chunk.frames) - len(values) // 3


@contextmanager
def looking_up(site: Site, workers: Workers, notes: list[str]) -> Iterator[Site]:
    """The site with its `look_up`. Of two records with one number, the later counts."""
    if not site.pica_link_files:
        yield site
        return
    with TemporaryDirectory(prefix="marcferry-", ignore_cleanup_errors=True) as folder:
        path, inputs = (
            Path(folder, "links.sqlite"),
            Inputs(site.pica_link_files, None, Reading(site)),
        )
        useless = 0
        with writing("The index of links"), closing(sqlite3.connect(path)) as database:
            database.executescript(_SCHEMA)
            for _, (values, passed) in workers.in_order(partial(_rows_of, site), inputs.chunks()):
                insert_values(database, "records", values, 3)
                useless += passed
            database.execute("CREATE INDEX by_number ON records (number)")
            database.commit()
        notes += inputs.notes
        if useless:
            notes.append(f"pica.link_files: records unreadable or without an 003@: {useless:,}")
        try:
            yield replace(site, look_up=_Index(path))
        finally:
            if connection := _open.pop((path, getpid()), None):
                connection.close()
