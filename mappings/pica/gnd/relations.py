"""Relation codes: one $4 in PICA+, and in MARC 21 the code, a URI and a label."""

from functools import cache
from typing import Any

from ...tables import table
from ..memory import remembered
from ..subfields import Pair, Pairs
from .drafts import MarcDraft

ONTOLOGY = "https://d-nb.info/standards/elementset/gnd#"


def relations() -> dict[str, Any]:
    return table("pica/gnd/relations")


def spelled_out(pairs: Pairs, draft: MarcDraft, tag: str, shape: str, relator: str = "") -> Pairs:
    """`shape` is the kind of name in the field, or the shape of its date."""
    written: Pairs = []
    for code, value in pairs:
        if code == "4":
            known = _subfields(value, shape, draft.setting.type, tag[0] != "7", relator)
            if not known:
                draft.report("gnd.relation-code", tag, element="Relation code")
            written += known or [("4", value)]
    return written


@remembered
def _subfields(
    code: str, shape: str, record_type: str, with_w: bool, relator: str
) -> tuple[Pair, ...]:
    entry = relations().get(code)
    if entry is None:
        return ()
    name = entry.get("property", "")
    if isinstance(name, dict):
        fitting = (shape, "T" + record_type, "else")
        name = next((choice for test, choice in name.items() if test in fitting), "")
    pairs = [
        ("4", entry.get("marc", code)),
        ("4", name and ONTOLOGY + name),
        ("w", "r" if with_w else ""),
        ("i", entry["label"]),
        (relator, relator and entry["label"]),
    ]
    return tuple(pair for pair in pairs if pair[1])


def codes_back(pairs: Pairs) -> Pairs:
    """Until 2017 the export wrote the code as $9 4:."""
    return [
        ("4", _pica_codes().get(value, value))
        for code, value in pairs
        if code in ("4", "94:") and "://" not in value
    ]


@cache
def _pica_codes() -> dict[str, str]:
    return {entry["marc"]: code for code, entry in relations().items() if "marc" in entry}
