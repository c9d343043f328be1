"""The table of an explanation: a row for each element of a fixed field."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ....mappings.marc21.layout import (
    FIRST_ELEMENTS,
    Element,
    Layout,
    State,
    layout_of,
    position_of,
)
from ....mappings.marc21.record import Field, Record
from ....mappings.notis.labels import screen_order
from ....mappings.pica.cbs.templates import template_for
from ....mappings.rules.fixed.blanks import meaningful_blanks
from ....mappings.site import Site

# Labels that are no plain copy of their position, and so are not in the tables.
_OTHER_LABELS = {
    ("LDR", "05"): "STAT",
    ("LDR", "09"): "CC",
    ("006", "00"): "TYP",
    ("008", "00-05"): "SRC/DT",
}


class Explanation(NamedTuple):
    """One element of a fixed field. `value` is exact: a blank is a space.

    `note` is invalid, obsolete, blank with a meaning, or empty.
    """

    record: str = ""
    kind: str = ""
    field: str = ""
    position: str = ""
    element: str = ""
    notis: str = ""
    pica: str = ""
    value: str = ""
    meaning: str = ""
    note: str = ""


def explain_record(record: Record, site: Site, title: str = "") -> Iterator[Explanation]:
    return explain_fields([("LDR", record.leader), *record.fields()], record.kind, site, title)


def in_profile(rows: Iterable[Explanation], pica: list[str], site: Site) -> Iterable[Explanation]:
    """The rows of a record made from PICA+, with that profile's fields in place of CBS's."""
    from ....mappings.pica.profiles import profile_of

    if (origins := profile_of(pica, site).ways().origins) is None:
        return rows

    def origin_of(row: Explanation) -> str:
        place = f"{row.field}/{row.position}"
        names = (f"{row.kind} {place}", f"{row.kind} {row.field}", place, row.field)
        return next((origins[name] for name in names if name in origins), "")

    return (row._replace(pica=origin_of(row)) for row in rows)


def explain_fields(
    fields: Iterable[Field], kind: str, site: Site, title: str = ""
) -> Iterator[Explanation]:
    """The rows of the fixed fields among these."""
    for tag, text in fields:
        if layout := layout_of(tag, text, kind):
            for row in _rows(layout, text, site):
                yield row._replace(record=title, kind=kind, field=tag)
        elif tag in FIRST_ELEMENTS:
            yield from (row._replace(record=title, kind=kind) for row in _unknown(tag, text))


def _unknown(tag: str, text: str) -> Iterator[Explanation]:
    """An 006 or 007 whose first code names no layout."""
    first = FIRST_ELEMENTS[tag]
    yield Explanation(field=tag, position="00", element=first, value=text[:1], note="invalid")
    if rest := text[1:]:
        position = position_of(1, len(text))
        yield Explanation(field=tag, position=position, element="Cannot be read", value=rest)


def state_in(text: str, element: Element) -> State:
    """An element's state, given the rest of its field. One that is cut short is invalid."""
    value = element.of(text)
    if len(value) < element.width:
        return "invalid"
    return "coded" if element.holds_month(text) else element.state(value)


def _rows(layout: Layout, text: str, site: Site) -> Iterator[Explanation]:
    for element in layout.within(0, layout.due_length(len(text))):
        yield Explanation(
            position=element.position,
            element=f"{element.name} (withdrawn)" if element.type == "withdrawn" else element.name,
            notis=_notis_label(layout, element, site),
            pica=_pica_subfield(layout, element, text),
            value=element.of(text),
            meaning=element.meaning(element.of(text)),
            note=_note(layout, element, text),
        )
    if excess := text[layout.length :]:
        position = position_of(layout.length, len(text))
        yield Explanation(position=position, element="Past the end", value=excess, note="invalid")


def _notis_label(layout: Layout, element: Element, site: Site) -> str:
    if layout.tag == "007":
        return ""
    tag = "LDR" if layout.tag == "LDR" else "008"  # an 006 borrows the labels of the 008
    for label in reversed(screen_order(layout.kind, site)):
        if label.tag == tag and any(own.home == element.home for own in label.elements):
            return label.name
    return _OTHER_LABELS.get((layout.tag, element.position), "")


def _pica_subfield(layout: Layout, element: Element, text: str) -> str:
    level = "2" if layout.kind == "holdings" else "0"
    if (layout.tag, element.start) == ("008", 0):
        return f"{level}01A $0"
    form = text[0] if layout.tag == "006" else ""
    part = template_for(layout, form).subfield_at(element.start)
    if not part:
        return ""
    more = "…" if part.end < element.end else ""  # ten undefined positions have a subfield each
    return f"{level}{part.tag} ${part.code}{more}"


def _note(layout: Layout, element: Element, text: str) -> str:
    state = state_in(text, element)
    if state == "blank" and layout.tag == "008":
        return "blank with a meaning" if element.position in meaningful_blanks(layout.kind) else ""
    return state if state in ("invalid", "obsolete") else ""
