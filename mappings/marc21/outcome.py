"""The rows that turn a record into what it is known to become, field by field."""

from collections.abc import Callable, Iterator
from difflib import SequenceMatcher
from itertools import product

from ..changes import FIELD_ORDER, Journal, Place
from .layout import layout_of
from .record import Field, Record
from .replay import log_positions

# Given a tag and the value before and after, of which one is empty if the field came or went.
RuleFor = Callable[[str, str, str], str]

_MOST_COMPARED = 400  # pairs of fields; past that, unequal ones are paired as they stand


def log_outcome(
    record: Record, outcome: Record, rule_for: RuleFor, order_rule: str, journal: Journal
) -> None:
    """First the changed fields, then those that go, the new order, and those that come."""
    old, new = record.fields(), outcome.fields()
    _log_change(("LDR", record.leader), outcome.leader, 0, record.kind, rule_for, journal)
    if old == new:
        return
    partners = dict(sorted(_partners(old, new)))
    for index, partner in partners.items():
        occurrence = record.occurrence(index)
        _log_change(old[index], new[partner][1], occurrence, record.kind, rule_for, journal)
    for index, (tag, text) in reversed(list(enumerate(old))):
        if index not in partners:
            place = Place(tag, "", "Field", record.occurrence(index), index)
            journal.record(rule_for(tag, text, ""), "applied", place, text, "")
    staying = [old[index][0] for index in partners]
    arranged = [new[index][0] for index in sorted(partners.values())]
    if staying != arranged:
        journal.record(order_rule, "applied", FIELD_ORDER, " ".join(staying), " ".join(arranged))
    for index in sorted(set(range(len(new))).difference(partners.values())):
        tag, text = new[index]
        place = Place(tag, "", "Field", outcome.occurrence(index), index)
        journal.record(rule_for(tag, "", text), "applied", place, "", text)


def _log_change(
    field: Field, after: str, occurrence: int, kind: str, rule_for: RuleFor, journal: Journal
) -> None:
    tag, before = field
    if before == after:
        return
    layout = layout_of(tag, before, kind)
    if layout and max(len(before), len(after)) <= layout.length:
        log_positions(
            layout, before, after, occurrence, lambda _, *values: rule_for(tag, *values), journal
        )
    else:
        place = Place(tag, "", "Field", occurrence)
        journal.record(rule_for(tag, before, after), "applied", place, before, after)


def _partners(old: list[Field], new: list[Field]) -> Iterator[tuple[int, int]]:
    """The indexes of fields that are one and the same. Those of one tag keep their order."""
    sides: dict[str, tuple[list[int], list[int]]] = {}
    for side, fields in enumerate((old, new)):
        for index, (tag, text) in enumerate(fields):
            if text:  # a row cannot tell an empty field from none
                sides.setdefault(tag, ([], []))[side].append(index)
    for befores, afters in sides.values():
        texts = [old[index][1] for index in befores], [new[index][1] for index in afters]
        for before, after in _aligned(*texts):
            yield befores[before], afters[after]


def _aligned(old: list[str], new: list[str]) -> Iterator[tuple[int, int]]:
    if len(old) == len(new) and (len(old) == 1 or old == new):
        yield from enumerate(range(len(new)))
        return
    for _, start, end, first, last in SequenceMatcher(None, old, new, False).get_opcodes():
        yield from _most_alike(old, new, range(start, end), range(first, last))


def _most_alike(
    old: list[str], new: list[str], befores: range, afters: range
) -> Iterator[tuple[int, int]]:
    if len(befores) == len(afters) or not 0 < len(befores) * len(afters) <= _MOST_COMPARED:
        yield from zip(befores, afters, strict=False)
        return
    before, after = max(
        product(befores, afters),
        key=lambda pair: SequenceMatcher(None, old[pair[0]], new[pair[1]]).quick_ratio(),
    )
    yield from _most_alike(old, new, range(befores.start, before), range(afters.start, after))
    yield before, after
    yield from _most_alike(old, new, range(before + 1, befores.stop), range(after + 1, afters.stop))
