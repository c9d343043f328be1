"""The Leader, 007 and 008, in NOTIS and CBS."""

from marcferry.mappings.kinds import KINDS, REAL_KINDS
from marcferry.mappings.marc21.layout import (
    Element,
    Layout,
    layout_008,
    layouts_007,
    leader_layout,
    show,
)
from marcferry.mappings.notis.labels import labels_for
from marcferry.mappings.pica.cbs.templates import template_for
from marcferry.mappings.site import DEFAULT_SITE
from marcferry.mappings.tables import table

from .common import NOTICE, grid

_NUMBERS = {
    "bit-depth": "`001` to `999`",
    "ratio": "three digits, with `-` for one that is not known",
    "yyyymm": "yyyymm, with `-` for a digit that is not known",
}


def codes_of(element: Element) -> str:
    if element.type in ("country", "language"):
        return f"the MARC {element.type} codes"
    current = [f"`{show(code)}` {meaning}" for code, meaning in element.codes.items()]
    obsolete = [f"`{show(code)}` {old.name} (obsolete)" for code, old in element.obsolete.items()]
    if element.type in _NUMBERS:
        current.insert(0, _NUMBERS[element.type])
    return "; ".join(current + obsolete) if element.defined else element.type


def notis_of(layout: Layout, element: Element) -> str:
    return ", ".join(
        name + " (inferred)" * label.inferred
        for name, label in labels_for(layout.kind, DEFAULT_SITE).items()
        if element in label.elements
    )


def pica_of(layout: Layout, element: Element) -> str:
    part = template_for(layout).subfield_at(element.start)
    if part is None or not element.defined:
        return ""
    return (
        f"{2 if layout.kind == 'holdings' else 0}{part.tag} ${part.code}"
        + " (inferred)" * part.inferred
    )


def page() -> list[str]:
    parts = [
        "# Mappings",
        f"{NOTICE} `#` is a blank, and any 007 or 008 element may hold fill. A position marked "
        "inferred is deduced; the others are documented. [NOTIS](../notis.md) and "
        "[CBS](../cbs.md) describe what is no plain copy of a position.",
    ]
    layouts = [
        (f"Leader: {name}", leader_layout(kind))
        for name, kind in (
            ("bibliographic", "books"),
            ("authority", "authority"),
            ("holdings", "holdings"),
        )
    ]
    for title, layout in layouts + [
        (f"008: {KINDS[k].lower()}", layout_008(k)) for k in REAL_KINDS
    ]:
        rows = (
            (e.position, e.name, notis_of(layout, e), pica_of(layout, e), codes_of(e))
            for e in layout.elements
        )
        parts += [f"## {title}", grid(["Position", "Element", "NOTIS", "PICA+", "Codes"], rows)]
    for layout in layouts_007():
        title = f"007: {layout.at(0).meaning(layout.kind).lower()}"
        physical = ((e.position, e.name, pica_of(layout, e), codes_of(e)) for e in layout.elements)
        parts.append(f"## {title}")
        if layout.optional_from:
            parts.append(f"The positions from {layout.optional_from:02} on are optional.")
        parts.append(grid(["Position", "Element", "PICA+", "Codes"], physical))
    retags = table("notis/labels")["provisional"].items()
    return [
        *parts,
        "## Tags of a provisional NOTIS record",
        "901 and 903 are inferred.",
        grid(["NOTIS", "MARC 21"], retags),
    ]
