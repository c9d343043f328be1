"""Every rule that can write a row."""

from marcferry.mappings.catalogue import rules
from marcferry.mappings.kinds import REAL_KINDS
from marcferry.mappings.marc21.layout import layout_008
from marcferry.mappings.rules.fixed.blanks import meaningful_blanks
from marcferry.mappings.rules.fixed.evidence import TESTS

from .common import NOTICE, grid


def page() -> list[str]:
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
