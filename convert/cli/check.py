from typing import Any

import click

from . import options
from .terminal import guarded, progress_bar


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@click.option(
    "--report",
    metavar="DIR",
    help="The folder for the report. Default: INPUT.check.report, in the current folder.",
)
@options.from_format
@options.encoding
@options.decisions
@options.profile
@options.target
@options.copies
@options.copies_from
@options.derive
@options.config
@options.full_workbook
@options.jobs
@options.force
@guarded
def check(inputs: tuple[str, ...], **given: Any) -> bool:
    """Report what the rules find, without converting.

    An INPUT is as for convert. Exits with 1 if there is something to fix.
    """
    from ..commands.check import check_file
    from .closing import say_accounts, say_changes

    with progress_bar(inputs) as progress:
        summary = check_file(inputs, progress=progress, **given)
    say_accounts(summary, "checked")
    say_changes(summary, "would be made")
    return any((summary.rejected, summary.applied, summary.proposed, summary.findings))
