from typing import Annotated

from typer import Argument, Option

from . import options as o
from .terminal import progress_bar, say

_CONFLICTS_LISTED = 10


def revert(
    input: Annotated[
        str,
        Argument(metavar="INPUT", help="The run's output, or a later export of the same records."),
    ],
    ledger: Annotated[str, Option(metavar="DIR", help="The report folder of the run to undo.")],
    output: o.Output,
    rule: Annotated[
        str | None, Option("--rule", metavar="RULE", help="Undo only this rule's changes.")
    ] = None,
    to_format: Annotated[
        str | None,
        Option(
            "--to",
            metavar="FORMAT",
            help="marc, marcxml, mrk, json or aleph, if the extension does not tell.",
        ),
    ] = None,
    report: o.Report = None,
    force: o.Force = False,
) -> bool:
    """Undo a run's changes to MARC records.

    A value is restored only where the converted value still stands. Exits with 1 if there are
    conflicts or a record was rejected.
    """
    from contextlib import closing

    from ..ledger import Ledger
    from ..report.folder import CHANGES
    from ..revert import revert_file
    from .closing import counted, say_accounts

    with progress_bar([input]) as progress:
        summary = revert_file(
            input,
            output,
            ledger=ledger,
            rule=rule,
            to_format=to_format,
            report=report,
            force=force,
            progress=progress,
        )
    with closing(Ledger(summary.report)) as own:
        query = (
            "SELECT record, id, field, position, reason FROM changes JOIN records USING "
            "(record, part) WHERE rule = 'revert.conflict' LIMIT ?"
        )
        for number, record_id, field, position, reason in own.rows(query, _CONFLICTS_LISTED):
            say(
                f"Conflict in record {number} ({record_id}), "
                f"{f'{field}/{position}'.rstrip('/')}: {reason}"
            )
        counts = own.value("summary")["rules"]
    undone, conflicts = (
        sum(counts.get(name, {}).values()) for name in ("revert.undone", "revert.conflict")
    )
    say_accounts(summary, f"written to {output}")
    say(
        f"{counted(undone, 'change')} undone, {counted(conflicts, 'conflict')}. All are listed "
        f"in {summary.report / CHANGES}"
    )
    return bool(summary.rejected or conflicts)
