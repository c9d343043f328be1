from typing import Any

import click

from . import options
from .terminal import guarded, progress_bar, say


@click.command()
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
@options.output
@options.from_format
@options.to_format
@options.encoding
@click.option(
    "--to-encoding",
    metavar="utf-8|marc-8",
    help="For ISO 2709, which otherwise keeps its encoding. All else is UTF-8.",
)
@click.option(
    "--clear-blanks",
    multiple=True,
    callback=options.added_up,
    metavar="advised|all|06,28,...",
    help="Turn blanks with a meaning into fill (|): those that the evidence advises, all of them, "
    "or those in these 008 positions.",
)
@options.decisions
@options.profile
@options.target
@options.copies
@options.copies_from
@options.derive
@click.option(
    "--split",
    multiple=True,
    metavar="kind|N",
    help="Write a file for each kind of record, for each N records, or both: kind,5000.",
)
@options.config
@options.report
@options.full_workbook
@options.jobs
@click.option("--dry-run", is_flag=True, help="Write the report, but no output.")
@options.force
@guarded
def convert(inputs: tuple[str, ...], output: str, dry_run: bool, **given: Any) -> bool:
    """Convert and clean records, and report every change.

    An INPUT is a file in any format, an archive or a folder; - is standard input. Exits with 1
    if any record was rejected.
    """
    from ..commands.convert import convert_file
    from .closing import say_accounts, say_changes

    with progress_bar(inputs) as progress:
        summary = convert_file(inputs, output, dry_run=dry_run, progress=progress, **given)
    if dry_run:
        say("Dry run: only the report was written.")
    place = options.place_of(output)
    say_accounts(summary, "would be written" if dry_run else f"written to {place}")
    say_changes(summary, "would be made" if dry_run else "made")
    return summary.rejected > 0
