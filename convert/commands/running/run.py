"""A run from start to end: chunks in, output and ledger out, and all of it or nothing."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ....mappings.errors import MarcferryError
from ....mappings.pica.usage import table_of
from ...formats.base import Format
from ...ledger.queries import Ledger
from ...ledger.schema import FILE_NAME
from ...ledger.store import LedgerWriter
from ...loading import LoadFolder
from ...pipeline.batch import Batch
from ...pipeline.chunks import Inputs
from ...pipeline.delivery import Delivery, Split, parts_beside
from ...pipeline.destination import Moves, check_target, writing
from ...pipeline.folders import rereadable
from ...pipeline.links import looking_up
from ...pipeline.routes import Settings
from ...pipeline.workers import Workers
from ...report.folder import ReportFolder, output_of
from ...report.views import Views
from .foreseeing import foreseen, needs_a_trial
from .passes import Passes
from .passes import Progress as Progress
from .reporting import Reporting
from .summary import Summary
from .totals import Totals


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
        with ExitStack() as temporary, closing(Workers(self.jobs, self.executor)) as workers:
            site = temporary.enter_context(looking_up(self.settings.site, workers, self.notes))
            settings = replace(self.settings, site=site)
            if site.moves_copies or needs_a_trial(settings):
                self.inputs = [temporary.enter_context(rereadable(name)) for name in self.inputs]
            passes = Passes(
                self._inputs, workers, temporary, self.notes, self.progress, self.in_process
            )
            settings = foreseen(settings, passes.trial, self.notes)
            return passes.knowing_copies(settings, partial(self._make, passes, given))

    def _make(self, passes: Passes, given: list[str], settings: Settings) -> Summary:
        with ExitStack() as stack:
            folder = stack.enter_context(
                closing(ReportFolder(self.report, self.inputs, self.output, self.force))
            )
            delivery = load = None
            if self.output is not None and self.target:
                delivery = Delivery(self.output, self.target, self.split, dry_run=self.dry_run)
                stack.callback(delivery.close)
                read = [*self.inputs, *self.also_read]
                load = LoadFolder(self.output, self.settings.site.target, read)
                stack.callback(load.close)
            with writing(self.report), closing(LedgerWriter(folder.partial / FILE_NAME)) as ledger:
                take = partial(self._take, folder, delivery)
                totals, inputs = passes.fill(ledger, settings, take)
                facts = self._account(ledger, delivery, totals, inputs)
                ledger.store(inputs_given=given)
                views = Views(folder.partial, passes.workers, full_workbook=self.full_workbook)
                reporting = Reporting(
                    folder, settings, self.inputs, totals, views if self.views else None
                )
                with closing(passes.workers):  # some write into the folder
                    reporting.begin(passes.workers)
                    loading = None
                    if load and delivery and self.target:
                        loading = load.write(folder.partial, delivery.parts(), self.target)
                        facts["warnings"] += load.notes()
                    facts = reporting.finish(facts, loading)
                ledger.store(files=folder.checksums())
                ledger.seal(facts)
            # The output goes last, since what has gone down a pipe cannot be taken back.
            with Moves() as moves:
                folder.commit(moves)
                if load and delivery:
                    load.commit(moves)
                    delivery.commit(moves)
        return Summary.of(facts, self.report)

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

    def _take(self, folder: ReportFolder, delivery: Delivery | None, batch: Batch) -> None:
        if delivery:
            delivery.add(batch)
        folder.keep_rejected(batch.rejections)
        if self.views and batch.chunk and batch.chunk.first == 1:
            Views.prepare()

    def _account(
        self, ledger: LedgerWriter, delivery: Delivery | None, totals: Totals, inputs: Inputs
    ) -> dict[str, Any]:
        """Finish the output, and return what the run knows and the ledger's rows do not."""
        written = delivery and delivery.finish()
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
            "warnings": [f"{note}." for note in dict.fromkeys(notes)],
            "options": self.options | self.later_options,
            "inputs": [read._asdict() for read in inputs.read],
            "output": written,
            "skipped_parts": totals.counts["skipped_parts"],
            "merged_holdings": totals.counts["merged"],
            "pica_fields": table_of(totals.pica_uses),
        }


def _written_with(report: Path) -> set[str]:
    """The files that the run of an earlier report wrote, if they are still there."""
    if not (first := output_of(report)):
        return set()
    with closing(Ledger(report)) as ledger:
        parts = ledger.value("summary")["output"].get("parts", [])
    return {first, *(str(Path(first).with_name(Path(part["file"]).name)) for part in parts)}
