"""The command line. A command imports its work only when it runs, so that --help is quick."""

import signal
from typing import Annotated, NoReturn

import typer

from . import check, convert, diff, explain, revert, roundtrip
from .terminal import guarded

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    convert.convert,
    check.check,
    diff.diff,
    roundtrip.roundtrip,
    revert.revert,
    explain.explain,
):
    app.command()(guarded(command))


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"marcferry {version('marcferry')}")
        raise typer.Exit


@app.callback()
def marcferry(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Carry NOTIS and CBS/PICA+ records to MARC 21 and back, with every change accounted for.

    Exit status: 0 done; 1 done, but something needs a look; 2 could not run.
    """


def _interrupt(*_: object) -> NoReturn:
    raise KeyboardInterrupt


def main() -> None:
    signal.signal(signal.SIGTERM, _interrupt)  # so that partial files are cleared away
    app(prog_name="marcferry")
