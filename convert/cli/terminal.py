"""Messages, progress and exit status."""

import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TextIO

from ...mappings.errors import MarcferryError
from ..visible import visible
from . import INTERRUPTED

NEEDS_A_LOOK, COULD_NOT_RUN = 1, 2

Arguments = ParamSpec("Arguments")


def say(message: str = "") -> None:
    try:
        print(visible(message), file=sys.stderr)
    except BrokenPipeError:
        _silence(sys.stderr)


def _silence(stream: TextIO) -> None:
    """Its reader has had enough, as `head` does, and exiting must not complain of that."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def standard_output() -> TextIO:
    """Standard output as UTF-8, with line ends left as they are written."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="", write_through=False)
    return sys.stdout


def wants_colour() -> bool:
    return sys.stdout.isatty() and not os.environ.get("NO_COLOR")


def guarded(command: Callable[Arguments, bool]) -> Callable[Arguments, None]:
    """Turn a command's verdict, true if something needs a look, or its failure into an exit."""

    @wraps(command)
    def run(*args: Arguments.args, **options: Arguments.kwargs) -> None:
        try:
            status = NEEDS_A_LOOK if command(*args, **options) else 0
            sys.stdout.flush()
        except KeyboardInterrupt:
            say("marcferry: interrupted. No partial file was left.")
            status = INTERRUPTED
        except BrokenPipeError:
            _silence(sys.stdout)
            status = COULD_NOT_RUN
        except (MarcferryError, OSError) as error:
            say(f"marcferry: {error}")
            status = COULD_NOT_RUN
        except Exception as error:
            if os.environ.get("MARCFERRY_TRACEBACK"):
                raise
            say(
                f"marcferry: unexpected fault: {error!r}. Please report this; "
                "MARCFERRY_TRACEBACK=1 shows more."
            )
            status = COULD_NOT_RUN
        sys.exit(status)

    return run


@contextmanager
def progress_bar(inputs: Sequence[str]) -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    files = [Path(name) for name in inputs]
    total = (
        sum(file.stat().st_size for file in files)
        if all(file.is_file() for file in files)
        else None
    )
    # No refresh thread: worker processes may be forked while the bar is up.
    with Progress(
        console=Console(stderr=True), transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task("Reading", total=total)
        yield lambda records, position: bar.update(
            task, completed=position, description=f"{records:,} records", refresh=True
        )
