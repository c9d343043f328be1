"""Passes over a run's input: the one that counts, and any trial or survey before it."""

import pickle
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

from ....mappings.errors import MarcferryError
from ...ledger import across
from ...ledger.queries import Ledger
from ...ledger.schema import FILE_NAME
from ...ledger.store import LedgerWriter
from ...pipeline.batch import Batch
from ...pipeline.chunks import Chunk, Inputs
from ...pipeline.engine import Engine, run_chunk
from ...pipeline.routes import Settings
from ...pipeline.side_index import side_index
from ...pipeline.titles import stitched
from ...pipeline.workers import Workers
from .totals import Totals

Progress = Callable[[int, int], None]  # given the records and the bytes read so far

_T = TypeVar("_T")


@dataclass
class Passes:
    inputs: Callable[[], Inputs]  # opens them anew
    workers: Workers
    temporary: ExitStack  # for files that must outlast the workers, or Windows cannot remove them
    notes: list[str]
    progress: Progress | None = None
    in_process: bool = False  # the stages have state, so no worker can take them

    def knowing_copies(self, settings: Settings, make: Callable[[Settings], _T]) -> _T:
        """Make a pass. If one is not enough to match copies and titles, a survey comes first."""
        if not settings.site.moves_copies:
            return make(settings)
        from . import copies  # a run whose copies stay starts sooner without

        if not (settings.site.copies.tables or copies.opens_with_holdings(self.inputs())):
            with suppress(copies.SurveyNeeded):
                return make(settings)
        index = self.temporary.enter_context(side_index())
        return make(copies.surveyed(settings, index, self._survey_batches, self.notes))

    def _survey_batches(self, settings: Settings) -> Iterator[Batch]:
        inputs, read = self.inputs(), 0
        for batch in self._batches(settings, inputs):
            yield batch
            read += len(batch.chunk.frames) if batch.chunk else 0
            if self.progress:
                self.progress(read, inputs.position)

    def fill(
        self, ledger: LedgerWriter, settings: Settings, take: Callable[[Batch], None] | None = None
    ) -> tuple[Totals, Inputs]:
        """Take every record through the stages and into the ledger."""
        inputs, totals = self.inputs(), Totals()
        with closing(self._batches(settings, inputs)) as batches:
            for batch in _with_copies_settled(batches, settings, ledger, totals):
                if take:
                    take(batch)
                ledger.add(batch)
                totals.add(batch)
                if self.progress:
                    self.progress(totals.counts["read"], inputs.position)
        if not totals.counts["read"]:
            raise MarcferryError(" ".join(f"{note}." for note in inputs.notes))
        files = [(read.file, read.records) for read in inputs.read]
        ledger.finish(totals.tally, settings.decisions, self._rules_across(settings, totals), files)
        return totals, inputs

    @contextmanager
    def trial(self, settings: Settings) -> Iterator[Ledger]:
        """The ledger that a run with these settings would leave. Nothing else is written."""
        with TemporaryDirectory(prefix="marcferry-", ignore_cleanup_errors=True) as folder:

            def make(complete: Settings) -> None:
                path = Path(folder, FILE_NAME)
                path.unlink(missing_ok=True)
                with closing(LedgerWriter(path)) as ledger:
                    self.fill(ledger, complete)
                    ledger.store()

            self.knowing_copies(settings, make)
            with closing(Ledger(folder)) as finished:
                yield finished

    def _rules_across(self, settings: Settings, totals: Totals) -> list[str]:
        site = settings.site
        switches = dict(site.switches)
        # Holdings in a run of their own are no orphans. Copies that move are checked on the way.
        if site.moves_copies or not (site.target or "bibliographic" in totals.families):
            switches["field.orphan"] = False
        if site.moves_copies:
            switches["field.barcode"] = False
        return [rule for rule in across.RULES if switches.get(rule, not self.in_process)]

    def _batches(self, settings: Settings, inputs: Inputs) -> Generator[Batch, None, None]:
        engine = Engine(settings)
        work = engine.run if self.in_process else partial(run_chunk, pickle.dumps(settings))
        chunks = inputs.chunks()
        if settings.site.moves_copies:
            from ...pipeline.copies.reading import kept_together

            chunks = kept_together(chunks, settings.reading)
        with closing(self.workers.in_order(work, chunks)) as results:
            yield from stitched(_unless_foreign(results), partial(engine.run, hold_ends=False))


def _with_copies_settled(
    batches: Iterator[Batch], settings: Settings, ledger: LedgerWriter, totals: Totals
) -> Iterator[Batch]:
    if not settings.site.moves_copies:
        return batches
    from .copies import accounted

    return accounted(batches, settings, ledger, totals.copies)


def _unless_foreign(results: Iterator[tuple[Chunk, Batch]]) -> Iterator[tuple[Chunk, Batch]]:
    """Stop at a file that is plainly of an unknown profile, rather than reject each record."""
    source = None
    for chunk, batch in results:
        if chunk.source != source and batch.refusal and len(batch.rejections) == len(chunk.frames):
            raise MarcferryError(f"{chunk.source}: {batch.refusal}.")
        source = chunk.source
        yield chunk, batch
