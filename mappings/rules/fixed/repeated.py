"""A record with several 008s: which of them to keep, and to judge."""

from ...changes import Change, Journal
from ...marc21.layout import BLANK, FILL, Layout, show
from ...marc21.record import Record
from ...marc21.rewriting import Step, rewrite

RULE = "008.repeated"


def keep_fullest(record: Record, layout: Layout, journal: Journal) -> int:
    """Offer to drop all the others, and return the occurrence that the fullest then has."""
    if journal.policy.switch(RULE) is False:
        return 0
    indexes = record.indexes("008")
    fullest = max(indexes, key=lambda index: _fullness(record.text(index), layout))
    occurrence = indexes.index(fullest)
    why = f"The record has a fuller 008, which was judged: {show(record.text(fullest))}"
    for index in reversed(indexes):
        if index != fullest:
            dropped = rewrite(record, journal, RULE, [Step(index, "008", None)], "Field", why)
            occurrence -= dropped and index < fullest
    return occurrence


def _fullness(text: str, layout: Layout) -> tuple[int, bool]:
    """Its valid codes less its faults, and whether it has the right length."""
    states = [
        element.state(element.of(text).ljust(element.width))
        for element in layout.elements
        if element.defined and element.of(text).strip(BLANK + FILL)
    ]
    return len(states) - 2 * states.count("invalid"), len(text) == layout.length


def is_first_unjudged(rows: list[Change]) -> bool:
    """Whether a record still begins with an 008 that should go."""
    return any(row.rule == RULE and row.status != "applied" and not row.occurrence for row in rows)
