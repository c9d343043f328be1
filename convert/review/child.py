"""A job in a process of its own. It reads its tasks, and tells how they go, in lines of JSON.

When its standard input closes, because the job is cancelled or the app has died, it stops as it
would at Ctrl-C.
"""

import _thread
import gc
import json
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress

from ...mappings.errors import MarcferryError
from .input_watch import when_input_closes


def _tell(**news: object) -> None:
    with suppress(OSError):  # nobody is listening, and the work is about to end
        os.write(1, json.dumps(news).encode() + b"\n")


def _tell_progress(records: int, position: int) -> None:
    _tell(records=records, bytes=position)


def _run() -> None:
    from ..commands.check import check_file
    from ..commands.convert import convert_file
    from .comparison import compare

    if not (line := sys.stdin.readline()):
        return
    when_input_closes(_thread.interrupt_main)
    commands: dict[str, Callable[..., object]] = {
        "convert": convert_file,
        "check": check_file,
        "compare": compare,
    }
    for verb, arguments in json.loads(line):
        _tell(verb=verb, records=0, bytes=0)
        commands[verb](**arguments, progress=_tell_progress)


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    gc.set_threshold(100_000)  # a run makes millions of objects and next to no cycles
    try:
        _run()
    except KeyboardInterrupt:
        pass
    except (MarcferryError, OSError) as error:
        _tell(problem=str(error))
    except Exception as error:
        _tell(problem=f"Unexpected fault: {error!r}. Please report this.")
    signal.signal(signal.SIGINT, signal.SIG_IGN)


if __name__ == "__main__":
    main()
