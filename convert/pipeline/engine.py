"""The one loop: a chunk of records through a route's stages.

Nothing here touches a file or shared state, so a chunk can be run in any process.
"""

import pickle
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import chain, groupby
from operator import attrgetter
from typing import cast

from ...mappings.changes import Journal
from ...mappings.decisions import Decisions
from ...mappings.errors import MarcferryError, RecordError
from ..formats import format_named
from ..formats.files.limits import naming
from .batch import Batch
from .chunks import AT_A_TIME, Chunk
from .passage import Passage
from .routes import Route, Settings
from .screen import Sifted
from .stages import Stage, Step, Survey
from .titles import Title, titles, without_ends
from .workers import keep_freed_memory


def take_through(stages: Sequence[Stage], passages: list[Passage]) -> list[Passage]:
    """A survey sees them all at once. Other stages take a lot at a time."""
    for is_survey, run in groupby(stages, lambda stage: isinstance(stage, Survey)):
        if not is_survey:
            steps = cast(list[Step], list(run))
            for start in range(0, len(passages), AT_A_TIME):
                _take_lot(steps, passages[start : start + AT_A_TIME])
        elif entries := [e for passage in passages if not passage.error for e in passage.entries]:
            for survey in cast(Iterator[Survey], run):
                survey.look_at(entries)
    return passages


def _take_lot(steps: list[Step], lot: list[Passage]) -> None:
    """Any fault costs only its record, unless it says that the whole run cannot go on."""
    for step in steps:
        for passage in lot:
            if passage.error is None:
                try:
                    step(passage)
                except RecordError as error:
                    passage.error = error
                except (MarcferryError, MemoryError):
                    raise
                except Exception as error:
                    passage.error = error


class Engine:
    def __init__(self, settings: Settings) -> None:
        keep_freed_memory()
        self._settings = settings
        self._decisions = Decisions(settings.decisions, settings.site.switches)
        self._route_for = cache(
            lambda name, prevailing: settings.route(
                replace(settings, prevailing=prevailing, decided=self._decisions),
                format_named(name),
            )
        )

    def run(self, chunk: Chunk, *, hold_ends: bool = True) -> Batch:
        """With `hold_ends`, leave undone the records at either end that a neighbour may join."""
        return self.work_on(chunk, hold_ends=hold_ends).complete(chunk)

    def work_on(self, chunk: Chunk, *, hold_ends: bool = True) -> Batch:
        """The same, but the batch must still be completed."""
        batch, route = Batch(), self._route_for(chunk.format, chunk.prevailing)
        with naming(chunk.source):
            sifted = route.screen.sift(chunk) if route.screen else None
            passages = take_through(route.closing, self._opened(chunk, route, sifted))
            if route.joins:
                found = titles(passages, route.joins)
                found = without_ends(found, batch) if hold_ends else found
                passages = _as_titles(list(found), route.title_stages)
            batch.add(passages, chunk)
        if sifted and sifted.passed:
            batch.pass_over(sifted, passages, written=route.writes)
        batch.finish(self._settings)
        return batch

    def _opened(self, chunk: Chunk, route: Route, sifted: Sifted | None) -> list[Passage]:
        """The records that need the closing stages, in order."""
        decisions, frames = self._decisions, chunk.frames
        places = sifted.unsound if sifted else range(len(frames))
        passages = [Passage(chunk.first + at, frames[at], Journal(decisions)) for at in places]
        take_through(route.opening, passages)
        if sifted:
            passages += sifted.passages(decisions)
            passages.sort(key=attrgetter("number"))
        return passages


def _as_titles(found: list[Title], stages: Sequence[Stage]) -> list[Passage]:
    """Take each title through its further stages, with its copies."""
    for first, *copies in found:
        first.copies = copies
    for first in take_through(stages, [title[0] for title in found]):
        for copy in first.copies:
            copy.error = copy.error or first.error
    return list(chain.from_iterable(found))


@lru_cache(maxsize=2)
def _engine(settings: bytes) -> Engine:
    return Engine(pickle.loads(settings))


def run_chunk(settings: bytes, chunk: Chunk) -> Batch:
    """A worker's task. Settings come pickled, so that a worker knows them again and stays warm."""
    return _engine(settings).work_on(chunk)
