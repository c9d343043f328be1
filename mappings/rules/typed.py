"""Values that a cataloguer types for the Leader, 006, 007 or 008: checking and writing them."""

import re
from collections.abc import Iterator
from difflib import get_close_matches

from ..changes import Change, Journal
from ..errors import MarcferryError
from ..kinds import KIND_BY_006, REAL_KINDS, family_of
from ..marc21.layout import BLANK, FILL, Element, Layout, layout_of, show, span_of
from ..marc21.record import Record

Elements = tuple[Element, ...]  # the whole elements that one position, such as 06-14, spans

_007_CATEGORIES = "acdfghkmoqrstvz"
_BLANK_SIGNS = str.maketrans("#^\\_\xa0", BLANK * 5)
_NUMERIC = ("year", "date", "yymm", "number")
_MOST_LISTED = 25


def elements_at(layout: Layout | None, position: str) -> Elements:
    """Empty unless the position begins and ends where elements do."""
    start, end = span_of(position)
    found = layout.within(start, end) if layout and start < end else ()
    fits = found and (found[0].start, found[-1].end) == (start, end)
    return found if fits and all(each.type != "length" for each in found) else ()


def candidates_for(position: str, field: str, kind: str) -> list[Elements]:
    """All that a decision with these cells could be about, the likeliest first."""
    kinds = [k for k in REAL_KINDS if kind in ("", k, family_of(k))]
    layouts = {
        "008": [layout_of("008", "", each) for each in kinds],
        "LDR": [layout_of("LDR", "", each) for each in kinds],
        "006": [layout_of("006", form, "") for form in KIND_BY_006],
        "007": [layout_of("007", category, "") for category in _007_CATEGORIES],
    }
    chosen = [layout for tag, own in layouts.items() if field in ("", tag) for layout in own]
    return [elements for layout in chosen if (elements := elements_at(layout, position))]


def is_valid(elements: Elements, value: str) -> bool:
    text = BLANK * elements[0].start + value
    return len(text) == elements[-1].end and all(
        (each.allows(each.of(text)) and each.type != "text" and _is_aligned(each, each.of(text)))
        or (len(elements) > 1 and each.holds_month(text))
        for each in elements
    )


def _is_aligned(element: Element, value: str) -> bool:
    return element.type != "codes" or element.is_sound(value)


def _readings(typed: str, elements: Elements) -> Iterator[str]:
    """What may have been meant, given capitals, lost blanks, and Excel's way with numbers."""
    width, element = elements[-1].end - elements[0].start, elements[0]
    text = typed.strip("'\"").translate(_BLANK_SIGNS).rstrip(BLANK)
    if text == FILL:
        yield FILL * width
    if element.type == "codes":
        text = re.sub("[,; ]", "", text)
    if number := re.fullmatch(r"([0-9]{1,3}(?:[,. ]?[0-9]{3})*)(?:[.,]0{1,2})?", text):
        text = re.sub("[,. ]", "", number[1])
    yield from (text.ljust(width), text.lower().ljust(width))
    if len(elements) == 1 and text.isdecimal() and (element.type in _NUMERIC or width > 1):
        # Excel drops leading zeros, but a short year is more likely a slip than the year 198.
        yield from () if element.type == "year" else (text.zfill(width),)
    if element.type == "year":
        yield re.sub("[-x?]", "u", text.lower())


def checked(typed: str, position: str, field: str, kind: str) -> str:
    """A typed value as the record will have it. Raises MarcferryError if it fits nowhere."""
    if not (candidates := candidates_for(position, field, kind)):
        raise MarcferryError(f'"{typed}" cannot be typed in: {position} is no element\'s position.')
    for elements in candidates:
        for value in _readings(typed, elements):
            if is_valid(elements, value):
                return value
    name = ", ".join(element.name for element in candidates[0])
    raise MarcferryError(
        f'"{typed}" is not a code for {candidates[0][0].tag}/{position} ({name}). '
        + _advice(typed, candidates[0])
    )


def _advice(typed: str, elements: Elements) -> str:
    element, word = elements[0], typed.lower().strip(" #")
    if len(elements) > 1 or not element.codes:
        widths = " + ".join(str(each.width) for each in elements)
        return f"It takes {widths} characters, with # for a blank and u for an unknown digit."
    codes, lead = list(element.codes), "The codes are"
    if len(codes) > _MOST_LISTED:
        former = element.obsolete.get(word.ljust(element.width))
        later = (*filter(None, [former.successor]), *former.candidates) if former else ()
        names = {name.lower(): code for code, name in element.codes.items()}
        by_name = [names[name] for name in get_close_matches(word, names, 2, 0.8)]
        alike = get_close_matches(word.ljust(element.width), codes, len(codes), 0.3)
        alike.sort(key=lambda code: (code[:2] != word[:2], code[:1] != word[:1]))
        nearest = [code.ljust(element.width) for code in later] + by_name + alike[:5]
        codes, lead = list(dict.fromkeys(nearest))[:8], "The nearest codes are"
    listed = (f"{show(code.strip() or code)} ({element.codes.get(code, '')})" for code in codes)
    return f"{lead} {', '.join(listed)}." if codes else ""


def write_values(record: Record, journal: Journal) -> None:
    """Carry out the typed rows. They move to the end, as that is when they are made."""
    waiting = [row for row in journal.changes if row.typed and row.status == "proposed"]
    for row in waiting:
        journal.changes.remove(row)
        journal.changes.append(_written(record, row))


def _written(record: Record, row: Change) -> Change:
    indexes = record.indexes(row.field)[row.occurrence :]
    text = record.leader if row.field == "LDR" else record.text(indexes[0]) if indexes else ""
    start, end = span_of(row.position)
    elements = elements_at(layout_of(row.field, text, record.kind), row.position)
    if not (elements and len(text) >= end and is_valid(elements, row.after)):
        reason = f"{row.reason} It is not valid here, in this kind of record, and was not used."
        return row._replace(status="declined", reason=reason)
    changed = text[:start] + row.after + text[end:]
    if row.field == "LDR":
        record.leader = changed
    else:
        record.set(indexes[0], changed)
    return row._replace(status="applied", stage="clean", before=text[start:end])
