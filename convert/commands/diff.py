"""The comparison of two files."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import chain, islice
from typing import Any, Self

from ...mappings.errors import MarcferryError
from ...mappings.site import Site
from ..arrival.arrival import Arrival
from ..diff import plain
from ..diff.audit.judge import Judge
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
from ..settings.config import load_site, with_profile
from .arguments import File, as_list, file_names
from .arrival import check_arrival, refuse_beside_target
from .past.auditing import Audit, Progress
from .past.past_run import PastRun


class Comparison:
    """The outcome of a diff or a round trip. Iterate over it for every Difference.

    Each record counts in one of these:

    identical    the same in both files
    explained    different, but only as the ledger says
    unexplained  different otherwise, or in one file only, or unreadable. Where no record is,
                 an audit counts here the files that are not the run's
    rejected     not carried over, as the ledger says; `skipped` likewise

    `by_rule` counts the records that each rule explains a difference in. With a `target`, `copies`
    counts those sent, arrived, changed, missing, and others in the export. The differences wait in
    a temporary file until `close`, or the end of a `with` block.
    """

    def __init__(self, findings: Findings | Arrival) -> None:
        self._findings, counts = findings, findings.counts
        self.identical, self.explained = counts["identical"], counts["explained"]
        self.unexplained = counts["unexplained"]
        self.rejected, self.skipped = counts["rejected"], counts["skipped"]
        self.by_rule = findings.by_rule
        self.warnings = findings.warnings
        self.copies = findings.copies if isinstance(findings, Arrival) else {}

    def __iter__(self) -> Iterator[Difference]:
        return self._findings.differences()

    def close(self) -> None:
        self._findings.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def findings_of(comparison: Comparison) -> Findings:
    """What the command line prints from, which is more than the public API promises."""
    assert isinstance(comparison._findings, Findings)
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
    brief: bool = False,
    progress: Progress | None = None,
    target: str | None = None,
) -> Comparison:
    """Compare files of any formats. The options are those of `marcferry diff`.

    With `brief`, an audit only counts the records that the ledger explains, which is several times
    quicker. An audit calls `progress` with the records and the bytes of BEFORE so far.
    With `target`, BEFORE was loaded into that system, and AFTER is its export.
    """
    if target:
        refuse_beside_target(ledger=ledger, strict=strict)
        shared: dict[str, Any] = {"id": id, "key": key, "ignore": ignore, "encoding": encoding}
        return Comparison(
            check_arrival(before, after, target, jobs=jobs, progress=progress, **shared)
        )
    # The name given to a split run is no file's, and stands for its parts.
    names = [*file_names(before), *(as_list(after) if ledger else file_names(after))]
    keys = parse_keys(key)
    if names.count("-") > 1:
        raise MarcferryError("Only one of the files can be standard input.")
    if ledger and key:
        raise MarcferryError("--ledger matches records by itself, so --key cannot go with it.")
    only_id, stated = id and id.strip(), codec_name(encoding) if encoding else None
    lens = Lens(parse_ignore(ignore), strict, with_label=bool(ledger))
    with ExitStack() as on_failure, ExitStack() as stack, writing("The temporary index"):
        findings = Findings([", ".join(names[:-1]), names[-1]], lens, audited=bool(ledger))
        on_failure.callback(findings.close)
        run = None
        if ledger:
            run = PastRun(stack.enter_context(closing(Ledger(file_names(ledger)[0]))))
        workers, notes = stack.enter_context(closing(Workers(jobs))), list[str]()
        site = stack.enter_context(looking_up(_site_of(run, config, profile), workers, notes))
        reading = Reading(site, stated)
        if run:
            audit = Audit(run, names[:-1], names[-1], reading, Judge(lens, brief, only_id))
            notes += audit.carry_out(findings, workers, progress)
        else:
            notes += _compare(findings, names, reading, keys, only_id, workers)
        if id is not None and not findings.counts.total():
            raise MarcferryError(f'No record on either side has the id "{id}".')
        findings.warnings = tuple(f"{note}." for note in notes)
        on_failure.pop_all()
    return Comparison(findings)


def _site_of(run: PastRun | None, config: File | None, profile: str | None) -> Site:
    if run is None:
        return load_site(config, profile)
    site = load_site(config) if config else run.site
    return with_profile(site, profile or run.facts["options"].get("profile"))


def _compare(
    findings: Findings,
    names: list[str],
    reading: Reading,
    keys: tuple[Key | None, Key | None],
    only_id: str | None,
    workers: Workers,
) -> list[str]:
    """With no ledger. Returns the warnings."""
    inputs = (
        Inputs(names[:-1], None, reading, own=names[-1:]),
        Inputs(names[-1:], None, Reading(reading.site), own=names[:-1]),
    )
    streams = [found.chunks() for found in inputs]
    firsts = [list(islice(stream, 1)) for stream in streams]
    both_pica = all(format_named(chunk.format).system == "pica" for chunk in chain(*firsts))
    is_read_alike = not (any(keys) or reading.encoding)
    findings.index = index = Index()
    for which in (BEFORE, AFTER):
        side = Side(
            which, inputs[which].reading, findings.lens, keys[which], both_pica, is_read_alike
        )
        index.add(chain(firsts[which], streams[which]), side, workers)
    index.pair()
    if only_id is not None:
        index.keep_only(only_id)
    plain.gather(findings, index, workers)
    return [*inputs[BEFORE].notes, *inputs[AFTER].notes]
