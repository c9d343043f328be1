"""The comparison of two files."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from itertools import chain, islice
from typing import Self

from ...mappings.errors import MarcferryError
from ...mappings.site import Site
from ..diff.difference import Difference
from ..diff.findings import Findings
from ..diff.index import Index
from ..diff.indexing import AFTER, BEFORE, Side
from ..diff.view import Key, Lens, parse_ignore, parse_keys
from ..formats import format_named
from ..formats.base import Reading
from ..formats.files.encodings import codec_name
from ..ledger.queries import Ledger
from ..pipeline.chunks import Inputs
from ..pipeline.destination import writing
from ..pipeline.links import looking_up
from ..pipeline.workers import Workers
from ..settings.config import load_site, parse_config, with_profile
from .arguments import File, file_names


class Comparison:
    """The outcome of a diff or a round trip. Iterate over it for every Difference.

    Each record counts in one of these:

    identical    the same in both files
    explained    different, but only as the ledger says
    unexplained  different otherwise, or in one file only, or unreadable
    rejected     not carried over, as the ledger says; `skipped` likewise

    `by_rule` counts the records that each rule explains a difference in. The differences wait in
    a temporary file until `close`, or the end of a `with` block.
    """

    def __init__(self, findings: Findings) -> None:
        self._findings, counts = findings, findings.counts
        self.identical, self.explained = counts["identical"], counts["explained"]
        self.unexplained = counts["unexplained"]
        self.rejected, self.skipped = counts["rejected"], counts["skipped"]
        self.by_rule = findings.by_rule
        self.warnings = findings.warnings

    def __iter__(self) -> Iterator[Difference]:
        return self._findings.differences()

    def close(self) -> None:
        self._findings.index.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def findings_of(comparison: Comparison) -> Findings:
    """What the command line prints from, which is more than the public API promises."""
    return comparison._findings


def diff_files(
    before: File | Sequence[File],
    after: File,
    *,
    ledger: File | None = None,
    id: str | None = None,
    key: str | None = None,
    ignore: str | Iterable[str] = (),
    strict: bool = False,
    encoding: str | None = None,
    config: File | None = None,
    profile: str | None = None,
    jobs: int = 1,
) -> Comparison:
    """Compare files of any formats. The options are those of `marcferry diff`."""
    names, keys = [*file_names(before), *file_names(after)], parse_keys(key)
    if names.count("-") > 1:
        raise MarcferryError("Only one of the files can be standard input.")
    if ledger and key:
        raise MarcferryError("--ledger matches records by itself, so --key cannot go with it.")
    lens = Lens(parse_ignore(ignore), strict)
    with ExitStack() as stack, writing("The temporary index"):
        run = stack.enter_context(closing(Ledger(file_names(ledger)[0]))) if ledger else None
        if run and run.value("summary")["command"] == "roundtrip":  # which judges only the trip
            lens = replace(lens, doubts=False)
        workers = stack.enter_context(closing(Workers(jobs)))
        notes: list[str] = []
        site = stack.enter_context(looking_up(_site_of(run, config, profile), workers, notes))
        inputs = _inputs(names, run, encoding, site)
        with ExitStack() as on_failure:
            index = on_failure.enter_context(closing(Index()))
            _fill(index, inputs, replace(lens, with_label=bool(run)), keys, run, workers)
            if id is not None and not index.keep_only(id.strip()):
                raise MarcferryError(f'No record on either side has the id "{id}".')
            notes += [
                *inputs[BEFORE].notes,
                *inputs[AFTER].notes,
                *_unlike_output(inputs[AFTER], run),
            ]
            warnings = tuple(f"{note}." for note in notes)
            findings = Findings(
                index, lens, [", ".join(names[:-1]), names[-1]], warnings, audited=run is not None
            )
            findings.gather(run, workers)
            on_failure.pop_all()
    return Comparison(findings)


def _site_of(run: Ledger | None, config: File | None, profile: str | None) -> Site:
    if run is None:
        return load_site(config, profile)
    name = run.value("config_path") or str(run.path)
    site = (
        load_site(config) if config else parse_config(run.value("config"), name, with_edits=False)
    )
    return with_profile(site, profile or run.value("summary")["options"].get("profile"))


def _inputs(
    names: list[str], run: Ledger | None, encoding: str | None, site: Site
) -> tuple[Inputs, Inputs]:
    """BEFORE is read as the run read it; AFTER is our own output, and needs no help."""
    summary = run.value("summary") if run else {}
    options = summary.get("options", {})
    # A title that came by way of MARC was written in the dialect that its local field named.
    sources = [format_named(read["format"]).system for read in summary.get("inputs", ())]
    overruled = run is None or "pica" in sources
    stated = codec_name(encoding) if encoding else options.get("encoding")
    written = [path for path in [run and run.value("output_path")] if path]
    after = Reading(replace(site, pica_profile_overrules=overruled))
    return (
        Inputs(names[:-1], options.get("from"), Reading(site, stated), own=names[-1:] + written),
        Inputs(names[-1:], None, after, own=names[:-1]),
    )


def _unlike_output(after: Inputs, run: Ledger | None) -> Iterator[str]:
    """An audit compares MARC 21 records, so it passes over a mere change of notation."""
    written = run and run.value("summary")["output"]
    if not written:
        return
    checksums = {part["sha256"] for part in written.get("parts", [written])}
    for read in after.read:
        if read.format == written["format"] and read.sha256 not in checksums:
            yield f"{read.file} is not byte for byte the file that the run wrote"


def _fill(
    index: Index,
    inputs: tuple[Inputs, Inputs],
    lens: Lens,
    keys: tuple[Key | None, Key | None],
    run: Ledger | None,
    workers: Workers,
) -> None:
    streams = [found.chunks() for found in inputs]
    firsts = [list(islice(stream, 1)) for stream in streams]
    both_pica = all(format_named(chunk.format).system == "pica" for chunk in chain(*firsts))
    is_read_alike = not (run or any(keys) or inputs[BEFORE].reading.encoding)
    for which in (BEFORE, AFTER):
        decisions = run.decisions() if run and which == BEFORE else ()
        reading, key = inputs[which].reading, keys[which]
        side = Side(which, reading, lens, key, both_pica, bool(run), decisions, is_read_alike)
        index.add(chain(firsts[which], streams[which]), side, workers)
    index.pair(run)
