"""Playing ledger rows over a record, forwards or back."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from ..catalogue import rules
from ..changes import Change, Journal
from .encoding import transcode
from .field_list import ABSENT, FieldList
from .layout import span_of
from .record import Record

UNMAPPABLE = "encoding.unmappable"
ONE_TO_A_RECORD = ("001", "003", "005", "008")

_BYTE_IN_BRACES = re.compile(r"\{(1B|7F|[89A-F][0-9A-F])\}")


class Played(NamedTuple):
    done: list[Change]
    misfits: list[Change]  # of a unit, only the row that was in the way
    undone_before: list[Change]  # going back in a record that is not exact


def play(
    record: Record, rows: Iterable[Change], *, backwards: bool = False, exact: bool = True
) -> Played:
    """Make the applied changes again, or take them back. `rows` are in the ledger's order.

    A row fits only where the value that it replaces stands. The rows of a move are a unit: all are
    played, or none. Without `exact`, others may have worked on the record since, so a removed
    field that is there again is not added twice.
    """
    played = Played([], [], [])
    if not (rows := list(filter(is_replayable, rows))):
        return played
    player = _Player(record, backwards, exact)
    if backwards:
        units = [unit[::-1] for unit in _units(_bytes_before_encoding(rows))][::-1]
    else:
        units = list(_units(rows))
    for unit in units:
        if not (misfit := player.misfit_in(unit)):
            played.done.extend(unit)
        elif backwards and not exact and player.is_as_before(unit):
            played.undone_before.extend(unit)
        else:
            played.misfits.append(misfit)
    player.fields.store()
    return played


@lru_cache(maxsize=1024)
def effect_of(rule: str) -> str:
    return "bytes" if rule == UNMAPPABLE else rules()[rule].effect


def is_replayable(change: Change) -> bool:
    return change.status == "applied" and effect_of(change.rule) != "none"


def _bytes_before_encoding(rows: list[Change]) -> list[Change]:
    """Bytes that a change of encoding lost can go back only once that has been undone."""
    effects = [effect_of(row.rule) for row in rows]
    if "bytes" not in effects or "encoding" not in effects:
        return rows
    start = effects.index("encoding")
    return rows[:start] + sorted(rows[start:], key=lambda row: row.rule != UNMAPPABLE)


def _units(rows: list[Change]) -> Iterator[list[Change]]:
    """A move is one rule's rows that change or remove fields, with the additions after them."""
    leaving: list[Change] = []
    coming: list[Change] = []
    for row in rows:
        is_whole = not row.position and effect_of(row.rule) == "value"
        goes_on = is_whole and leaving and row.rule == leaving[0].rule
        if goes_on and not row.before:
            coming.append(row)
            continue
        if leaving and (coming or not goes_on):
            yield from [leaving + coming] if coming else ([each] for each in leaving)
            leaving, coming = [], []
        if is_whole and row.before:
            leaving.append(row)
        else:
            yield [row]
    yield from [leaving + coming] if coming else ([each] for each in leaving)


