"""The stage that takes the place of the rules in a revert."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache

from ....mappings.catalogue import covers
from ....mappings.changes import WHOLE_RECORD, Change, Journal, Place
from ....mappings.errors import MarcferryError, SkippedRecord
from ....mappings.kinds import family_of
from ....mappings.marc21.entry import Entry
from ....mappings.marc21.packing import unpacked
from ....mappings.marc21.playing import UNMAPPABLE, Played, effect_of, is_replayable, play
from ....mappings.marc21.record import Record, display
from ...diff.view import Lens
from ...ledger.accounts import Account, Key, keys_made_as, keys_written_as
from ...pipeline.passage import Passage
from ...visible import counted
from .past_run import PastRun
from .picking import parted

# The rules that take copies from one place to another. To undo only some would lose copies.
_OF_COPIES = ("copy.moved", "copy.skipped", "copy.bound-with", "copy.statement", "target.items")
_MOST_PUT_BACK = 50_000  # merged records. With more, each follows its title instead
_NO_ID = "It has no id, so it cannot be found in the ledger. Revert the run's own output."
_SHARED_ID = "Several records of the run have this id and were changed differently."
_MADE_AND_CHANGED = "The run made this record, but it has been changed since, so it stays."
_TITLE_NOT_REVERTED = (
    "The run made this record of a title's copies. That title has not got them back, so it stays."
)


class Undoer:
    """Finds a record in the ledger and plays its rows backwards.

    `keys` are those of the records to come, if they are the run's own output. Others are found by
    their id.
    """

    def __init__(
        self, run: PastRun, rule: str | None, keys: Iterator[Key] | None, recodes: bool
    ) -> None:
        self._run, self._rule, self._keys, self._recodes = run, rule, keys, recodes
        self._number, self._key = 0, (0, 0)
        self._undoes_copies = not rule or any(
            covers(rule, name) or covers(name, rule) for name in _OF_COPIES
        )
        [[merged]] = run.ledger.rows("SELECT count(*) FROM merged")
        self._has_merged = bool(merged) and self._undoes_copies
        self._keeps_places = keys is not None and merged <= _MOST_PUT_BACK
        self._by_id = lru_cache(maxsize=256)(self._find_by_id)
        # For each record of the run's input, whether it has its copies back.
        self._has_copies = bytearray(run.facts["read"] + 1)
        self._latest = 0  # the last of them
        self._known = self._unknown = self._taken_out = self._undone_before = 0
        self._left = Counter[str]()  # applied rows that cannot be undone, by rule

    def __call__(self, passage: Passage) -> None:
        entries: list[Entry] = []
        for entry in passage.entries:
            account = self._find(passage.number, entry)
            if account is None:
                entries.append(entry)
            elif account.outcome == "made":
                entries += [entry] if self._stays(account, entry) else []
            else:
                entries += self._with_merged(account.key, entry, self._undo(account, entry))
        if passage.entries and not entries:
            raise SkippedRecord("the run made it, so it is taken out again")
        passage.entries = entries

    def _find(self, number: int, entry: Entry) -> Account | None:
        record = entry.record
        if self._keys is not None:
            while self._number < number:  # a record that cannot be read has its key too
                self._number, self._key = self._number + 1, next(self._keys)
            self._run.settle_encoding(record, self._key)
            found: Account | str | None = self._run.accounts[self._key]
        else:
            found = self._by_id(record.id, family_of(record.kind))
            if isinstance(found, str):
                found = self._made_for_latest_title(record) or found
        self._known += found is not None
        self._unknown += found is None
        if isinstance(found, str):
            entry.journal.offer("revert.conflict", WHOLE_RECORD, record.id, "", found)
            return None
        return found

    def _find_by_id(self, record_id: str, family: str) -> Account | str | None:
        """Its account, or why it cannot be told which that is. None if the ledger lacks it."""
        first = None
        for key in keys_written_as(self._run.ledger, record_id, family):
            account = self._run.accounts[key]
            first = first or account
            if not record_id and self._undoable(account):
                return _NO_ID
            if (self._undoable(account), account.content) != (self._undoable(first), first.content):
                return _SHARED_ID
        return first

    def _made_for_latest_title(self, record: Record) -> Account | None:
        keys = list(keys_made_as(self._run.ledger, record.id, self._latest))
        made = (self._run.accounts[key] for key in keys)
        return next((each for each in made if not each.content or _is_as_made(record, each)), None)

    def _is_asked(self, row: Change) -> bool:
        if row.status != "applied":
            return False
        if self._rule is None or covers(self._rule, row.rule):
            return True
        return self._undoes_copies and _is_of_copies(row)

    def _is_undoable(self, row: Change) -> bool:
        return (
            is_replayable(row)
            # Reading and keeping made the MARC record: there is none before them to go back to.
            and row.stage != "read"
            and row.rule != "notis.kept"
            and (self._recodes or effect_of(row.rule) not in ("encoding", "bytes"))
        )

    def _undoable(self, account: Account) -> list[Change]:
        rows = (row for row in account.rows if row.stage != "read" and is_replayable(row))
        return parted(rows, lambda row: self._is_asked(row) and self._is_undoable(row))[1]

    def _undo(self, account: Account, entry: Entry) -> bool:
        """Say whether its copies, if any moved, are as they were."""
        self._left.update(
            row.rule
            for row in account.rows
            if self._is_asked(row) and not (self._is_undoable(row) or _is_of_copies(row))
        )
        rows = self._undoable(account)
        record, played = self._played(entry.record, rows)
        self._undone_before += len(played.undone_before)
        if played.undone_before:  # they have shifted the places to which the others' fields go
            earlier = set(map(id, played.undone_before))
            rows, _ = parted(rows, lambda row: id(row) in earlier)
            record, played = self._played(entry.record, rows)
        # An item goes only if all do, since its holdings record cannot come back in part.
        in_the_way = list(filter(_is_of_copies, played.misfits))
        if in_the_way and self._merged_into(account.key):
            record, played = self._played(entry.record, [r for r in rows if not _is_of_copies(r)])
            played.misfits.extend(in_the_way)
        entry.record = record
        self._log(played, entry.journal)
        if not in_the_way:
            self._latest = account.key[0]
            self._has_copies[self._latest] = True
        return not in_the_way

    def _played(self, record: Record, rows: list[Change]) -> tuple[Record, Played]:
        record, exact = record.copy(), self._keys is not None and not self._rule
        return record, play(record, rows, backwards=True, exact=exact)

    def _log(self, played: Played, journal: Journal) -> None:
        for row in played.done:
            journal.offer(
                "revert.undone", _place(row), row.after, row.before, f"Undoes {row.rule}."
            )
        for row in played.misfits:
            if row.rule == UNMAPPABLE:  # the text is right, but in another encoding
                self._left[row.rule] += 1
            else:
                journal.offer("revert.conflict", _place(row), row.after, row.before, _why_not(row))

    def _stays(self, made: Account, entry: Entry) -> bool:
        """Whether a record that the run made is to be kept."""
        if not (self._undoes_copies and made.content):
            return True
        if self._keys is None and not _is_as_made(entry.record, made):
            why = _MADE_AND_CHANGED
        elif not self._has_copies[made.key[0]]:
            why = _TITLE_NOT_REVERTED
        else:
            self._taken_out += 1
            return False
        entry.journal.offer("revert.conflict", WHOLE_RECORD, entry.id, "", why)
        return True

    def _with_merged(self, key: Key, entry: Entry, items_are_gone: bool) -> list[Entry]:
        """A record between those that had become items, and now go back around it."""
        if not self._has_merged:
            return [entry]
        if not self._keeps_places:
            return [entry, *self._restored(self._merged_into(key) if items_are_gone else [], entry)]
        previous, following = self._neighbour(key, "<", "DESC"), self._neighbour(key, ">", "ASC")
        between = "(record, part) > (?, ?) AND (record, part) < (?, ?)"
        before = self._merged(between, *(previous or (0, 0)), *key)
        after = [] if following else self._merged("(record, part) > (?, ?)", *key)
        return [*self._restored(before, entry), entry, *self._restored(after, entry)]

    def _neighbour(self, key: Key, side: str, order: str) -> Key | None:
        query = f"""
            SELECT record, part FROM records WHERE (record, part) {side} (?, ?)
            AND outcome = 'written' ORDER BY record {order}, part {order} LIMIT 1
        """
        return next(self._run.ledger.rows(query, *key), None)

    def _merged_into(self, title: Key) -> list[Key]:
        return self._merged("(title, title_part) = (?, ?)", *title)

    def _merged(self, condition: str, *values: int) -> list[Key]:
        query = f"SELECT record, part FROM merged WHERE {condition} ORDER BY record, part"
        return list(self._run.ledger.rows(query, *values))

    def _restored(self, keys: list[Key], beside: Entry) -> Iterator[Entry]:
        for key in keys:
            account = self._run.accounts[key]
            entry = Entry(
                unpacked(account.content or b""), Journal(beside.journal.decisions, "clean")
            )
            entry.journal.offer("revert.restored", WHOLE_RECORD, "", entry.id)
            self._undo(account, entry)
            yield entry

    def notes(self) -> list[str]:
        if self._unknown and not self._known:
            raise MarcferryError(
                f"None of the records is in {self._run.ledger.path}, so nothing can be undone. "
                "Name the report of the run that wrote them."
            )
        facts = self._run.facts
        absent = 0 if self._rule else facts["rejected"] + facts["skipped"]
        counts = [
            ("Not in the ledger, and so left unchanged", self._unknown, "record"),
            ("Rejected or skipped by the run, and so not brought back", absent, "record"),
            (
                "Made by the run, and taken out since the titles have the copies again",
                self._taken_out,
                "record",
            ),
            ("Found undone already", self._undone_before, "change"),
        ]
        notes = [f"{what}: {counted(count, noun)}" for what, count, noun in counts if count]
        if total := self._left.total():
            by_rule = ", ".join(f"{rule} {count:,}" for rule, count in self._left.most_common())
            notes.append(
                f"{total:,} of the applied changes cannot be undone, being part of the mapping or "
                f"of reading and writing the file ({by_rule}). To do without a rule that is not "
                "required, decline it and convert again"
            )
        return notes


def _is_as_made(record: Record, made: Account) -> bool:
    return Lens().view(unpacked(made.content or b"")) == Lens().view(record)


def _is_of_copies(row: Change) -> bool:
    return row.stage == "clean" and any(covers(name, row.rule) for name in _OF_COPIES)


def _place(row: Change) -> Place:
    return Place(row.field, row.position, row.element, row.occurrence, row.field_index)


def _why_not(row: Change) -> str:
    if not (row.after or row.position):
        return f"{row.rule} removed this field, and another has its place, so nothing was restored."
    after = display(row.field, row.after)
    return f'{row.rule} left "{after}" here, which no longer stands, so nothing was restored.'
