"""Reporting on records without converting them."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

from ..formats.files.source import STANDARD_STREAM
from ..pipeline.routes import checking
from .arguments import File, file_names
from .running.plan import plan
from .running.run import Progress
from .running.summary import Summary


def check_file(
    inputs: File | Sequence[File],
    *,
    from_format: str | None = None,
    encoding: str | None = None,
    decisions: File | Sequence[File] | None = None,
    config: File | None = None,
    profile: str | None = None,
    target: str | None = None,
    derive: bool = False,
    copies: str | None = None,
    copies_from: File | Sequence[File] | None = None,
    report: File | None = None,
    force: bool = False,
    full_workbook: bool = False,
    jobs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Summary:
    """Report what the rules find in records, without converting them."""
    first = file_names(inputs)[0]
    name = "marcferry" if first == STANDARD_STREAM else Path(first).name
    run = plan(
        "check",
        inputs,
        Path(report or f"{name}.check.report"),
        from_format=from_format,
        encoding=encoding,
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
    run.settings = replace(run.settings, route=checking)
    return replace(run, force=force, full_workbook=full_workbook, progress=progress).execute()
