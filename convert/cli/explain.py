from itertools import groupby
from typing import TYPE_CHECKING, Any

import click

from ...mappings.kinds import KINDS
from ..visible import visible
from . import options
from .terminal import guarded, standard_output, wants_colour

if TYPE_CHECKING:
    from ..commands.explain import Explanation

_HEADINGS = ("Position", "Element", "NOTIS", "PICA+", "Value", "Meaning")


@click.command()
@click.argument("subject", metavar="FILE|VALUE")
@click.option("--id", metavar="ID", help="Explain only this record of the file.")
@click.option(
    "--kind",
    metavar="KIND",
    help=f"What a pasted value belongs to: {', '.join(k for k in KINDS if k != 'unknown')}. "
    "Default: the best fit.",
)
@options.profile
@options.config
@guarded
def explain(subject: str, kind: str | None, **given: Any) -> bool:
    """Explain a Leader or fixed field, position by position.

    A VALUE is an 008, a Leader, an 014A or M08A, or a NOTIS line, in single quotes.
    """
    from ..commands.explain import explain as explanations

    out = standard_output()
    by_record = groupby(
        explanations(subject, kind=kind, **given), lambda row: (row.record, row.kind)
    )
    for index, ((record, own_kind), group) in enumerate(by_record):
        rows = list(group)
        title = ": ".join(filter(None, (KINDS.get(own_kind, own_kind), record)))
        if title and not (record or kind or any(row.field == "LDR" for row in rows)):
            title += " (the best fit; --kind chooses another)"
        print("\n" * bool(index) + visible(title), *_table(rows), sep="\n", file=out)
    return False


def _table(rows: "list[Explanation]") -> list[str]:
    table: list[tuple[str, ...]] = [_HEADINGS]
    for row in rows:
        cells = (f"{row.field}/{row.position}".strip("/"), row.element, row.notis, row.pica)
        table.append(tuple(map(visible, (*cells, row.value.replace(" ", "#"), row.meaning))))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    mark = " \x1b[1;33m[{}]\x1b[0m" if wants_colour() else " [{}]"
    return [
        "  ".join(map(str.ljust, line, [*widths[:-1], 0])) + mark.format(note) * bool(note)
        for line, note in zip(table, ["", *(row.note for row in rows)], strict=True)
    ]
