"""Undoing a run's changes, in its own output or in a later export of the same records."""

import hashlib
from contextlib import closing
from os import fspath
from pathlib import Path

from ..mappings.catalogue import covers, rules
from ..mappings.changes import WHOLE_RECORD, Change, Journal, Place
from ..mappings.errors import MarcferryError
from ..mappings.marc21.kinds import family_of
from ..mappings.marc21.record import Record, display
from ..mappings.marc21.replay import is_replayable, undo
from ..mappings.tables import nearest
from .engine import Engine
from .formats import format_named
from .jobs import File, aim, plan, report_folder
from .ledger import FAMILY, Ledger
from .run import Progress
from .summary import Summary


class _Undoer:
    """Takes the place of the rules: finds a record in the ledger and plays its rows backwards."""

    def __init__(self, ledger: Ledger, rule: str | None, by_position: bool, recodes: bool) -> None:
        self._ledger, self._rule, self._recodes = ledger, rule, recodes
        query = "SELECT record, part FROM records WHERE outcome = 'written' ORDER BY record, part"
        self._in_order = ledger.rows(query) if by_position else None
        self._at = 0
        self._unknown = 0

    def _find(self, number: int, record: Record) -> list[tuple[int, int]]:
        if self._in_order is not None:
            while self._at < number:
                self._at, self._found = self._at + 1, next(self._in_order)
            return [self._found]
        query = (
            f"SELECT record, part FROM records WHERE id = ? AND outcome = 'written' AND {FAMILY} "
            "= ?"
        )
        return (
            list(self._ledger.rows(query, record.id, family_of(record.kind))) if record.id else []
        )

    def _undoable(self, record: int, part: int) -> list[Change]:
        return [
            change
            for change in self._ledger.changes_of(record, part)
            if is_replayable(change)
            # Reading and keeping made the MARC record: there is none before them to go back to.
            and change.stage != "read"
            and change.rule != "notis.kept"
            and (self._recodes or rules()[change.rule].effect != "encoding")
            and (self._rule is None or covers(self._rule, change.rule))
        ]

    def __call__(self, number: int, record: Record, journal: Journal) -> None:
        candidates = [self._undoable(*found) for found in self._find(number, record)]
        self._unknown += not candidates
        if len(candidates) > 1 and any(changes != candidates[0] for changes in candidates):
            why = "Several records of the run have this id and were changed differently."
            journal.offer("revert.conflict", WHOLE_RECORD, record.id, "", why)
            return
        for change in reversed(candidates[0] if candidates else []):
            place = Place(change.field, change.position, change.element, change.occurrence)
            if undo(record, change):
                journal.offer(
                    "revert.undone", place, change.after, change.before, f"Undoes {change.rule}."
                )
            else:
                after = display(change.field, change.after)
                why = (
                    f'{change.rule} left "{after}" here, which no longer stands, so nothing was '
                    "restored."
                )
                journal.offer("revert.conflict", place, change.after, change.before, why)

    def notes(self) -> list[str]:
        if not self._unknown:
            return []
        return [
            f"{self._unknown:,} records are not in the ledger, or have no id, and are unchanged"
        ]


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
    if rule and not any(covers(rule, name) for name in rules()):
        raise MarcferryError(f'There is no rule "{rule}". {nearest(rule, rules())}')
    run = plan("revert", input, report_folder(report, output))
    aim(run, output, to_format, None)
    with closing(Ledger(fspath(ledger))) as earlier:
        if earlier.path.resolve().parent == run.report.resolve():
            raise MarcferryError(f"{run.report} holds the ledger in use. Name another --report.")
        if run.target is None or run.target.system != "marc":
            raise MarcferryError("revert writes MARC 21. Choose marc, marcxml, mrk, json or aleph.")
        undoer = _Undoer(
            earlier, rule, _is_own_output(fspath(input), earlier), run.target.name == "marc"
        )
        run.engine, run.closing_notes = Engine(run.settings, undoer), undoer.notes
        run.force, run.progress = force, progress
        run.options |= {"ledger": fspath(ledger), "rule": rule}
        return run.execute()
