"""The GND's fields and relation codes."""

from typing import Any

from marcferry.mappings.pica.gnd.relations import ONTOLOGY, relations
from marcferry.mappings.pica.gnd.tables import rows
from marcferry.mappings.tables import BASES, table

from .common import NOTICE, grid


def codes(listed: str) -> str:
    return " ".join("all" if code == "*" else f"`${code}`" for code in listed.split())


def remarks(head: str, entry: dict[str, str]) -> str:
    row = rows()[head]
    said = [
        row.local and f"in `$9`: {codes(entry['local'])}",
        row.dropped and f"left out: {codes(entry['dropped'])}",
        row.source and f"`$2 {row.source}`",
        row.formerly and f"formerly {row.formerly}",
    ]
    return "; ".join(remark for remark in said if remark)


def properties(entry: dict[str, Any]) -> str:
    choices = entry.get("property", {})
    shown = []
    for test, name in (choices if isinstance(choices, dict) else {"": choices}).items():
        basis = entry["basis"][1] if name in entry.get("seen", [name]) else "documented"
        shown.append(f"{test and test + ': '}`{name}` ({basis})")
    return "; ".join(shown)


def page() -> list[str]:
    fields = table("pica/gnd/fields").items()
    mapped = (
        (head, e["name"], e["marc"], *(codes(e.get(b, "")) for b in BASES), remarks(head, e))
        for head, e in fields
        if "marc" in e
    )
    left_out = (
        (head, e["name"], ", ".join(basis for basis in BASES if basis in e))
        for head, e in fields
        if "marc" not in e
    )
    related = (
        (f"`{code}`", e.get("marc", ""), f"{e['label']} ({e['basis'][0]})", properties(e))
        for code, e in relations().items()
    )
    return [
        "# GND fields and relation codes",
        f"{NOTICE} A mapping is *documented* by the German National Library, *seen* in its "
        "exported records, or *inferred*. The whole way back is inferred. [GND](../gnd.md) "
        "describes what is no plain copy.",
        "## Fields",
        "A work that has a creator takes the creator's tag: X00, X10 or X11 for X30.",
        grid(["PICA+", "Field", "MARC 21", "Documented", "Seen", "Inferred", "Remarks"], mapped),
        "## Fields that the export leaves out",
        grid(["PICA+", "Field", "Basis"], left_out),
        "## Relation codes",
        f"The URI is `{ONTOLOGY}` and the property. Of several, the first that fits is taken: "
        "`b` fits a field that names a body (likewise `p f u s g`), `Tb` a record of that type, "
        "and `range`, `start` and `end` the shape of a date. An inferred label follows the "
        "library's code list, whose wording is often not the export's.",
        grid(["Code", "In MARC 21", "Label", "Property"], related),
    ]
