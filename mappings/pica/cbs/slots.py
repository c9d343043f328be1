"""Header fields that stand or fall together when they are kept for the way back."""

from collections.abc import Iterable

from .header import Header

_SLOTS = {"01A": "entered", "02W": "entered", "02L": "LDR", "01E": "LDR"}
_FIXED_FIELDS = {"12": "006", "13": "007", "14": "008"}


def slot_of(tag: str) -> str:
    return _SLOTS.get(tag) or _FIXED_FIELDS.get(tag[:2], tag)


def by_slot(header: Iterable[tuple[str, str]]) -> dict[str, Header]:
    slots: dict[str, Header] = {}
    for field in header:
        slots.setdefault(slot_of(field[0]), []).append(field)
    return slots
