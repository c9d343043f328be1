"""The stage that takes the place of the rules in a revert."""

from collections import Counter

from ...mappings.catalogue import covers, rules
from ...mappings.changes import WHOLE_RECORD, Change, Journal, Place
from ...mappings.kinds import family_of
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.packing import unpacked
from ...mappings.marc21.record import Record, display
from ...mappings.marc21.replay import is_replayable, undo
from ..ledger.queries import Ledger
from ..ledger.schema import FAMILY
from .passage import Passage

_MOST_PUT_BACK = 50_000  # merged holdings. With more, each follows its title instead


class Undoer:
    """Takes the place of the rules: finds a record in the ledger and plays its rows backwards."""

    def __init__(self, ledger: Ledger, rule: str | None, by_position: bool, recodes: bool) -> None:
        self._ledger, self._rule, self._recodes = ledger, rule, recodes
        query = "SELECT record, part FROM records WHERE outcome = 'written' ORDER BY record, part"
        self._in_order = ledger.rows(query) if by_position else None
        self._at, self._found = 0, (0, 0)
        [[self._merged]] = ledger.rows("SELECT count(*) FROM merged")
        if rule and not covers(rule, "target.items"):
            self._merged = 0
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
            and change.rule != "target.items.holdings"  # undone by putting the record back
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
        entries: list[Entry] = []
        for entry in passage.entries:
            previous, keys = self._found, self._find(passage.number, entry.record)
            self._undo(keys, entry.record, entry.journal)
            before, after = self._holdings(previous, keys, entry) if self._merged else ([], [])
            entries += (*before, entry, *after)
        passage.entries = entries

    def _holdings(
        self, previous: tuple[int, int], keys: list[tuple[int, int]], entry: Entry
    ) -> tuple[list[Entry], list[Entry]]:
        """The holdings records that became items, and now go back before and after a record."""
        if self._in_order is None or self._merged > _MOST_PUT_BACK:
            conflicts = [c for c in entry.journal.changes if c.rule == "revert.conflict"]
            if len(keys) != 1 or any(c.field in ("952", "LDR") for c in conflicts):
                return [], []  # the items still stand
            return [], self._restored("(title, title_part) = (?, ?)", entry, *keys[0])
        later = "SELECT 1 FROM records WHERE (record, part) > (?, ?) AND outcome = 'written'"
        between = "(record, part) > (?, ?) AND (record, part) < (?, ?)"
        is_last = not any(self._ledger.rows(f"{later} LIMIT 1", *keys[0]))
        return (
            self._restored(between, entry, *previous, *keys[0]),
            self._restored("(record, part) > (?, ?)", entry, *keys[0]) if is_last else [],
        )

    def _restored(self, condition: str, beside: Entry, *values: int) -> list[Entry]:
        query = f"SELECT record, part, content FROM merged WHERE {condition} ORDER BY record, part"
        entries = []
        for number, part, content in list(self._ledger.rows(query, *values)):
            entry = Entry(unpacked(content), Journal(beside.journal.decisions, "clean"))
            entry.journal.offer("revert.restored", WHOLE_RECORD, "", entry.id)
            self._undo([(number, part)], entry.record, entry.journal)
            entries.append(entry)
        return entries

    def _undo(self, keys: list[tuple[int, int]], record: Record, journal: Journal) -> None:
        found = [self._applied(*key) for key in keys]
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
    place = Place(
        change.field, change.position, change.element, change.occurrence, change.field_index
    )
    if undo(record, change):
        rule, why = "revert.undone", f"Undoes {change.rule}."
    else:
        after = display(change.field, change.after)
        rule = "revert.conflict"
        why = f'{change.rule} left "{after}" here, which no longer stands, so nothing was restored.'
    journal.offer(rule, place, change.after, change.before, why)
