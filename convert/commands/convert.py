"""Converting and cleaning records."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace

from ..pipeline.delivery import Split
from .arguments import File
from .running.plan import aim, plan, report_folder
from .running.run import Progress
from .running.summary import Summary


def convert_file(
    inputs: File | Sequence[File],
    output: File,
    *,
    from_format: str | None = None,
    to_format: str | None = None,
    encoding: str | None = None,
    to_encoding: str | None = None,
    clear_blanks: str | Iterable[str] = (),
    decisions: File | Sequence[File] | None = None,
    config: File | None = None,
    profile: str | None = None,
    target: str | None = None,
    derive: bool = False,
    copies: str | None = None,
    copies_from: File | Sequence[File] | None = None,
    split: str | int | Iterable[str | int] = (),
    report: File | None = None,
    dry_run: bool = False,
    force: bool = False,
    full_workbook: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Summary:
    """Convert and clean records, and write a report. The options are those of `marcferry convert`.

    `target` is `--for`.

    Without `jobs` or an `executor` the work is done in this process. With an executor, `jobs` says
    how many workers to keep busy. `progress` is called with the records and bytes read so far.
    Rejected records are counted in the result; MarcferryError means that nothing was written.
    """
    run = plan(
        "convert",
        inputs,
        report_folder(report, output),
        from_format=from_format,
        encoding=encoding,
        clear_blanks=clear_blanks,
        decisions=decisions,
        config=config,
        profile=profile,
        target=target,
        derive=derive,
        copies=copies,
        copies_from=copies_from,
        jobs=jobs,
        executor=executor,
    )
    aim(run, output, to_format, to_encoding, Split.of(split))
    return replace(
        run, dry_run=dry_run, force=force, full_workbook=full_workbook, progress=progress
    ).execute()
