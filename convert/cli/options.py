"""Options that several commands share. Each is named as in the Python API."""

import os

import click

from ...mappings.site import PROFILE_NAMES, TARGET_NAMES
from ..formats import NAMES, WRITABLE
from .terminal import say


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def added_up(_context: click.Context, _option: click.Parameter, lists: tuple[str, ...]) -> str:
    return ",".join(lists)


def place_of(output: str) -> str:
    return "standard output" if output == "-" else output


def only_one(_: click.Context, option: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        say(f"Warning: {option.opts[0]} takes one value, so only the last counts: {values[-1]}")
    return values[-1] if values else None


output = click.option(
    "-o", "--output", required=True, metavar="FILE", help="Where to write; - is standard output."
)
from_format = click.option(
    "--from",
    "from_format",
    metavar="FORMAT",
    help=f"The input's format, if not the one its content shows: {', '.join(NAMES)}.",
)
to_format = click.option(
    "--to",
    "to_format",
    metavar="FORMAT",
    help=f"The output's format, if not the one its extension shows: {', '.join(WRITABLE)}.",
)
encoding = click.option(
    "--encoding",
    metavar="NAME",
    help="The input's encoding, if it cannot be told: cp1251, cp037, marc-8, ...",
)
profile = click.option(
    "--profile",
    type=click.Choice(PROFILE_NAMES, case_sensitive=False),
    help="Which PICA+ to read or write. Default: what each record shows; MARC 21 that shows none "
    "is written as cbs.",
)
target = click.option(
    "--for",
    "target",
    type=click.Choice(TARGET_NAMES, case_sensitive=False),
    help="Ready the records for this system, and report what it would refuse or lose.",
)
copies = click.option(
    "--copies",
    metavar="LAYOUT",
    help="Carry the copies, as Koha, Evergreen and FOLIO do unasked. LAYOUT is auto, none, or the "
    "old system: symphony, sierra, koha, evergreen, aleph, alma, 852-876, ...",
)
copies_from = click.option(
    "--copies-from",
    metavar="FILE",
    multiple=True,
    help="A table of copies in CSV, TSV or Excel, with the title's or the holdings' number.",
)
derive = click.option(
    "--derive",
    is_flag=True,
    help="Also propose codes in place of fill (|), where the rest of a record shows them.",
)
decisions = click.option(
    "--decisions",
    metavar="FILE",
    multiple=True,
    help="Decisions saved from the app or report.html, or a filled-in review.xlsx. May be "
    "repeated.",
)
config = click.option(
    "--config",
    metavar="FILE",
    multiple=True,
    callback=only_one,
    help="The site's settings, in TOML.",
)
report = click.option(
    "--report", metavar="DIR", help="The folder for the report. Default: OUTPUT.report."
)
full_workbook = click.option(
    "--full-workbook",
    is_flag=True,
    help="List every change in review.xlsx, however long that takes.",
)
jobs = click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    default=_cores,
    metavar="N",
    help="Worker processes. Default: the cores available.",
)
force = click.option("--force", is_flag=True, help="Replace an earlier output and its report.")
