"""How a process that the app has started learns that it is no longer wanted."""

import os
import threading
from collections.abc import Callable


def when_input_closes(act: Callable[[], object]) -> None:
    """The app closes its end of standard input to cancel, and so does its death.

    The pipe is moved out of the way, and workers inherit the null device: on Windows, a process
    hangs as it starts if it shares a pipe on which a thread is blocked.
    """
    pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)

    def watch() -> None:
        os.read(pipe, 1)
        act()

    threading.Thread(target=watch, daemon=True).start()
