"""The audit of a past run: its input and its output are walked in step."""

import pickle
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from ...diff.audit.judge import Judge
from ...diff.audit.lots import Lot, Terms, audit_lot
from ...diff.audit.strays import Strays, audit_strays
from ...diff.findings import Findings
from ...formats import format_named
from ...formats.base import Reading
from ...pipeline.chunks import Chunk, Inputs
from ...pipeline.folders import rereadable
from ...pipeline.workers import Workers
from ..arguments import file_names
from . import checksums
from .past_run import PastRun

Progress = Callable[[int, int], None]  # given the records and the bytes of BEFORE so far


class _Members(Inputs):
    """Files found in a folder, among which may be some that hold no records."""

    def chunks(self) -> Iterator[Chunk]:
        for path in self._paths:
            yield from self._of_file(path, is_member=True)


class _Output:
    """Files whose records are taken a given number at a time."""

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self._chunks = inputs, inputs.chunks()
        self._rest: Chunk | None = None

    def take(self, count: int) -> list[Chunk]:
        taken = []
        while count and (chunk := self._rest or next(self._chunks, None)):
            size = len(chunk.frames)
            taken.append(chunk.part(0, count))
            self._rest = chunk.part(count, size) if count < size else None
            count -= min(count, size)
        return taken

    def rest(self) -> Iterator[Chunk]:
        yield from filter(None, [self._rest])
        yield from self._chunks


class Audit:
    def __init__(
        self, run: PastRun, before: Sequence[str], after: str, reading: Reading, judge: Judge
    ) -> None:
        """BEFORE is read as the run read it. AFTER is our own output, and needs no help."""
        self._run, self._before_names, self._after_name = run, before, after
        facts, options = run.facts, run.facts["options"]
        if facts["command"] == "roundtrip":  # which judges only the trip
            judge = judge._replace(lens=replace(judge.lens, doubts=False))
        reading = reading._replace(encoding=reading.encoding or options.get("encoding"))
        # A title that came by way of MARC was written in the dialect that its local field named.
        came_as_pica = any(format_named(r["format"]).system == "pica" for r in facts["inputs"])
        as_written = Reading(replace(reading.site, pica_profile_overrules=came_as_pica))
        path, decisions = run.ledger.path.absolute(), run.ledger.decisions()
        self._terms = Terms(path, decisions, reading, as_written, judge)
        self._notes: list[str] = []

    def carry_out(
        self, findings: Findings, workers: Workers, progress: Progress | None
    ) -> list[str]:
        """Fill the findings, and return the warnings."""
        run, terms = self._run, self._terms
        with ExitStack() as stack:
            after: str | Path = self._after_name
            if not run.writes_marc:  # its checksum may take a second reading
                after = stack.enter_context(rereadable(after))
            outputs, before = self._outputs(str(after)), self._input()
            self._walk(before, outputs, findings, workers, progress)
            written = [read for output in outputs.values() for read in output.inputs.read]
            notes = [note for output in outputs.values() for note in output.inputs.notes]
            # Whoever narrows the comparison knows that the output differs elsewhere.
            is_whole = not terms.judge.lens.ignore and terms.judge.only_id is None
            faults = [
                *checksums.of_input(run, before.read),
                *(checksums.of_output(run, written, terms.after) if is_whole else ()),
                *checksums.of_framing(notes),
                *checksums.of_further_files(run, Path(self._after_name), self._notes),
            ]
        if not faults and run.is_of_earlier_version and checksums.are_parts(run, written):
            findings.put_down_to_earlier_version()
        if findings.counts.total() or terms.judge.only_id is None:
            findings.keep_faults_of_files(faults)
        return [*before.notes, *self._notes, *notes, *checksums.notes_on(run, written)]

    def _input(self) -> Inputs:
        run = self._run
        own = [self._after_name, run.ledger.value("output_path"), *dict(run.outputs)]
        source_format = run.facts["options"].get("from")
        return Inputs(self._before_names, source_format, self._terms.before, [*filter(None, own)])

    def _outputs(self, name: str) -> dict[str, _Output]:
        """By family where the files are parts of one kind, and otherwise under ""."""
        parts, reading = self._run.parts, self._terms.after
        files = parts.files_named(name, self._before_names, self._notes)
        if not files:
            return {"": _Output(Inputs(file_names(name), None, reading, self._before_names))}
        family_of = {part.name: part.family for part in parts.all}
        families: dict[str, list[Path]] = {"": []}
        for file in files:
            families.setdefault(family_of.get(file.name, ""), []).append(file)
        return {family: _Output(_Members(own, None, reading)) for family, own in families.items()}

    def _walk(
        self,
        before: Inputs,
        outputs: dict[str, _Output],
        findings: Findings,
        workers: Workers,
        progress: Progress | None,
    ) -> None:
        judge, work = self._terms.judge, partial(audit_lot, pickle.dumps(self._terms))
        with closing(Strays()) as strays:
            for _, (verdicts, unpaired) in workers.in_order(work, self._lots(before, outputs)):
                findings.keep(verdicts)
                strays.add(unpaired)
                if progress:
                    progress(findings.counts.total(), before.position)
            tasks = strays.tasks(by_kind=self._run.parts.by_kind)
            for _, verdicts in workers.in_order(partial(audit_strays, judge), tasks):
                findings.keep(verdicts)
                if progress:
                    progress(findings.counts.total(), before.position)

    def _lots(self, before: Inputs, outputs: dict[str, _Output]) -> Iterator[Lot]:
        for chunk in before.chunks():
            last, wanted = chunk.first + len(chunk.frames) - 1, Counter[str]()
            for family, count in self._run.parts.written_for(chunk.first, last).items():
                wanted[family if family in outputs else ""] += count
            yield Lot(chunk, {name: each.take(wanted[name]) for name, each in outputs.items()})
        for family, output in outputs.items():
            yield from (Lot(None, {family: [chunk]}) for chunk in output.rest())
