"""When a derived value is proposed, and how it takes the place of the general remedies.

A proposal starts from the value that was wrong, even if that has since been made fill, so that a
decision on it holds whatever else is decided. Once accepted, it is the only row about that value.
"""

from functools import lru_cache

from ...changes import Change, Journal, Place
from ...marc21.layout import BLANK, FILL, Element, Layout, layout_008, span_of
from ...marc21.record import Record
from ..fixed.blanks import meaningful_blanks
from ..fixed.census import is_unfilled, is_wrong
from ..fixed.codes import TOO_MANY_INVALID
from ..fixed.dates import DATES, NO_DATE, contradiction
from ..fixed.impossible_year import DATE_1, NO_YEAR, why_impossible
from ..fixed.repeated import is_first_unjudged
from .derived import Derived
from .subjects import Target, targets

_GENERAL_REMEDIES = ("code.invalid", "blank.clear.")
_AFTER_DATES = 15
_FINDINGS = (
    "country.split",
    "country.mismatch",
    "language.split",
    "language.mismatch",
    "date.contradiction",
    "date.impossible",
)


def propose(record: Record, journal: Journal, *, completing: bool) -> None:
    """With `completing`, fill is replaced too."""
    kind, text = record.kind, record.first("008")
    layout = layout_008(kind)
    if len(text) != layout.length or is_first_unjudged(journal.changes):
        return
    rows = [row for row in journal.changes if _is_about_a_position(row)]
    text = _without_general_remedies(text, rows)
    typed = [row for row in rows if row.typed]
    for target in targets(kind):
        if typed and any(_is_within(row, target) for row in typed):
            continue
        if target.subject == "dates":
            found = _dates(record, target, text, completing)
        else:
            found = _code(record, target, text[target.span], completing)
        if found and found.value != text[target.span] and not _seems_shifted(text, layout):
            _offer(record, journal, target, text[target.span], found)


def _is_about_a_position(row: Change) -> bool:
    return row.field == "008" and row.stage == "clean" and bool(row.position) and not row.occurrence


def _is_within(row: Change, target: Target) -> bool:
    return any(element.start == span_of(row.position)[0] for element in target.elements)


def _without_general_remedies(text: str, rows: list[Change]) -> str:
    for row in rows:
        if row.status == "applied" and row.rule.startswith(_GENERAL_REMEDIES) and not row.typed:
            start, end = span_of(row.position)
            text = text[:start] + row.before + text[end:]
    return text


def _seems_shifted(text: str, layout: Layout) -> bool:
    return _invalid_codes(layout, text[_AFTER_DATES:]) >= TOO_MANY_INVALID


@lru_cache(maxsize=4096)
def _invalid_codes(layout: Layout, end_of_008: str) -> int:
    text = end_of_008.rjust(layout.length)
    values = ((e, e.of(text)) for e in layout.elements if e.defined)
    return sum(e.state(value) == "invalid" for e, value in values if value.strip())


def _code(record: Record, target: Target, value: str, completing: bool) -> Derived | None:
    [element] = target.elements
    if not is_wrong(element, value):
        asserts = not value.strip(BLANK) and target.position in meaningful_blanks(record.kind)
        return target.derive(record) if asserts or (completing and is_unfilled(value)) else None
    former = element.obsolete.get(value)
    found = target.derive(record, frozenset(former.candidates if former else ()))
    if found and element.type == "codes":
        valid = {code for code in value if code in element.codes or code in element.obsolete}
        return found if valid - {BLANK} <= set(found.value) else None
    return found


def _dates(record: Record, target: Target, text: str, completing: bool) -> Derived | None:
    """The elements that are sound stay, and must be what the record shows."""
    if why_impossible(text[DATE_1], record, text):
        return _possible_dates(record, target, text)
    of_type, _, of_date_2 = target.elements

    def is_open(element: Element) -> bool:
        value = element.of(text)
        if value == NO_DATE:  # which says something only beside a type of date
            is_needed = element is not of_date_2 and of_type.of(text) not in ("b", FILL)
            return is_needed or is_open(of_type)
        if is_unfilled(value):
            return completing
        return is_wrong(element, value) and not element.holds_month(text)

    open_elements = list(filter(is_open, target.elements))
    if not open_elements or not (found := target.derive(record)):
        return None
    shown = found.value
    if of_type.of(text) == "s" and shown[0] == "t":  # the cataloguer left the copyright date out
        shown = f"s{shown[1:5]}{NO_DATE}"
    shown = BLANK * target.span.start + shown
    values = []
    for element in target.elements:
        old, new = element.of(text), element.of(shown)
        if element in open_elements:
            if element.type == "year" and not _keeps_digits(old, new):
                return None
        elif old != new and not is_unfilled(old):
            return None
        values.append(new if element in open_elements else old)
    return None if contradiction(*values) else found._replace(value="".join(values))


def _possible_dates(record: Record, target: Target, text: str) -> Derived | None:
    """The imprint's year in place of one that cannot be. The rest stays, if it still fits."""
    found = target.derive(record)
    if not found or why_impossible(found.value[1:5], record, text):
        return None
    of_type, _, date_2 = (element.of(text) for element in target.elements)
    kept = of_type, found.value[1:5], date_2
    is_sound = date_2 != NO_YEAR and not any(map(is_wrong, target.elements, kept))
    return found._replace(value="".join(kept)) if is_sound and not contradiction(*kept) else found


def _keeps_digits(old: str, new: str) -> bool:
    """Whether a year bears out a damaged one that still begins as years do."""
    pairs = zip(old, new, strict=True)
    return old[0] not in "12" or all(was == now for was, now in pairs if was.isdigit())


def _offer(record: Record, journal: Journal, target: Target, before: str, found: Derived) -> None:
    name = DATES if target.subject == "dates" else target.elements[0].name
    earlier = len(journal.changes)
    place = Place("008", target.position, name)
    accepted = journal.offer(found.rule, place, before, found.value, found.evidence)
    if not accepted and not any(row.typed for row in journal.changes[earlier:]):
        return
    journal.changes[:earlier] = [
        row for row in journal.changes[:earlier] if not _is_superseded(row, target)
    ]
    text = record.first("008")
    # A value that was typed instead is written with the other typed values.
    value = found.value if accepted else before
    record.set(
        record.indexes("008")[0], text[: target.span.start] + value + text[target.span.stop :]
    )


def _is_superseded(row: Change, target: Target) -> bool:
    is_general = row.rule.startswith(_GENERAL_REMEDIES) or row.rule in _FINDINGS
    return is_general and _is_about_a_position(row) and _is_within(row, target)
