"""The command line. It imports nothing until `main` can catch an interruption."""

import gc
import os
import signal
import sys

INTERRUPTED = 130


def _interrupt(*_: object) -> None:
    raise KeyboardInterrupt


def main() -> None:
    for name in ("SIGTERM", "SIGHUP"):  # so that partial files are cleared away; nohup is honoured
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) is not signal.SIG_IGN:
            signal.signal(getattr(signal, name), _interrupt)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # numpy would start threads that none uses
    gc.set_threshold(1_000_000)  # a run makes millions of objects and next to no cycles
    try:
        from .group import marcferry

        marcferry(prog_name="marcferry")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    finally:
        gc.freeze()  # or Python would take every object apart on its way out
