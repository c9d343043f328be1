"""A run in a process of its own. It reads its arguments, and tells how it goes, in lines of JSON.

When its standard input closes, because the run is cancelled or the app has died, it stops as it
would at Ctrl-C.
"""

import _thread
import gc
import json
import os
import signal
import sys
import threading
from contextlib import suppress

from ...mappings.errors import MarcferryError


def _tell(**news: object) -> None:
    with suppress(OSError):  # nobody is listening, and _watch is about to end the run
        os.write(1, json.dumps(news).encode() + b"\n")


def _watch() -> None:
    os.read(0, 1)  # not through sys.stdin, whose lock a forked worker would inherit
    _thread.interrupt_main()


def _run() -> None:
    from ..commands.check import check_file
    from ..commands.convert import convert_file

    if not (line := sys.stdin.readline()):
        return
    arguments = json.loads(line)
    threading.Thread(target=_watch, daemon=True).start()
    command = convert_file if "output" in arguments else check_file
    command(**arguments, progress=lambda records, position: _tell(records=records, bytes=position))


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
