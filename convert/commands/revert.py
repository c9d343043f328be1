"""Undoing a run's changes, in its own output or in a later export of the same records."""

import hashlib
from contextlib import closing
from dataclasses import replace
from functools import partial
from os import fspath
from pathlib import Path

from ...mappings.catalogue import covers, rules
from ...mappings.errors import MarcferryError
from ...mappings.tables import nearest
from ..formats import format_named
from ..ledger.queries import Ledger
from ..pipeline.routes import undoing
from ..pipeline.undoing import Undoer
from .arguments import File
from .running.plan import aim, plan, report_folder
from .running.run import Progress
from .running.summary import Summary


def _is_own_output(file: str, ledger: Ledger) -> bool:
    output = ledger.value("summary")["output"]
    if not output or format_named(output["format"]).system != "marc" or not Path(file).is_file():
        return False
    with Path(file).open("rb") as stream:
        return bool(hashlib.file_digest(stream, "sha256").hexdigest() == output["sha256"])


def revert_file(
    input: File,
    output: File,
    *,
    ledger: File,
    rule: str | None = None,
    to_format: str | None = None,
    report: File | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Summary:
    """Undo the changes in a ledger, or one rule's, and write a report of its own.

    A value is restored only where the converted value still stands. In the result, `applied`
    counts the changes undone and `findings` the conflicts.
    """
    run = plan("revert", input, report_folder(report, output))
    aim(run, output, to_format, None)
    with closing(Ledger(fspath(ledger))) as earlier:
        if earlier.path.resolve().parent == run.report.resolve():
            raise MarcferryError(f"{run.report} holds the ledger in use. Name another --report.")
        told, is_own = earlier.value("summary"), _is_own_output(fspath(input), earlier)
        # Format 1 took any dry run, and must go on working where the checksum proves it right.
        if not told["output"] or (told["dry_run"] and not (is_own and earlier.version == 1)):
            what = "a dry run" if told["dry_run"] else "a check"
            raise MarcferryError(
                f"{fspath(ledger)} is the report of {what}, which changed no record. "
                "Name the report of the run that wrote the file."
            )
        if run.target is None or run.target.system != "marc":
            raise MarcferryError("revert writes MARC 21. Choose marc, marcxml, mrk, json or aleph.")
        names = {*rules(), *(name for [name] in earlier.rows("SELECT DISTINCT rule FROM edits"))}
        if rule and not any(covers(rule, name) for name in names):
            raise MarcferryError(f'There is no rule "{rule}". {nearest(rule, names)}')
        undoer = Undoer(earlier, rule, is_own, run.target.name == "marc")
        run.settings = replace(run.settings, route=partial(undoing, undoer))
        run.in_process, run.closing_notes = True, undoer.notes
        run.force, run.progress = force, progress
        run.options |= {"ledger": fspath(ledger), "rule": rule}
        return run.execute()
