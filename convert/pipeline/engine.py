"""The one loop: a chunk of records through a route's stages.

Nothing here touches a file or shared state, so a chunk can be run in any process.
"""

import pickle
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import chain, islice

from ...mappings.changes import Journal
from ...mappings.decisions import Decisions
from ...mappings.errors import MarcferryError, RecordError
from ..formats import format_named
from ..formats.files.limits import naming
from .batch import Batch
from .chunks import AT_A_TIME, Chunk
from .passage import Passage
from .routes import Route, Settings
from .stages import Stage, Survey
from .titles import titles, without_ends


def take_through(stages: Sequence[Stage], lot: list[Passage]) -> list[Passage]:
    """Any fault costs only its record, unless it says that the whole run cannot go on."""
    for stage in stages:
        if isinstance(stage, Survey):
            if entries := [e for passage in lot if not passage.error for e in passage.entries]:
                stage.look_at(entries)
            continue
        for passage in lot:
            if passage.error is None:
                try:
                    stage(passage)
                except RecordError as error:
                    passage.error = error
                except (MarcferryError, MemoryError):
                    raise
                except Exception as error:
                    passage.error = error
    return lot


class Engine:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._decisions = Decisions(settings.decisions, settings.site.switches)
        self._route_for = cache(
            lambda name, prevailing: settings.route(
                replace(settings, prevailing=prevailing), format_named(name)
            )
        )

    def run(self, chunk: Chunk, *, hold_ends: bool = True) -> Batch:
        """With `hold_ends`, leave undone the records at either end that a neighbour may join."""
        batch, route = Batch(), self._route_for(chunk.format, chunk.prevailing)
        with naming(chunk.source):
            lots = (take_through(route.stages, lot) for lot in self._lots(chunk))
            for lot in _as_titles(lots, route, batch if hold_ends else None):
                batch.add(lot, chunk)
        batch.finish(self._settings)
        return batch

    def _lots(self, chunk: Chunk) -> Iterator[list[Passage]]:
        for start in range(0, len(chunk.frames), AT_A_TIME):
            frames = enumerate(chunk.frames[start : start + AT_A_TIME], chunk.first + start)
            yield [Passage(number, frame, Journal(self._decisions)) for number, frame in frames]


def _as_titles(
    lots: Iterator[list[Passage]], route: Route, holding_ends: Batch | None
) -> Iterator[list[Passage]]:
    """Where the route joins records, take each title through its further stages."""
    if route.joins is None:
        yield from lots
        return
    found = titles(chain.from_iterable(lots), route.joins)
    found = without_ends(found, holding_ends) if holding_ends else found
    while lot := list(islice(found, AT_A_TIME)):
        for first, *copies in lot:
            first.copies = copies
        for first in take_through(route.title_stages, [title[0] for title in lot]):
            for copy in first.copies:
                copy.error = copy.error or first.error
        yield list(chain.from_iterable(lot))


@lru_cache(maxsize=2)
def _engine(settings: bytes) -> Engine:
    return Engine(pickle.loads(settings))


def run_chunk(settings: bytes, chunk: Chunk) -> Batch:
    """A worker's task. Settings come pickled, so that a worker knows them again and stays warm."""
    return _engine(settings).run(chunk)