class _Player:
    def __init__(self, record: Record, backwards: bool, exact: bool) -> None:
        self.record, self.fields = record, FieldList(record)
        self._backwards, self._exact = backwards, exact
        self._added = Counter[tuple[str, str]]()  # fields, where the record is not exact
        # Of the unit at hand: how to take back each step, and the bytes of the fields removed.
        self._retreat: list[Callable[[], None]] = []
        self._lifted: dict[str, bytes] = {}

    def misfit_in(self, unit: list[Change]) -> Change | None:
        """Play the whole unit, or else leave the record as it was and say why."""
        self._retreat, self._lifted = [], {}
        for row in unit:
            if not self._play(row):
                for step in reversed(self._retreat):
                    step()
                return row
        return None

    def is_as_before(self, unit: list[Change]) -> bool:
        """Whether all that a unit replaced is there, and nothing that it added.

        Of a unit that only added, that cannot be told from somebody's later change.
        """
        if not any(row.before or row.position for row in unit):
            return False
        return all(map(self._is_as_before, unit))

    def _is_as_before(self, row: Change) -> bool:
        if effect_of(row.rule) not in ("value", "move"):
            return False
        if row.field == "LDR":
            return _spliced(self.record.leader, row.position, row.before, row.after) is not None
        if row.position:
            index = self.fields.nth(row.field, row.occurrence)
            text = "" if index == ABSENT else self.fields.text(index)
            return _spliced(text, row.position, row.before, row.after) is not None
        is_there = self._find(row, row.field, row.before or row.after) != ABSENT
        return is_there == bool(row.before)

    def _play(self, row: Change) -> bool:
        old, new = (row.after, row.before) if self._backwards else (row.before, row.after)
        match effect_of(row.rule):
            case "move":
                return self._move(row)
            case "encoding":
                return self._recode(row, new)
            case "bytes":
                return self._exchange_bytes(row)
            case "order":
                return self._reorder(old.split(), new.split())
            case "tag":
                return self._retag(old, new, row.occurrence if self._backwards else 0)
        if row.field == "LDR":
            leader = _spliced(self.record.leader, row.position, old, new)
            self.record.leader = leader or self.record.leader
            return leader is not None
        if row.position:
            return self._splice(row, old, new)
        removes_empty = not self._backwards and not new and row.field_index >= 0
        return self._replace(row, old, new) if old or removes_empty else self._add(row, new)

    def _find(self, row: Change, tag: str, text: str) -> int:
        """A whole field is known by its text, though others have come or gone."""
        fields = self.fields
        if fields.holds(row.field_index, tag, text):
            return row.field_index
        if fields.holds(index := fields.nth(tag, row.occurrence), tag, text):
            return index
        if not (found := fields.with_text(tag, text)):
            return ABSENT
        return found[min(found, key=lambda occurrence: abs(occurrence - row.occurrence))]

    def _write(self, index: int, tag: str, text: str) -> None:
        self.fields.put(index, tag, self.fields.encoded(tag, text))

    def _splice(self, row: Change, old: str, new: str) -> bool:
        if (index := self.fields.nth(row.field, row.occurrence)) == ABSENT:
            return False
        text = _spliced(self.fields.text(index), row.position, old, new)
        if text is not None:
            self._write(index, row.field, text)
        return text is not None

    def _replace(self, row: Change, old: str, new: str) -> bool:
        fields, tag = self.fields, row.field
        if (index := self._find(row, tag, old)) == ABSENT:
            return False
        data = fields.data[index]
        if new:
            self._write(index, tag, new)
            self._retreat.append(partial(fields.put, index, tag, data))
        else:
            fields.remove(index)
            self._lifted[old] = data
            self._retreat.append(partial(fields.insert, index, tag, data))
        return True

    def _add(self, row: Change, text: str) -> bool:
        fields, tag = self.fields, row.field
        if not self._exact and self._is_there_again(row, text):
            return False
        # A field that only moves keeps its very bytes.
        data = self._lifted.get(text)
        if data is None or fields.decoded(tag, data) != text:
            data = fields.encoded(tag, text)
        index = fields.place_for(tag) if row.field_index < 0 else row.field_index
        index = min(index, len(fields.tags))
        fields.insert(index, tag, data)
        self._retreat.append(partial(fields.remove, index))
        return True

    def _is_there_again(self, row: Change, text: str) -> bool:
        """Or, where a record has only one of the tag, whether another has taken its place."""
        if row.field in ONE_TO_A_RECORD:
            twins, text = list(range(self.fields.tags.count(row.field))), ""
        else:
            twins = list(self.fields.with_text(row.field, text))
        # An edit treats twins alike, but another rule may have kept the first of them.
        if not row.rule.startswith("edit."):
            twins = [occurrence for occurrence in twins if occurrence >= row.occurrence]
        if len(twins) > self._added[row.field, text]:
            return True
        self._added[row.field, text] += 1
        return False

    def _move(self, row: Change) -> bool:
        """The field takes another tag and text, and keeps its place."""
        old, new = (row.field, row.before), (row.after[:3], row.after[4:])
        if self._backwards:
            old, new = new, old
        if (index := self._find(row, *old)) != ABSENT:
            self._write(index, *new)
        return index != ABSENT

    def _retag(self, old: str, new: str, occurrence: int) -> bool:
        if (index := self.fields.nth(old, occurrence)) != ABSENT:
            self.fields.put(index, new, self.fields.data[index])
        return index != ABSENT

    def _recode(self, row: Change, label: str) -> bool:
        record, wants_utf8 = self.record, (row.after == "a") != self._backwards
        self.fields.store()
        transcode(record, "utf-8" if wants_utf8 else "marc-8", Journal())
        record.leader = record.leader[:9] + label + record.leader[10:]
        return True

    def _exchange_bytes(self, row: Change) -> bool:
        """Between bytes that stand for no character, and the U+FFFD that took their place."""
        fields, tag = self.fields, row.field
        if (index := fields.nth(tag, row.occurrence)) == ABSENT:
            return False
        if not self._backwards:
            self._write(index, tag, fields.text(index))
            return True
        spelled = _BYTE_IN_BRACES.sub(lambda byte: chr(int(byte[1], 16)), row.before)
        data = spelled.encode("latin-1", "replace")
        own = fields.data[index]
        fits = own == data or fields.text(index) == fields.decoded(tag, data) == row.after
        if fits:
            fields.put(index, tag, data)
        return fits

    def _reorder(self, old: list[str], new: list[str]) -> bool:
        if self.fields.tags != old or sorted(old) != sorted(new):
            return False
        queues: dict[str, deque[bytes]] = defaultdict(deque)
        for tag, data in zip(old, self.fields.data, strict=True):
            queues[tag].append(data)
        self.fields.rearrange(new, [queues[tag].popleft() for tag in new])
        return True


def _spliced(text: str, position: str, old: str, new: str) -> str | None:
    if not position:
        return new if text == old else None
    start = span_of(position)[0]
    # Where the length changes, the change is at the end of the field.
    end = start + len(old) if len(old) == len(new) else max(start, len(text))
    stands = len(text) >= start and text[start:end] == old
    return text[:start] + new + text[end:] if stands else None
