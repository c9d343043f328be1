from itertools import groupby
from typing import Annotated

from typer import Argument, Option

from ...mappings.marc21.kinds import KINDS
from ..visible import visible
from . import options as o
from .terminal import standard_output, wants_colour

_HEADINGS = ("Position", "Element", "NOTIS", "PICA+", "Value", "Meaning")


def explain(
    subject: Annotated[
        str,
        Argument(
            metavar="FILE|VALUE",
            help="A file, or in single quotes an 008, a Leader, an 014A or M08A, or a NOTIS line.",
        ),
    ],
    record_id: Annotated[
        str | None, Option("--id", metavar="ID", help="Explain only this record of the file.")
    ] = None,
    kind: Annotated[
        str | None,
        Option(
            "--kind",
            metavar="KIND",
            help="What a pasted value belongs to: "
            f"{', '.join(k for k in KINDS if k != 'unknown')}. Default: the kind that fits best.",
        ),
    ] = None,
    config: o.Config = None,
) -> bool:
    """Explain a Leader or fixed field, position by position."""
    from ..explanation import explain as explanations

    out, colour = standard_output(), wants_colour()
    found = explanations(subject, id=record_id, kind=kind, config=config)
    for index, ((record, own_kind), group) in enumerate(groupby(found, lambda row: row[:2])):
        rows = list(group)
        title = KINDS.get(own_kind, own_kind)
        if not record and not kind and title and all(row.field != "LDR" for row in rows):
            title += " (the best fit; --kind chooses another)"
        print("\n" * bool(index) + visible(": ".join(filter(None, (title, record)))), file=out)
        table = [_HEADINGS] + [
            (
                f"{row.field}/{row.position}".strip("/"),
                row.element,
                row.notis,
                row.pica,
                visible(row.value.replace(" ", "#")),
                visible(row.meaning),
            )
            for row in rows
        ]
        widths = [max(len(line[column]) for line in table) for column in range(len(_HEADINGS) - 1)]
        for line, note in zip(table, ["", *(row.note for row in rows)], strict=True):
            text = "  ".join(
                cell.ljust(width) for cell, width in zip(line, [*widths, 0], strict=True)
            )
            mark = f"\x1b[1;33m[{note}]\x1b[0m" if colour else f"[{note}]"
            print(f"{text} {mark}" if note else text.rstrip(), file=out)
    return False
