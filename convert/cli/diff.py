from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from . import options as o
from .terminal import say, standard_output, wants_colour


class Style(StrEnum):
    TEXT = "text"
    JSON = "json"
    CSV = "csv"
    HTML = "html"
    PICA_PATCH = "pica-patch"


def diff(
    before: Annotated[str, Argument(metavar="BEFORE", help="A file in any format.")],
    after: Annotated[str, Argument(metavar="AFTER", help="Another, in the same format or not.")],
    ledger: Annotated[
        str | None,
        Option(
            metavar="DIR",
            help="The report folder of the run that made AFTER. Only what it does not explain "
            "then counts.",
        ),
    ] = None,
    style: Annotated[
        Style, Option("--format", help="How to write the result to standard output.")
    ] = Style.TEXT,
    key: Annotated[
        str | None,
        Option(
            metavar="FIELD[=FIELD]",
            help="Match records by another field than their id: 035, or '001=035$a(NOTIS)'.",
        ),
    ] = None,
    ignore: Annotated[
        str,
        Option(
            metavar="LIST", show_default=False, help="What to leave out, such as 005,9XX,008/00-05."
        ),
    ] = "",
    strict: Annotated[
        bool, Option("--strict", help="Count lengths, encoding and Unicode form as differences.")
    ] = False,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="BEFORE's encoding, if it cannot be told.")
    ] = None,
    config: o.Config = None,
    jobs: o.Jobs = None,
) -> bool:
    """Compare two files, record by record.

    Exits with 1 if they differ; with --ledger, if a difference is unexplained.
    """
    from ..diff.comparison import diff_files
    from ..diff.output import WRITERS, write_text
    from ..parallel import available_cores

    with diff_files(
        before,
        after,
        ledger=ledger,
        key=key,
        ignore=ignore,
        strict=strict,
        encoding=encoding,
        config=config,
        jobs=jobs or available_cores(),
    ) as comparison:
        for warning in comparison.warnings:
            say(f"Warning: {warning}")
        if style is Style.TEXT:
            write_text(comparison, standard_output(), colour=wants_colour())
        else:
            WRITERS[style](comparison, standard_output())
        return comparison.unexplained > 0
