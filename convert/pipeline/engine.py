"""The one loop: a chunk of records through a route's stages.

Nothing here touches a file or shared state, so a chunk can be run in any process.
"""

import pickle
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import chain
from operator import attrgetter

from ...mappings.changes import Journal
from ...mappings.decisions import Decisions
from ...mappings.errors import MarcferryError, RecordError
from ..formats import format_named
from ..formats.files.limits import naming
from .batch import Batch
from .chunks import AT_A_TIME, Chunk
from .passage import Passage, Work
from .routes import Route, Settings
from .screen import Sifted
from .skipping import excuse_faults
from .stages import ForChunk, Stage, Step
from .titles import Title, is_stray, titles, without_ends
from .workers import keep_freed_memory

_NUMBER = attrgetter("number")


def take_through(stages: Sequence[Stage], passages: list[Passage], work: Work) -> list[Passage]:
    """Steps take a lot at a time. The other stages see the whole chunk."""
    steps: list[Step] = []
    for stage in (*stages, None):
        if callable(stage):
            steps.append(stage)
            continue
        for start in range(0, len(passages), AT_A_TIME) if steps else ():
            _take_lot(steps, passages[start : start + AT_A_TIME])
        steps = []
        if isinstance(stage, ForChunk):
            steps += filter(None, [stage.begin(passages, work)])
        elif stage and (
            entries := [e for each in passages if not each.error for e in each.entries]
        ):
            stage.look_at(entries)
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
        self._decisions = Decisions(settings.decisions, settings.site.switches, settings.foresight)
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
        batch, work = Batch(holds_ends=hold_ends), Work(chunk)
        route = self._route_for(chunk.format, chunk.prevailing)
        with naming(chunk.source):
            sifted = route.screen.sift(chunk) if route.screen else None
            passages = take_through(route.closing, self._opened(work, route, sifted), work)
            if route.joins:
                found = titles(passages, route.joins)
                whole = list(without_ends(found, batch) if hold_ends else found)
                passages = _as_titles(whole, route.title_stages, work)
                batch.strays = sum(map(is_stray, whole))
            if route.is_counted:
                excuse_faults(passages)
                batch.add(passages, chunk)
        if sifted and sifted.passed:
            batch.pass_over(sifted, passages, written=route.writes)
        batch.finish(self._settings, work)
        return batch

    def _opened(self, work: Work, route: Route, sifted: Sifted | None) -> list[Passage]:
        """The records that need the closing stages, in order."""
        decisions, chunk, frames = self._decisions, work.chunk, work.chunk.frames
        places = sifted.unread if sifted else range(len(frames))
        passages = [
            Passage(chunk.first + at, frames[at], Journal(decisions.for_record(chunk.first + at)))
            for at in places
        ]
        take_through(route.reading, passages, work)
        if sifted is None:
            return take_through(route.opening, passages, work)
        passages += [sifted.as_read(at, decisions) for at in sifted.readable]
        take_through(route.opening, sorted(passages, key=_NUMBER), work)
        return sorted([*passages, *sifted.suspected(decisions)], key=_NUMBER)


def _as_titles(found: list[Title], stages: Sequence[Stage], work: Work) -> list[Passage]:
    """Take each title through its further stages, with its copies."""
    for first, *copies in found:
        first.copies = copies
    for first in take_through(stages, [title[0] for title in found], work):
        for copy in first.copies:
            copy.error = copy.error or first.error
    return list(chain.from_iterable(found))


@lru_cache(maxsize=2)
def _engine(settings: bytes) -> Engine:
    return Engine(pickle.loads(settings))


def run_chunk(settings: bytes, chunk: Chunk) -> Batch:
    """A worker's task. Settings come pickled, so that a worker knows them again and stays warm."""
    batch = _engine(settings).work_on(chunk)
    batch.part_edits()  # which are quicker to send so
    return batch
