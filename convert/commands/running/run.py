"""A run from start to end: chunks in, output and ledger out, and all of it or nothing."""

import pickle
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ....mappings.errors import MarcferryError
from ....mappings.pica.usage import table_of
from ...formats.base import Format
from ...ledger import across
from ...ledger.queries import Ledger
from ...ledger.schema import FILE_NAME
from ...ledger.store import LedgerWriter
from ...pipeline import items
from ...pipeline.batch import Batch
from ...pipeline.chunks import Chunk, Inputs
from ...pipeline.delivery import Delivery, Split, parts_beside
from ...pipeline.destination import Moves, check_target, writing
from ...pipeline.engine import Engine, run_chunk
from ...pipeline.folders import rereadable
from ...pipeline.links import looking_up
from ...pipeline.routes import Settings, noting_items
from ...pipeline.side_index import side_index
from ...pipeline.titles import stitched
from ...pipeline.workers import Workers
from ...report.folder import ReportFolder, output_of
from ...report.unused import idle_edits, unused_decisions
from ...report.views import Views, content_of
from .encoding_notes import encoding_notes
from .second_run import blanks_cleared_twice
from .summary import Summary
from .totals import Totals

Progress = Callable[[int, int], None]  # given the records and the bytes read so far


@dataclass
class Run:
    """One run, as `plan` sets it up and each command completes it."""

    command: str
    inputs: Sequence[str | Path]
    report: Path
    settings: Settings
    source_format: str | None = None
    target: Format | None = None
    output: str | Path | None = None
    split: Split = field(default_factory=Split)
    dry_run: bool = False
    force: bool = False
    jobs: int = 1
    executor: Executor | None = None
    progress: Progress | None = None
    full_workbook: bool = False
    views: bool = True  # False leaves the ledger alone in the folder
    in_process: bool = False  # its stages have state, so no worker can take them
    closing_notes: Callable[[], list[str]] = list
    notes: list[str] = field(default_factory=list)  # warnings from before the first record
    also_read: Sequence[str] = ()  # decisions and the like, which the output must not replace
    config: str = ""
    options: dict[str, Any] = field(default_factory=dict)

    def execute(self) -> Summary:
        given = [str(name) for name in self.inputs]
        if self.output is not None:
            self._check_output(self.output)
        with ExitStack() as stack:
            folder = stack.enter_context(
                closing(ReportFolder(self.report, self.inputs, self.output, self.force))
            )
            delivery = None
            if self.output is not None and self.target:
                delivery = Delivery(self.output, self.target, self.split, dry_run=self.dry_run)
                stack.callback(delivery.close)
            with (
                writing(self.report),
                closing(LedgerWriter(folder.partial / FILE_NAME)) as ledger,
                closing(Workers(self.jobs, self.executor)) as workers,
                self._side_indexes(workers),
            ):
                facts = self._carry(folder, delivery, ledger, workers)
                ledger.store(inputs_given=given)
                summary = self._report(folder, facts, ledger, workers)
            # The output goes last, since what has gone down a pipe cannot be taken back.
            with Moves() as moves:
                folder.commit(moves)
                if delivery:
                    delivery.commit(moves)
        return summary

    def _check_output(self, output: str | Path) -> None:
        for name in parts_beside(Path(output)) if any(self.split) else [output]:
            check_target(name, [*self.inputs, *self.also_read], self.force or self.dry_run)
            place = Path(name).resolve()
            # A file in an input folder is an input, unless this report shows that a run wrote it.
            inside = any(place.is_relative_to(Path(given).resolve()) for given in self.inputs)
            if inside and place.is_file() and output_of(self.report) != str(place):
                raise MarcferryError(f"{name} lies in an input folder, and is never overwritten.")

    def _inputs(self) -> Inputs:
        own = [path for path in (self.output, self.report) if path]
        return Inputs(self.inputs, self.source_format, self.settings.reading, own)

    @contextmanager
    def _side_indexes(self, workers: Workers) -> Iterator[None]:
        """Index what one record needs of others: the headings of links, and Koha's items."""
        with ExitStack() as stack:
            site = stack.enter_context(looking_up(self.settings.site, workers, self.notes))
            self.settings = replace(self.settings, site=site)
            if site.target == "koha":
                self.inputs = [stack.enter_context(rereadable(name)) for name in self.inputs]
                index = stack.enter_context(side_index())
                first_pass = replace(self.settings, route=noting_items, separator=b",")
                batches = stack.enter_context(
                    closing(self._batches(first_pass, self._inputs(), workers))
                )
                items.fill(index, (batch.output for batch in batches))
                self.settings = replace(self.settings, items=index)
            yield

    def _carry(
        self,
        folder: ReportFolder,
        delivery: Delivery | None,
        ledger: LedgerWriter,
        workers: Workers,
    ) -> dict[str, Any]:
        """Fill the output and the ledger, and return the accounting."""
        inputs, totals = self._inputs(), Totals()
        with closing(self._batches(self.settings, inputs, workers)) as batches:
            for batch in batches:
                if delivery:
                    delivery.add(batch)
                ledger.add(batch)
                folder.keep_rejected(batch.rejections)
                if self.views and not totals.counts:
                    Views.prepare()
                totals.add(batch)
                if self.progress:
                    self.progress(totals.counts["read"], inputs.position)
        if not totals.counts["read"]:
            raise MarcferryError(" ".join(f"{note}." for note in inputs.notes))
        written = delivery and delivery.finish()

        ledger.finish(totals.tally, self.settings.decisions, self._rules_across(totals))
        ledger.take_inventory(totals.inventory)
        config = self.options.get("config")
        ledger.store(
            config=self.config,
            # With which the review app finds the files again, and can repeat the run.
            working_folder=str(Path.cwd()),
            config_path=config and str(Path(config).absolute()),
            output_path=delivery and delivery.path and str(delivery.path),
        )
        notes = [*self.notes, *inputs.notes, *self.closing_notes(), *totals.notes(self.target)]
        if delivery:
            notes += delivery.notes()
            if (
                self.settings.site.target == "folio"
                and not self.split.by_kind
                and len(totals.families) > 1
            ):
                notes.append("FOLIO takes one kind of record to a file. Use --split kind")
        return {
            "command": self.command,
            "dry_run": self.dry_run,
            **totals.accounts(),
            "warnings": [f"{note}." for note in notes],
            "options": self.options,
            "inputs": [read._asdict() for read in inputs.read],
            "output": written,
            "skipped_parts": totals.counts["skipped_parts"],
            "merged_holdings": totals.counts["merged"],
            "pica_fields": table_of(totals.pica_uses),
        }

    def _rules_across(self, totals: Totals) -> list[str]:
        site = self.settings.site
        switches = dict(site.switches)
        # Holdings in a run of their own are no orphans, and for Koha they have their own rule.
        if site.target == "koha" or not (site.target or "bibliographic" in totals.families):
            switches["field.orphan"] = False
        return [rule for rule in across.RULES if switches.get(rule, not self.in_process)]

    def _report(
        self, folder: ReportFolder, facts: dict[str, Any], ledger: LedgerWriter, workers: Workers
    ) -> Summary:
        views = Views(folder.partial, workers, full_workbook=self.full_workbook)
        if self.views:
            views.begin()
        with closing(Ledger(folder.partial)) as finished:
            notes = encoding_notes(finished, self.settings.encoding, facts["read"])
            notes += blanks_cleared_twice(finished, self.inputs)
            notes += [
                f"{old.name} was edited, and is kept as {new.name}"
                for old, new in folder.edited().items()
            ]
            facts["warnings"] += [f"{note}." for note in notes]
            facts["warnings"] += unused_decisions(finished, self.settings.site)
            facts["warnings"] += idle_edits(finished, self.settings.site)
            content = content_of(finished, facts, self.settings.site)
            if self.views:
                views.finish(finished, content)
        ledger.store(files=folder.checksums())
        ledger.seal(content.facts)
        return Summary.of(content.facts, self.report)

    def _batches(
        self, settings: Settings, inputs: Inputs, workers: Workers
    ) -> Generator[Batch, None, None]:
        engine = Engine(settings)
        work = engine.run if self.in_process else partial(run_chunk, pickle.dumps(settings))
        with closing(workers.in_order(work, inputs.chunks())) as results:
            yield from stitched(_unless_foreign(results), partial(engine.run, hold_ends=False))


def _unless_foreign(results: Iterator[tuple[Chunk, Batch]]) -> Iterator[tuple[Chunk, Batch]]:
    """Stop at a file that is plainly of an unknown profile, rather than reject each record."""
    source = None
    for chunk, batch in results:
        if chunk.source != source and batch.refusal and len(batch.rejections) == len(chunk.frames):
            raise MarcferryError(f"{chunk.source}: {batch.refusal}.")
        source = chunk.source
        yield chunk, batch
