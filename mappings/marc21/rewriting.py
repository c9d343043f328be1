"""Changes to whole fields, offered as one: all are made, each with its row, or none."""

from collections.abc import Sequence
from typing import NamedTuple

from ..changes import Journal, Place
from .encoding import exact_texts
from .marc8 import REPLACEMENT
from .playing import UNMAPPABLE
from .record import FIXED_TAGS, Record, display

NEW = -1


class Step(NamedTuple):
    """What one field becomes. Under another tag, it moves to where that tag belongs."""

    at: int  # its index before any step, or NEW
    tag: str
    text: str | None  # None removes it


def rewrite(
    record: Record, journal: Journal, rule: str, steps: Sequence[Step], element: str, why: str = ""
) -> bool:
    """The first step is the one that a decision is about. Until accepted, it has the only row."""
    at, tag, _ = steps[0]
    before = "" if at == NEW else record.text(at)
    status = journal.policy.status(rule, "", before)
    if status == "applied":
        _make(record, journal, rule, steps, element, why)
    elif status:
        own = tag if at == NEW else record.tag(at)
        place = Place(own, "", element, 0 if at == NEW else record.occurrence(at))
        journal.record(rule, status, place, before, _result(steps, own, before), why)
    return status == "applied"


def _result(steps: Sequence[Step], own_tag: str, before: str) -> str:
    """A field that takes over the old text whole is shown without it."""
    made = [(tag, text) for _, tag, text in steps if text is not None]
    if len(made) == 1 and made[0][0] == own_tag:
        return made[0][1]
    return " + ".join(
        [
            f"{tag} (same text)" if text == before else f"{tag} {display(tag, text)}"
            for tag, text in made
        ]
    )


def _make(
    record: Record, journal: Journal, rule: str, steps: Sequence[Step], element: str, why: str
) -> None:
    def log(index: int, before: str, after: str) -> None:
        field_index = -1 if before and after else index
        place = Place(record.tag(index), "", element, record.occurrence(index), field_index)
        journal.record(rule, "applied", place, before, after, why)

    kept = {step: record.data[step.at] for step in steps if _keeps_its_bytes(record, step)}
    for step in steps:
        if step.at != NEW and step not in kept:
            note_unmappable(record, step.at, journal)
    leaving, coming = [], []
    for step in steps:
        at, tag, text = step
        if at != NEW and text and tag == record.tag(at) and record.data[at]:
            log(at, record.text(at), text)
            record.set(at, text)
            continue
        if at != NEW:
            leaving.append(at)
        if text:
            coming.append((tag, text, kept.get(step)))
    for index in sorted(leaving, reverse=True):
        log(index, record.text(index), "")
        record.remove(index)
    for tag, text, data in coming:
        index = record.add(tag, text)
        record.data[index] = data or record.data[index]
        log(index, "", text)


def _keeps_its_bytes(record: Record, step: Step) -> bool:
    """Whether a field only takes another tag, under which its bytes read the same."""
    if step.at == NEW or step.text != record.text(step.at):
        return False
    own = record.tag(step.at)
    return own != step.tag and (own in FIXED_TAGS) == (step.tag in FIXED_TAGS)


def note_unmappable(record: Record, index: int, journal: Journal) -> None:
    """Before a field is changed or removed: its row cannot hold bytes that are no character."""
    if REPLACEMENT not in (text := record.text(index)):
        return
    if (exact := exact_texts(record)[index]) != text:
        place = Place(record.tag(index), "", "Text", record.occurrence(index))
        journal.offer(UNMAPPABLE, place, exact, text)
