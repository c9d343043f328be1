"""Undoing a run's changes, in its own output or in a later export of the same records."""

import hashlib
from collections import Counter
from contextlib import closing
from dataclasses import replace
from functools import partial
from os import fspath
from pathlib import Path

from ...mappings.catalogue import covers, rules
from ...mappings.changes import WHOLE_RECORD, Change, Journal, Place
from ...mappings.errors import MarcferryError
from ...mappings.kinds import family_of
from ...mappings.marc21.record import Record, display
from ...mappings.marc21.replay import is_replayable, undo
from ...mappings.tables import nearest
from ..formats import format_named
from ..ledger.queries import Ledger
from ..ledger.schema import FAMILY
from ..pipeline.passage import Passage
from ..pipeline.routes import undoing
from .plan import File, aim, plan, report_folder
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
        self._left = Counter[str]()  # applied rows that cannot be undone, by rule

    def _find(self, number: int, record: Record) -> list[tuple[int, int]]:
        if self._in_order is not None:
            while self._at < number:
                self._at, self._found = self._at + 1, next(self._in_order)
            return [self._found]
        query = f"""
            SELECT record, part FROM records
            WHERE (id = ? AND output_id IS NULL OR output_id = ?)
              AND outcome = 'written' AND {FAMILY} = ?
        """
        values = record.id, record.id, family_of(record.kind)
        return list(self._ledger.rows(query, *values)) if record.id else []

    def _applied(self, record: int, part: int) -> list[Change]:
        return [
            change
            for change in self._ledger.changes_of(record, part)
            if change.status == "applied"
            and (self._rule is None or covers(self._rule, change.rule))
        ]

    def _is_undoable(self, change: Change) -> bool:
        return (
            is_replayable(change)
            # Reading and keeping made the MARC record: there is none before them to go back to.
            and change.stage != "read"
            and change.rule != "notis.kept"
            and (self._recodes or rules()[change.rule].effect != "encoding")
        )

    def __call__(self, passage: Passage) -> None:
        for entry in passage.entries:
            self._undo(passage.number, entry.record, entry.journal)

    def _undo(self, number: int, record: Record, journal: Journal) -> None:
        found = [self._applied(*key) for key in self._find(number, record)]
        if not found:
            self._unknown += 1
            return
        self._left.update(change.rule for change in found[0] if not self._is_undoable(change))
        undoable, *others = (list(filter(self._is_undoable, changes)) for changes in found)
        if any(other != undoable for other in others):
            why = "Several records of the run have this id and were changed differently."
            journal.offer("revert.conflict", WHOLE_RECORD, record.id, "", why)
            return
        for change in reversed(undoable):
            _take_back(record, change, journal)

    def notes(self) -> list[str]:
        notes = []
        if self._unknown:
            notes.append(
                f"{self._unknown:,} records are not in the ledger, or have no id, and are unchanged"
            )
        if total := self._left.total():
            by_rule = ", ".join(f"{rule} {count:,}" for rule, count in self._left.most_common())
            notes.append(
                f"{total:,} of the applied changes cannot be undone, being part of the mapping or "
                f"of reading and writing the file ({by_rule}). To do without a rule that is not "
                "required, decline it and convert again"
            )
        return notes


def _take_back(record: Record, change: Change, journal: Journal) -> None:
    place = Place(change.field, change.position, change.element, change.occurrence)
    if undo(record, change):
        rule, why = "revert.undone", f"Undoes {change.rule}."
    else:
        after = display(change.field, change.after)
        rule = "revert.conflict"
        why = f'{change.rule} left "{after}" here, which no longer stands, so nothing was restored.'
    journal.offer(rule, place, change.after, change.before, why)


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
        undoer = _Undoer(earlier, rule, is_own, run.target.name == "marc")
        run.settings = replace(run.settings, route=partial(undoing, undoer))
        run.in_process, run.closing_notes = True, undoer.notes
        run.force, run.progress = force, progress
        run.options |= {"ledger": fspath(ledger), "rule": rule}
        return run.execute()
