from contextlib import nullcontext
from typing import Any

import click

from . import options
from .arrival import after_load
from .terminal import guarded, progress_bar, say, standard_output, wants_colour


@click.command()
@click.argument("before", metavar="BEFORE...", nargs=-1, required=True)
@click.argument("after")
@click.option(
    "--ledger",
    metavar="DIR",
    help="Audit: with the report folder of the run that made AFTER, only what it does not explain "
    "counts.",
)
@click.option(
    "--for",
    "target",
    metavar="SYSTEM",
    help="After a load into koha, evergreen or folio: BEFORE was sent, and AFTER is the system's "
    "export. Names what did not arrive.",
)
@click.option("--id", metavar="ID", help="Show only the record with this id.")
@click.option(
    "--all", "everything", is_flag=True, help="In an audit, list the explained differences too."
)
@click.option(
    "--format",
    "style",
    type=click.Choice(["text", "json", "csv", "html", "pica-patch"]),
    default="text",
    help="How to write the result to standard output. Default: text.",
)
@click.option(
    "--key",
    metavar="FIELD[=FIELD]",
    help="Match records by another field than their id: 035, or '001=035$a(NOTIS)'.",
)
@click.option(
    "--ignore",
    multiple=True,
    callback=options.added_up,
    metavar="LIST",
    help="What to leave out, such as 005,9XX,008/00-05.",
)
@click.option(
    "--strict", is_flag=True, help="Count lengths, encoding and Unicode form as differences."
)
@click.option("--encoding", metavar="NAME", help="BEFORE's encoding, if it cannot be told.")
@options.profile
@options.config
@options.jobs
@guarded
def diff(before: tuple[str, ...], after: str, style: str, everything: bool, **given: Any) -> bool:
    """Compare files, record by record.

    They may be in different formats, and several BEFORE count as one. AFTER is one file, or a
    split output's folder or name. Exits with 1 if they differ; with --ledger, if a difference is
    unexplained.
    """
    if given["target"]:
        return after_load(before, after, style, given)

    from ..commands.diff import diff_files, findings_of
    from ..report.differences import WRITERS, write_text

    brief = bool(given["ledger"]) and style == "text" and not (everything or given["id"])
    with progress_bar(before) if given["ledger"] else nullcontext() as progress:
        comparison = diff_files(before, after, brief=brief, progress=progress, **given)
    with comparison:
        for warning in comparison.warnings:
            say(f"Warning: {warning}")
        if style == "pica-patch" and comparison.unexplained:
            say("A patch leaves out moves, records with no id of their own, and invalid codes.")
        findings, out = findings_of(comparison), standard_output()
        if style == "text":
            write_text(findings, out, colour=wants_colour(), brief=brief)
        elif style == "pica-patch" and given["ledger"]:  # a patch has no place for a rule
            given["ledger"] = None
            with diff_files(before, after, **given) as plain:
                WRITERS[style](findings_of(plain), out)
        else:
            WRITERS[style](findings, out)
        return comparison.unexplained > 0
