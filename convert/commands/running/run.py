"""A run from start to end: chunks in, output and ledger out, and all of it or nothing."""

import pickle
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing, suppress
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
from ...pipeline.batch import Batch
from ...pipeline.chunks import Chunk, Inputs
from ...pipeline.copies.claims import settled
from ...pipeline.copies.reading import kept_together
from ...pipeline.delivery import Delivery, Split, parts_beside
from ...pipeline.destination import Moves, check_target, writing
from ...pipeline.engine import Engine, run_chunk
from ...pipeline.folders import rereadable
from ...pipeline.links import looking_up
from ...pipeline.routes import Settings
from ...pipeline.side_index import SideIndex, side_index
from ...pipeline.titles import stitched
from ...pipeline.workers import Workers
from ...report.copies import copies_facts, copies_notes, write_copies
from ...report.folder import ReportFolder, output_of
from ...report.unused import idle_edits, unused_decisions
from ...report.views import Views, content_of
from .copies import SurveyNeeded, in_one_pass, list_unmatched_rows, opens_with_holdings, surveyed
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
    later_options: dict[str, Any] = field(default_factory=dict)  # which summary.json has last

    def execute(self) -> Summary:
        given = [str(name) for name in self.inputs]
        if self.output is not None:
            self._check_output(self.output)
        # Windows cannot remove a file that a worker has open, so the workers go first.
        with ExitStack() as temporary, closing(Workers(self.jobs, self.executor)) as workers:
            site = temporary.enter_context(looking_up(self.settings.site, workers, self.notes))
            self.settings = replace(self.settings, site=site)
            if site.moves_copies:
                self.inputs = [temporary.enter_context(rereadable(name)) for name in self.inputs]
            with suppress(SurveyNeeded):
                if not self._starts_with_survey():
                    return self._make(given, workers)
            self._survey(temporary.enter_context(side_index()), workers)
            return self._make(given, workers)

    def _starts_with_survey(self) -> bool:
        site = self.settings.site
        return site.moves_copies and (
            bool(site.copies.tables)
            or opens_with_holdings(self.inputs, self.settings, self.source_format)
        )

    def _survey(self, index: SideIndex, workers: Workers) -> None:
        def batches(settings: Settings) -> Iterator[Batch]:
            inputs, read = self._inputs(), 0
            for batch in self._batches(settings, inputs, workers):
                yield batch
                if self.progress:
                    self.progress(read := read + batch.written, inputs.position)

        self.settings = surveyed(self.settings, index, batches, self.notes)

    def _make(self, given: list[str], workers: Workers) -> Summary:
        with ExitStack() as stack:
            folder = stack.enter_context(
                closing(ReportFolder(self.report, self.inputs, self.output, self.force))
            )
            delivery = None
            if self.output is not None and self.target:
                delivery = Delivery(self.output, self.target, self.split, dry_run=self.dry_run)
                stack.callback(delivery.close)
            with writing(self.report), closing(LedgerWriter(folder.partial / FILE_NAME)) as ledger:
                totals = Totals()
                facts = self._carry(folder, delivery, ledger, workers, totals)
                ledger.store(inputs_given=given)
                try:
                    summary = self._report(folder, facts, ledger, workers, totals)
                finally:
                    workers.close()  # some may be writing into the folder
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
            if inside and place.is_file() and str(place) not in _written_with(self.report):
                raise MarcferryError(f"{name} lies in an input folder, and is never overwritten.")

    def _inputs(self) -> Inputs:
        own = [path for path in (self.output, self.report) if path]
        own += _written_with(self.report)  # such as the parts of an earlier output
        plan = self.settings.site.copies
        own += [*plan.tables, *plan.code_files.values()]
        return Inputs(self.inputs, self.source_format, self.settings.reading, own)

    def _carry(
        self,
        folder: ReportFolder,
        delivery: Delivery | None,
        ledger: LedgerWriter,
        workers: Workers,
        totals: Totals,
    ) -> dict[str, Any]:
        """Fill the output and the ledger, and return the accounting."""
        inputs, settings = self._inputs(), self.settings
        with closing(self._batches(settings, inputs, workers)) as batches:
            checked = batches if settings.copies_index else in_one_pass(batches)
            for batch in settled(checked, ledger, Engine(settings).run):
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

        list_unmatched_rows(settings, ledger, totals.copies)
        ledger.take_codes(totals.copies.codes)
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
        return {
            "command": self.command,
            "dry_run": self.dry_run,
            **totals.accounts(),
            "warnings": [f"{note}." for note in notes],
            "options": self.options | self.later_options,
            "inputs": [read._asdict() for read in inputs.read],
            "output": written,
            "skipped_parts": totals.counts["skipped_parts"],
            "merged_holdings": totals.counts["merged"],
            "pica_fields": table_of(totals.pica_uses),
        }

    def _rules_across(self, totals: Totals) -> list[str]:
        site = self.settings.site
        switches = dict(site.switches)
        # Holdings in a run of their own are no orphans. Copies that move are checked on the way.
        if site.moves_copies or not (site.target or "bibliographic" in totals.families):
            switches["field.orphan"] = False
        if site.moves_copies:
            switches["field.barcode"] = False
        return [rule for rule in across.RULES if switches.get(rule, not self.in_process)]

    def _report(
        self,
        folder: ReportFolder,
        facts: dict[str, Any],
        ledger: LedgerWriter,
        workers: Workers,
        totals: Totals,
    ) -> Summary:
        site = self.settings.site
        views = Views(folder.partial, workers, full_workbook=self.full_workbook)
        listing = (
            self.views and totals.copies.read_as and workers.meanwhile(write_copies, folder.partial)
        )
        if self.views:
            views.begin()
        with closing(Ledger(folder.partial)) as finished:
            copies = copies_facts(finished, totals.copies, site, totals.kinds["holdings"])
            copies["joined_records"] = totals.counts["joined"]
            notes = list(copies_notes(copies, totals.copies, site))
            notes += encoding_notes(finished, self.settings.encoding, facts["read"])
            notes += blanks_cleared_twice(finished, self.inputs)
            notes += [
                f"{old.name} was edited, and is kept as {new.name}"
                for old, new in folder.edited().items()
            ]
            facts["warnings"] += [f"{note}." for note in notes]
            facts["warnings"] += unused_decisions(finished, self.settings.site)
            facts["warnings"] += idle_edits(finished, self.settings.site)
            content = content_of(finished, facts, self.settings.site)
            content.facts["copies"] = copies
            if self.views:
                views.finish(finished, content)
        if listing:
            listing()
        ledger.store(files=folder.checksums())
        ledger.seal(content.facts)
        return Summary.of(content.facts, self.report)

    def _batches(
        self, settings: Settings, inputs: Inputs, workers: Workers
    ) -> Generator[Batch, None, None]:
        engine = Engine(settings)
        work = engine.run if self.in_process else partial(run_chunk, pickle.dumps(settings))
        chunks: Iterator[Chunk] = inputs.chunks()
        if settings.site.moves_copies:
            chunks = kept_together(chunks, settings.reading)
        with closing(workers.in_order(work, chunks)) as results:
            yield from stitched(_unless_foreign(results), partial(engine.run, hold_ends=False))


def _written_with(report: Path) -> set[str]:
    """The files that the run of an earlier report wrote, if they are still there."""
    if not (first := output_of(report)):
        return set()
    with closing(Ledger(report)) as ledger:
        parts = ledger.value("summary")["output"].get("parts", [])
    return {first, *(str(Path(first).with_name(Path(part["file"]).name)) for part in parts)}


def _unless_foreign(results: Iterator[tuple[Chunk, Batch]]) -> Iterator[tuple[Chunk, Batch]]:
    """Stop at a file that is plainly of an unknown profile, rather than reject each record."""
    source = None
    for chunk, batch in results:
        if chunk.source != source and batch.refusal and len(batch.rejections) == len(chunk.frames):
            raise MarcferryError(f"{chunk.source}: {batch.refusal}.")
        source = chunk.source
        yield chunk, batch
