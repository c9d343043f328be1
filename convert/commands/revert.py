"""Undoing a run's changes, in its own output or in a later export of the same records."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from os import fspath
from pathlib import Path

from ...mappings.errors import MarcferryError
from ..ledger.queries import Ledger
from ..pipeline.routes import undoing
from .arguments import File
from .past.parts import Part
from .past.past_run import PastRun
from .past.undoing import Undoer
from .running.plan import aim, plan, report_folder
from .running.run import Progress
from .running.summary import Summary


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
    with closing(Ledger(fspath(ledger))) as earlier:
        past, name, notes = PastRun(earlier), fspath(input), list[str]()
        files = past.parts.files_named(name, (), []) or [Path(name)]
        own = _own_parts(past, files, notes)
        _check_parts(past, name, files, notes)
        _check(past, fspath(ledger), rule, is_own=bool(own))
        inputs: Sequence[File] = [*own] or ([name] if Path(name).exists() else files)
        run = plan("revert", inputs, report_folder(report, output))
        aim(run, output, to_format, None)
        if earlier.path.resolve().parent == run.report.resolve():
            raise MarcferryError(f"{run.report} holds the ledger in use. Name another --report.")
        if run.target is None or run.target.system != "marc":
            raise MarcferryError("revert writes MARC 21. Choose marc, marcxml, mrk, json or aleph.")
        if past.is_of_earlier_version and not past.writes_marc:
            notes.append(
                f"marcferry {past.facts['version']} wrote {name}, and this version may map it to "
                "MARC 21 otherwise. Check the result against the input, or revert with that one"
            )
        run.notes += notes
        keys = past.parts.keys_in(own.values()) if own else None
        undoer = Undoer(past, rule, keys, run.target.name == "marc")
        run.settings = replace(run.settings, route=partial(undoing, undoer))
        run.in_process, run.closing_notes = True, undoer.notes
        run.force, run.progress = force, progress
        run.options |= {"ledger": fspath(ledger), "rule": rule}
        return run.execute()


def _own_parts(past: PastRun, files: list[Path], notes: list[str]) -> dict[Path, Part]:
    """The files to read, if they are as the run wrote them, so that order tells which is which."""
    if not past.writes_marc:
        return {}
    own = past.parts.recognised(files)
    if not own or len(own) not in (len(files), len(past.parts.all)):
        return {}
    notes += [f"{file} was not read: the run did not write it" for file in files if file not in own]
    # A made record is taken out only after its title.
    return dict(sorted(own.items(), key=lambda each: each[1].family == "holdings"))


def _check_parts(past: PastRun, name: str, files: list[Path], notes: list[str]) -> None:
    given, parts = {file.name for file in files}, [part.name for part in past.parts.all]
    if not (given.intersection(parts) and (lacking := [p for p in parts if p not in given])):
        return
    if not Path(name).exists():  # the name of the whole
        raise MarcferryError(f"{lacking[0]} is a part of {name}, and is missing.")
    notes.append(f"Parts of the output that were not given: {len(lacking):,} of {len(parts):,}")


def _check(past: PastRun, ledger: str, rule: str | None, *, is_own: bool) -> None:
    facts = past.facts
    # Format 1 took any dry run, and must go on working where the checksum proves it right.
    if not facts["output"] or (facts["dry_run"] and not (is_own and past.ledger.version == 1)):
        what = "a dry run" if facts["dry_run"] else "a check"
        raise MarcferryError(
            f"{ledger} is the report of {what}, which changed no record. "
            "Name the report of the run that wrote the file."
        )
    past.check_rule(rule)
