from typing import Annotated

from typer import Option

from . import options as o
from .terminal import progress_bar, say


def convert(
    inputs: o.Inputs,
    output: o.Output,
    from_format: o.From = None,
    to_format: o.To = None,
    encoding: o.Encoding = None,
    to_encoding: Annotated[
        str | None,
        Option(
            metavar="utf-8|marc-8",
            help="For ISO 2709, which otherwise keeps its encoding. All else is UTF-8.",
        ),
    ] = None,
    clear_blanks: Annotated[
        str,
        Option(
            metavar="all|06,28,...",
            show_default=False,
            help="Turn blanks with a meaning in these 008 positions into fill.",
        ),
    ] = "",
    decisions: o.Decisions = None,
    config: o.Config = None,
    report: o.Report = None,
    full_workbook: o.FullWorkbook = False,
    jobs: o.Jobs = None,
    dry_run: Annotated[bool, Option("--dry-run", help="Write the report, but no output.")] = False,
    force: o.Force = False,
) -> bool:
    """Convert and clean records, and report every change.

    Exits with 1 if any record was rejected.
    """
    from ..jobs import convert_file
    from ..parallel import available_cores
    from .closing import say_accounts, say_changes

    with progress_bar(inputs) as progress:
        summary = convert_file(
            inputs,
            output,
            from_format=from_format,
            to_format=to_format,
            encoding=encoding,
            to_encoding=to_encoding,
            clear_blanks=clear_blanks,
            decisions=decisions,
            config=config,
            report=report,
            dry_run=dry_run,
            force=force,
            full_workbook=full_workbook,
            jobs=jobs or available_cores(),
            progress=progress,
        )
    if dry_run:
        say("Dry run: only the report was written.")
    say_accounts(
        summary,
        "would be written"
        if dry_run
        else f"written to {'standard output' if output == '-' else output}",
    )
    say_changes(summary, "would be made" if dry_run else "made")
    return summary.rejected > 0
