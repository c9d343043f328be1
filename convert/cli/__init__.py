"""The command line. A command imports its work only when it runs, so that --help is quick."""

import gc
import signal
from typing import NoReturn

import click

from ..version import VERSION
from . import check, convert, diff, explain, revert, roundtrip


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, message="%(prog)s %(version)s")
def marcferry() -> None:
    """Carry NOTIS and PICA+ records to MARC 21 and back, with every change accounted for.

    Exit status: 0 done; 1 done, but something needs a look; 2 could not run.
    """


marcferry.add_command(convert.convert)
marcferry.add_command(check.check)
marcferry.add_command(diff.diff)
marcferry.add_command(roundtrip.roundtrip)
marcferry.add_command(revert.revert)
marcferry.add_command(explain.explain)


def _interrupt(*_: object) -> NoReturn:
    raise KeyboardInterrupt


def main() -> None:
    for name in ("SIGTERM", "SIGHUP"):  # so that partial files are cleared away; nohup is honoured
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is not signal.SIG_IGN:
            signal.signal(getattr(signal, name), _interrupt)
    gc.set_threshold(100_000)  # a run makes millions of objects and next to no cycles
    marcferry(prog_name="marcferry")
