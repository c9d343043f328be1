"""The process that builds an index, given the ledger and a file for each part."""

import os
import signal
import sys
from pathlib import Path

from ...commands.past.past_run import PastRun
from ...ledger.queries import Ledger
from ..input_watch import when_input_closes
from .build import PARTS, build

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    when_input_closes(lambda: os._exit(1))
    run = PastRun(Ledger(sys.argv[1]))
    places = zip(PARTS, map(Path, sys.argv[2:]), strict=True)
    built = [path.exists() or build(part, run, path) for part, path in places]
    sys.exit(0 if all(built) else 1)
