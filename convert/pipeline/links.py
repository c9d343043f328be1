"""The records in which bare links are looked up, indexed in a temporary file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache, partial

from ...mappings.changes import NO_DECISIONS
from ...mappings.errors import MarcferryError, RecordError
from ...mappings.pica.linked import UNTOLD, essentials
from ...mappings.pica.record import PicaRecord, ppn_of
from ...mappings.site import Site
from ..formats.base import Reading
from ..formats.files.limits import naming
from ..ledger.database import insert_values
from .chunks import Chunk, Inputs, Parser
from .side_index import SideIndex, side_index
from .workers import Workers

_SCHEMA = "CREATE TABLE records (number TEXT, numbering TEXT, fields TEXT);"


@lru_cache(maxsize=16384)
def _found(index: SideIndex, numbering: str, number: str) -> PicaRecord | None:
    query = """
        SELECT fields FROM records WHERE number = ? AND numbering IN (?, ?)
        ORDER BY rowid DESC LIMIT 1
    """
    rows = index.rows(query, number, numbering, UNTOLD)
    return rows[0][0].split("\x1e") if rows else None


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
    inputs, useless = Inputs(site.pica_link_files, None, Reading(site)), 0
    with side_index() as index:
        with index.filling(_SCHEMA) as database:
            for _, (values, passed) in workers.in_order(partial(_rows_of, site), inputs.chunks()):
                insert_values(database, "records", values, 3)
                useless += passed
            database.execute("CREATE INDEX by_number ON records (number)")
        notes += inputs.notes
        if useless:
            notes.append(f"pica.link_files: records unreadable or without an 003@: {useless:,}")
        yield replace(site, look_up=partial(_found, index))
