"""Holding the derivations against the codes that cataloguers gave."""

from collections.abc import Iterator
from functools import lru_cache

from ...marc21.layout import layout_008
from ...marc21.record import Record
from .subjects import Target, targets

_ALL_UP_TO, _THEN_EVERY = 1000, 200
UNKNOWN = ("xx ", "und", "u")  # what the cataloguer did not determine is no test


def is_sampled(number: int) -> bool:
    """By a record's number, so that the sample is the same however a run is divided."""
    return number <= _ALL_UP_TO or not number % _THEN_EVERY


def coded_values(kind: str, text: str, *, with_blanks: bool) -> Iterator[tuple[Target, str]]:
    """The valid values in an 008 that could be derived."""
    if len(text) != layout_008(kind).length:
        return
    for index, target in enumerate(targets(kind)):
        if _is_coded(kind, index, value := text[target.span], with_blanks):
            yield target, value


@lru_cache(maxsize=4096)
def _is_coded(kind: str, index: int, value: str, with_blanks: bool) -> bool:
    target = targets(kind)[index]
    text = value.rjust(target.span.stop)
    states = {"coded" if e.holds_month(text) else e.state(e.of(text)) for e in target.elements}
    return states <= {"coded", "blank"} and (with_blanks or "coded" in states)


def agreements(record: Record, text: str) -> Iterator[tuple[str, bool]]:
    """Each rule that speaks, and whether this 008 agrees. Its blanks are what is in question."""
    for target, coded in coded_values(record.kind, text, with_blanks=False):
        if coded not in UNKNOWN and (found := target.derive(record)):
            yield found.rule, target.agrees(found.value, coded)
