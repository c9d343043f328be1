"""A run from start to end: chunks in, output and ledger out, and all of it or nothing."""

import pickle
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ...mappings.errors import MarcferryError
from ...mappings.pica.usage import table_of
from ..formats.base import Format
from ..ledger.queries import Ledger
from ..ledger.schema import FILE_NAME
from ..ledger.store import LedgerWriter
from ..pipeline.batch import Batch
from ..pipeline.chunks import Chunk, Inputs
from ..pipeline.destination import Moves, Output, check_target, writing
from ..pipeline.engine import Engine, run_chunk
from ..pipeline.links import looking_up
from ..pipeline.routes import Settings
from ..pipeline.titles import stitched
from ..pipeline.workers import Workers
from ..report.folder import ReportFolder, output_of
from ..report.unused import unused_decisions
from ..report.views import content_of, write_views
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
        writes = self.output is not None and not self.dry_run
        if self.output is not None:
            check_target(
                self.output,
                [*self.inputs, *self.also_read],
                self.force or self.dry_run,
            )
            self._check_input_folders(Path(self.output))
        with ExitStack() as stack:
            folder = stack.enter_context(
                closing(ReportFolder(self.report, self.inputs, self.output, self.force))
            )
            output = stack.enter_context(closing(Output(self.output if writes else None)))
            with (
                writing(self.report),
                closing(LedgerWriter(folder.partial / FILE_NAME)) as ledger,
                closing(Workers(self.jobs, self.executor)) as workers,
                looking_up(self.settings.site, workers, self.notes) as site,
            ):
                self.settings = replace(self.settings, site=site)
                facts = self._carry(folder, output, ledger, workers)
                summary = self._report(folder, facts, ledger, workers)
            # The output goes last, since what has gone down a pipe cannot be taken back.
            with Moves() as moves:
                folder.commit(moves)
                output.commit()
        return summary

    def _check_input_folders(self, output: Path) -> None:
        """A file in an input folder is an input, unless this report shows that a run wrote it."""
        place = output.resolve()
        inside = any(place.is_relative_to(Path(name).resolve()) for name in self.inputs)
        if inside and output.is_file() and output_of(self.report) != str(place):
            raise MarcferryError(f"{output} lies in an input folder, and is never overwritten.")

    def _carry(
        self, folder: ReportFolder, output: Output, ledger: LedgerWriter, workers: Workers
    ) -> dict[str, Any]:
        """Fill the output and the ledger, and return the accounting."""
        settings, target = self.settings, self.target
        inputs = Inputs(
            self.inputs,
            self.source_format,
            settings.reading,
            own=[p for p in (self.output, self.report) if p],
        )
        totals = Totals()
        output.write(target.opening if target else b"")
        with closing(self._batches(inputs, workers)) as batches:
            for batch in batches:
                if batch.output_records and target:
                    output.write(target.separator if totals.counts["output_records"] else b"")
                    output.write(batch.output)
                ledger.add(batch)
                folder.keep_rejected(batch.rejections)
                totals.add(batch)
                if self.progress:
                    self.progress(totals.counts["read"], inputs.position)
        if not totals.counts["read"]:
            raise MarcferryError(" ".join(f"{note}." for note in inputs.notes))
        output.write(target.closing if target else b"")
        checksum = output.finish()

        find_duplicates = settings.site.switches.get("id.duplicate", not self.in_process)
        ledger.finish(totals.tally, settings.decisions, find_duplicates=find_duplicates)
        config = self.options.get("config")
        ledger.store(
            config=self.config,
            config_path=config and str(Path(config).absolute()),
            output_path=output.path and str(output.path),
        )
        notes = self.notes + inputs.notes + self.closing_notes()
        notes += totals.notes(target)
        written = target and {"file": str(self.output), "format": target.name, "sha256": checksum}
        return {
            "command": self.command,
            "dry_run": self.dry_run,
            **totals.accounts(),
            "warnings": [f"{note}." for note in notes],
            "options": self.options,
            "inputs": [read._asdict() for read in inputs.read],
            "output": written,
            "skipped_parts": totals.counts["skipped_parts"],
            "pica_fields": table_of(totals.pica_uses),
        }

    def _report(
        self, folder: ReportFolder, facts: dict[str, Any], ledger: LedgerWriter, workers: Workers
    ) -> Summary:
        with closing(Ledger(folder.partial)) as finished:
            notes = encoding_notes(finished, self.settings.encoding, facts["read"])
            notes += blanks_cleared_twice(finished, self.inputs)
            notes += [
                f"{old.name} was edited, and is kept as {new.name}"
                for old, new in folder.edited().items()
            ]
            facts["warnings"] += [f"{note}." for note in notes]
            facts["warnings"] += unused_decisions(finished)
            content = content_of(finished, facts, self.settings.site)
            if self.views:
                write_views(
                    folder.partial, finished, content, workers, full_workbook=self.full_workbook
                )
        ledger.store(files=folder.checksums())
        ledger.seal(content.facts)
        return Summary.of(content.facts, self.report)

    def _batches(self, inputs: Inputs, workers: Workers) -> Generator[Batch, None, None]:
        engine = Engine(self.settings)
        work = engine.run if self.in_process else partial(run_chunk, pickle.dumps(self.settings))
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
