"""Playing ledger rows forwards and backwards over a record, and writing them for a known result."""

from collections import defaultdict, deque
from collections.abc import Callable
from itertools import zip_longest

from ..catalogue import rules
from ..changes import FIELD_ORDER, Change, Journal, Place
from .encoding import transcode
from .layout import Element, Layout, layout_of, position_of, span_of
from .record import Field, Record


def is_replayable(change: Change) -> bool:
    return change.status == "applied" and rules()[change.rule].effect != "none"


def redo(record: Record, change: Change) -> bool:
    """Make a change again. False, and nothing done, if the value it replaced is not there."""
    return _replace(record, change, change.before, change.after, forwards=True)


def undo(record: Record, change: Change) -> bool:
    """Take a change back. False, and nothing done, if the value it left no longer stands."""
    return _replace(record, change, change.after, change.before, forwards=False)


def _replace(record: Record, change: Change, old: str, new: str, *, forwards: bool) -> bool:
    effect: str = rules()[change.rule].effect
    if effect == "move":
        ends = (change.field, change.before), (change.after[:3], change.after[4:])
        return _move(record, change.field_index, *(ends if forwards else ends[::-1]))
    if effect == "encoding":
        wanted = (change.after == "a") == forwards
        transcode(record, "utf-8" if wanted else "marc-8", Journal())
        record.leader = record.leader[:9] + new + record.leader[10:]
        return True
    if effect == "order":
        return _reorder(record, old.split(), new.split())
    if change.field == "LDR":
        leader = _splice(record.leader, change.position, old, new)
        record.leader = leader or record.leader
        return leader is not None
    removes_empty = forwards and not new and change.field_index >= 0
    if not (old or change.position or removes_empty):
        record.add(change.field, new, change.field_index)
        return True

    indexes = record.indexes(old if effect == "tag" else change.field)
    occurrence = 0 if effect == "tag" and forwards else change.occurrence
    if effect == "value" and not change.position:
        occurrence = _nearest(record.texts(change.field), old, occurrence)
    if occurrence >= len(indexes):
        return False
    index = indexes[occurrence]
    if effect == "tag":
        record.retag(index, new)
        return True
    text = _splice(record.text(index), change.position, old, new)
    if text == "" and not change.position:
        record.remove(index)
    elif text is not None:
        record.set(index, text)
    return text is not None


def _move(record: Record, index: int, old: Field, new: Field) -> bool:
    """The field takes another tag and text, and keeps its place."""
    if not (0 <= index < len(record.data) and (record.tag(index), record.text(index)) == old):
        found = [at for at in record.indexes(old[0]) if record.text(at) == old[1]]
        if not found:
            return False
        index = min(found, key=lambda at: abs(at - index))
    record.retag(index, new[0])
    record.set(index, new[1])
    return True


def _nearest(texts: list[str], wanted: str, occurrence: int) -> int:
    """A whole field is known by its text, though others of its tag have come or gone."""
    found = [at for at, text in enumerate(texts) if text == wanted]
    return min(found, key=lambda at: abs(at - occurrence), default=occurrence)


def _splice(text: str, position: str, old: str, new: str) -> str | None:
    if not position:
        return new if text == old else None
    start = span_of(position)[0]
    # Where the length changes, the change is at the end of the field.
    end = start + len(old) if len(old) == len(new) else max(start, len(text))
    stands = len(text) >= start and text[start:end] == old
    return text[:start] + new + text[end:] if stands else None


def _reorder(record: Record, old: list[str], new: list[str]) -> bool:
    if record.tags != old or sorted(old) != sorted(new):
        return False
    queues: dict[str, deque[bytes]] = defaultdict(deque)
    for tag, data in zip(record.tags, record.data, strict=True):
        queues[tag].append(data)
    record.tags, record.data = new, [queues[tag].popleft() for tag in new]
    return True


RuleFor = Callable[[Element | None, str, str], str]


def log_positions(
    layout: Layout, before: str, after: str, occurrence: int, rule_for: RuleFor, journal: Journal
) -> None:
    """Write a row for each element in which two values of a fixed field differ."""
    shared = min(len(before), len(after))
    for element in layout.elements:
        old, new = element.of(before[:shared]), element.of(after[:shared])
        if old != new and element.type != "length":
            journal.record(
                rule_for(element, old, new), "applied", element.place(occurrence), old, new
            )
    if len(before) != len(after):
        position = position_of(shared, max(len(before), len(after)))
        place = Place(layout.tag, position, "Length", occurrence)
        old, new = before[shared:], after[shared:]
        journal.record(rule_for(None, old, new), "applied", place, old, new)


def log_field(
    tag: str,
    versions: tuple[list[str], list[str]],
    kind: str,
    rule_for: RuleFor,
    journal: Journal,
) -> None:
    """Write the rows that turn one list of a tag's fields into another."""
    pairs = list(enumerate(zip_longest(*versions, fillvalue="")))
    if len(versions[0]) > len(versions[1]):
        pairs.reverse()  # removing the last first keeps the earlier occurrences' numbers
    for occurrence, (before, after) in pairs:
        if before == after:
            continue
        layout = layout_of(tag, before, kind)
        if layout and before and after and max(len(before), len(after)) <= layout.length:
            log_positions(layout, before, after, occurrence, rule_for, journal)
        else:
            place = Place(tag, "", "Field", occurrence)
            journal.record(rule_for(None, before, after), "applied", place, before, after)


def log_order(
    record: Record, arrange: Callable[[list[str]], list[str]], rule: str, journal: Journal
) -> None:
    """Write a row if the fields, once this stage's rows are played, still need reordering."""
    replayed = record.copy()
    for change in journal.changes:
        if change.stage == journal.stage and not change.position and is_replayable(change):
            redo(replayed, change)
    tags = arrange(replayed.tags)
    if replayed.tags != tags:
        journal.record(rule, "applied", FIELD_ORDER, " ".join(replayed.tags), " ".join(tags))
