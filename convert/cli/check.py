from typing import Annotated

from typer import Option

from . import options as o
from .terminal import progress_bar


def check(
    inputs: o.Inputs,
    report: Annotated[
        str | None,
        Option(metavar="DIR", help="The folder for the report. Default: INPUT.check.report, here."),
    ] = None,
    from_format: o.From = None,
    encoding: o.Encoding = None,
    decisions: o.Decisions = None,
    config: o.Config = None,
    full_workbook: o.FullWorkbook = False,
    jobs: o.Jobs = None,
    force: o.Force = False,
) -> bool:
    """Report what the rules find, without converting.

    Exits with 1 if there is something to fix.
    """
    from ..jobs import check_file
    from ..parallel import available_cores
    from .closing import say_accounts, say_changes

    with progress_bar(inputs) as progress:
        summary = check_file(
            inputs,
            report=report,
            from_format=from_format,
            encoding=encoding,
            decisions=decisions,
            config=config,
            force=force,
            full_workbook=full_workbook,
            jobs=jobs or available_cores(),
            progress=progress,
        )
    say_accounts(summary, "checked")
    say_changes(summary, "would be made")
    return any((summary.rejected, summary.applied, summary.proposed, summary.findings))
