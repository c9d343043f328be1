"""The values of a record, or of a copy, that did not arrive as they were sent."""

from collections.abc import Iterator
from decimal import Decimal, InvalidOperation

from ...mappings.copies.copy import PART_TITLES
from ...mappings.marc21.record import DELIMITER, Field
from ..diff.compare import compare
from ..diff.view import View
from .layout import CopyField, Values
from .loss import Loss
from .reading import OTHER_NUMBERS, Reduced, bare
from .system import Spot, System


def lost_in_record(sent: Reduced, exported: Reduced, system: System) -> Iterator[Loss]:
    habits = system.habits[sent.family]
    # Neither the order of fields counts, nor how often one is repeated word for word.
    before, after = dict.fromkeys(sent.fields), dict.fromkeys(exported.fields)
    old = [field for field in before if field not in after]
    new = [field for field in after if field not in before]
    if habits.renumbers:
        yield from _lost_number(old, exported, system)
        old = [field for field in old if field[0] != "001"]
        new = [field for field in new if not _is_renumbering(field, sent.id)]

    old.sort(key=_tag)
    new.sort(key=_tag)
    for found in compare(View(sent.kind, old), View(exported.kind, new)) if old or new else ():
        spot = Spot(found.field, found.position.removeprefix("$"))
        if found.kind == "added" and habits.supplies(spot, found.after):
            continue
        if found.kind == "moved" and found.element != "subfields":
            continue
        cause = system.cause(found.position, found.field, "value")
        place = found.field, found.position, found.element
        yield Loss(found.kind, cause, *place, found.before, found.after)

    for spot, value in sent.overwritten:
        if (spot, value) not in exported.overwritten:
            position = f"${spot.code}" if spot.code else ""
            yield Loss("removed", system.cause("overwritten"), spot.tag, position, sent=value)


def _tag(field: Field) -> str:
    return field[0]


def _lost_number(gone: list[Field], exported: Reduced, system: System) -> Iterator[Loss]:
    kept = {bare(number) for number in (exported.id, *OTHER_NUMBERS.values(exported.fields))}
    for number in Spot("001").values(gone):
        if number.strip() and bare(number) not in kept:
            cause = system.cause("renumbered")
            yield Loss("changed", cause, "001", sent=number, exported=exported.id)


def _is_renumbering(field: Field, old_number: str) -> bool:
    """Whether a field is the new 001, or an 035 with nothing but the old one."""
    numbers = [bare(number) for number in OTHER_NUMBERS.values([field])]
    return field[0] == "001" or (numbers == [bare(old_number)] and field[1].count(DELIMITER) == 1)


def lost_in_copy(sent: Values, exported: Values, field: CopyField, system: System) -> list[Loss]:
    habits, losses = system.habits["bibliographic"], []
    for code in sent | exported:
        before, after, part = sent.get(code, ""), exported.get(code, ""), field.parts.get(code, "")
        if _is_same(before, after, part, field):
            continue
        if not before and habits.supplies(Spot(field.tag, code), after):
            continue
        kind = "changed" if before and after else "removed" if before else "added"
        width = field.widths.get(code)
        if width and before[:width].rstrip() == after:
            cause = system.cause("cut", width=width)
        elif (before, after) == ("0", ""):
            cause = system.cause("zero", "value")
        else:
            cause = system.cause(part, f"{field.tag}${code}", "value")
        place = field.tag, f"${code}", PART_TITLES.get(part, "")
        losses.append(Loss(kind, cause, *place, before, after, field.name_of(sent)))
    return losses


def _is_same(before: str, after: str, part: str, field: CopyField) -> bool:
    if before == after:
        return True
    if part in field.any_case:
        return before.casefold() == after.casefold()
    try:  # a price comes back with two decimals
        return after[-3:-2] == "." and part in ("price", "") and Decimal(before) == Decimal(after)
    except InvalidOperation:
        return False
