"""Obsolete content, and what becomes of it."""

from marcferry.mappings.rules.obsolete.elements import Element, groups

from .common import NOTICE, grid


def _which(element: Element) -> str:
    parts = [("authority " if element.family == "authority" else "") + ", ".join(element.tags)]
    for name, values in (("first", element.first), ("second", element.second)):
        if values:
            parts.append(f"{name} indicator {' '.join(values.replace(' ', '#'))}")
    if element.codes:
        parts.append(" ".join(f"${code}" for code in element.codes))
    return "; ".join(parts)


def page() -> list[str]:
    rows = (
        (f"`{element.rule}`", _which(element), element.says, element.source or "inferred")
        for elements in groups().values()
        for element in elements
    )
    return [
        "# Obsolete content",
        f"{NOTICE} Each change is a proposal until it is accepted, switched on or needed by the "
        "target system. The `isbn` rules are silent until the configuration's `[rules]` switches "
        "them on, or a decision accepts `isbn.qualifier` by that name. `#` is a blank.",
        "A linked 880 changes with its partner, and a new pair gets a new occurrence number. No "
        "series entry is added that the record already has. No field is deleted for being "
        "obsolete: one that cannot be converted is reported as `obsolete.by-hand`. Read the "
        "proposals for a rare tag before accepting them, because it is often a typing error.",
        grid(["Rule", "Field", "Becomes", "Documented by"], rows),
    ]
