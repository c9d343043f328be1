#!/usr/bin/env python3
"""Write the pages in docs/reference from the tables. A test checks that they are current."""

from collections.abc import Iterable
from pathlib import Path

from marcferry.mappings.catalogue import rules
from marcferry.mappings.kinds import KINDS
from marcferry.mappings.marc21.layout import Element, Layout, layout_008, leader_layout, show
from marcferry.mappings.notis.labels import labels_for
from marcferry.mappings.pica.cbs.templates import template_for
from marcferry.mappings.rules.fixed.blanks import meaningful_blanks
from marcferry.mappings.rules.fixed.evidence import TESTS
from marcferry.mappings.site import DEFAULT_SITE
from marcferry.mappings.tables import table

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "reference"
NOTICE = "Generated from the tables in `mappings/` by `scripts/reference.py`."
REAL_KINDS = [kind for kind in KINDS if kind != "unknown"]


def grid(heading: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(
        f"| {' | '.join(cell.replace('|', '&#124;') for cell in line)} |" for line in lines
    )


def codes_of(element: Element) -> str:
    if element.type in ("country", "language"):
        return f"the MARC {element.type} codes"
    current = [f"`{show(code)}` {meaning}" for code, meaning in element.codes.items()]
    obsolete = [f"`{show(code)}` {old.name} (obsolete)" for code, old in element.obsolete.items()]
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


def mappings_page() -> list[str]:
    parts = [
        "# Mappings",
        f"{NOTICE} `#` is a blank, and any 008 element may hold fill. A position marked inferred "
        "is deduced; the others are documented. [NOTIS](../notis.md) and [CBS](../cbs.md) describe "
        "what is no plain copy of a position.",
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
    retags = table("notis/labels")["provisional"].items()
    return [
        *parts,
        "## Tags of a provisional NOTIS record",
        "901 and 903 are inferred.",
        grid(["NOTIS", "MARC 21"], retags),
    ]


def rules_page() -> list[str]:
    parts = [
        "# Rules",
        f"{NOTICE} The basis is stated (by the standard or the system's documentation), "
        "inferred, or project (marcferry's own practice).",
    ]
    for default, title in (
        ("applied", "Applied unless declined"),
        ("proposed", "Proposed"),
        ("finding", "Findings"),
        ("required", "Required: a record cannot be carried without them"),
    ):
        rows = (
            (f"`{r.name}`", r.title, r.reason, r.basis)
            for r in rules().values()
            if r.default == default
        )
        parts += [f"## {title}", grid(["Rule", "What", "Why", "Basis"], rows)]
    blanks = (
        (
            f"`blank.clear.{kind}`",
            e.position,
            e.meaning(" " * e.width),
            TESTS[b.test].description if b.test else "",
            "inferred" if b.inferred else "stated",
        )
        for kind in REAL_KINDS
        for e in layout_008(kind).elements
        if (b := meaningful_blanks(kind).get(e.position))
    )
    return [
        *parts,
        "## Blanks with a meaning: kept unless cleared",
        grid(["Rule", "008", "The blank asserts", "Contradicted where", "Basis"], blanks),
    ]


def pages() -> dict[Path, str]:
    found = {"mappings.md": mappings_page(), "rules.md": rules_page()}
    return {FOLDER / name: "\n\n".join(parts) + "\n" for name, parts in found.items()}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")
