"""A run from start to end: chunks in, output and ledger out, and all of it or nothing."""

import pickle
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from ...mappings.errors import MarcferryError
from ...mappings.pica.usage import Use, table_of
from ...mappings.rules.fixed.tally import Tally
from ..formats.base import Format, Reading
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
from ..report.folder import ReportFolder
from ..report.unused import unused_decisions
from ..report.views import content_of, write_views
from .encoding_notes import encoding_notes
from .second_run import blanks_cleared_twice
from .summary import Summary

Progress = Callable[[int, int], None]  # given the records and the bytes read so far


@dataclass
class _Accounts:
    """The counts of summary.json."""

    read: int = 0
    written: int = 0
    rejected: int = 0
    skipped: int = 0
    changed: int = 0
    output_records: int = 0

    def add(self, batch: Batch) -> None:
        skipped = sum(rejection.outcome == "skipped" for rejection in batch.rejections)
        self.read += batch.written + len(batch.rejections)
        self.written += batch.written
        self.rejected += len(batch.rejections) - skipped
        self.skipped += skipped
        self.changed += batch.changed
        self.output_records += batch.output_records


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

    def _carry(
        self, folder: ReportFolder, output: Output, ledger: LedgerWriter, workers: Workers
    ) -> dict[str, Any]:
        """Fill the output and the ledger, and return the accounting."""
        settings, target = self.settings, self.target
        inputs = Inputs(self.inputs, self.source_format, Reading(settings.site, settings.encoding))
        accounts, tally, foreign = _Accounts(), Tally(), 0
        pica_uses, skipped_parts = Counter[Use](), 0
        output.write(target.opening if target else b"")
        with closing(self._batches(inputs, workers)) as batches:
            for batch in batches:
                if batch.output_records and target:
                    output.write(target.separator if accounts.output_records else b"")
                    output.write(batch.output)
                ledger.add(batch)
                folder.keep_rejected(batch.rejections)
                tally.add(batch.tally)
                pica_uses.update(batch.pica_uses)
                accounts.add(batch)
                skipped_parts += batch.skipped_parts
                foreign += batch.foreign
                if self.progress:
                    self.progress(accounts.read, inputs.position)
        if not accounts.read:
            raise MarcferryError(" ".join(f"{note}." for note in inputs.notes))
        output.write(target.closing if target else b"")
        checksum = output.finish()

        find_duplicates = settings.site.switches.get("id.duplicate", not self.in_process)
        ledger.finish(tally, settings.decisions, find_duplicates=find_duplicates)
        config = self.options.get("config")
        ledger.store(
            config=self.config,
            config_path=config and str(Path(config).absolute()),
            output_path=output.path and str(output.path),
        )
        notes = self.notes + inputs.notes + self.closing_notes()
        if foreign and target is None:
            notes.append(
                f"{foreign:,} PICA+ records are of no known profile; only their syntax was checked"
            )
        written = target and {"file": str(self.output), "format": target.name, "sha256": checksum}
        return {
            "command": self.command,
            "dry_run": self.dry_run,
            **asdict(accounts),
            "warnings": [f"{note}." for note in notes],
            "options": self.options,
            "inputs": [read._asdict() for read in inputs.read],
            "output": written,
            "skipped_parts": skipped_parts,
            "pica_fields": table_of(pica_uses),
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
