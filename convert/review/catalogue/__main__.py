"""The process that builds an index, given the ledger and a file for each part."""

import os
import signal
import sys
import threading
from pathlib import Path

from ...commands.past.past_run import PastRun
from ...ledger.queries import Ledger
from .build import PARTS, build


def _end_with_the_app() -> None:
    os.read(sys.stdin.fileno(), 1)  # returns when the app's end of the pipe is closed
    os._exit(1)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_app, daemon=True).start()
    run = PastRun(Ledger(sys.argv[1]))
    places = zip(PARTS, map(Path, sys.argv[2:]), strict=True)
    built = [path.exists() or build(part, run, path) for part, path in places]
    sys.exit(0 if all(built) else 1)
