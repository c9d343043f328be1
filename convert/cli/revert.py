from typing import Any

import click

from . import options
from .terminal import guarded, progress_bar


@click.command()
@click.argument("input")
@click.option(
    "--ledger", required=True, metavar="DIR", help="The report folder of the run to undo."
)
@options.output
@click.option(
    "--rule",
    multiple=True,
    callback=options.only_one,
    metavar="RULE",
    help="Undo only the changes of this rule, or of a group such as country.",
)
@click.option(
    "--to",
    "to_format",
    metavar="FORMAT",
    help="marc, marcxml, mrk, json or aleph, if the extension does not tell.",
)
@options.report
@options.force
@guarded
def revert(input: str, output: str, **given: Any) -> bool:
    """Undo a run's changes to MARC records.

    INPUT is the run's output, or a later export of the same records. A value is restored only
    where the converted value still stands. The mapping from NOTIS or CBS and repairs to the
    file cannot be undone, and a warning counts them. Exits with 1 if there are conflicts or a
    record was rejected.
    """
    from ..commands.revert import revert_file
    from .closing import say_accounts, say_undone

    with progress_bar([input]) as progress:
        summary = revert_file(input, output, progress=progress, **given)
    say_accounts(summary, f"written to {options.place_of(output)}")
    return say_undone(summary) + summary.rejected > 0
