"""A run under way, as the app sees it."""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal

from ..ledger.schema import FILE_NAME
from .bounds import Bounds
from .recipe import Recipe

_SECONDS_TO_STOP = 20


class Job:
    """`earlier` are the facts of the run that it repeats. `when_done` is called if it succeeds."""

    def __init__(
        self,
        recipe: Recipe,
        bounds: Bounds,
        earlier: dict[str, Any] | None,
        when_done: Callable[[], None],
    ) -> None:
        self.recipe, self.earlier, self._when_done = recipe, earlier, when_done
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.news: dict[str, Any] = {"records": 0, "bytes": 0, "problem": ""}
        self.is_cancelled = False
        files = all(path.is_file() for path in recipe.inputs)
        self.size = sum(path.stat().st_size for path in recipe.inputs) if files else 0
        self._ledger_before = self._ledger()
        arguments = recipe.arguments(bounds) | {"force": True, "jobs": os.cpu_count()}
        self._process = subprocess.Popen(
            # With -P, no file in the user's folder can be taken for a module.
            [sys.executable, "-P", "-m", f"{__package__}.child"],
            cwd=bounds.root,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the app, which then cancels
        )
        assert self._process.stdin
        self._lifeline = self._process.stdin
        with suppress(BrokenPipeError):
            self._lifeline.write(json.dumps(arguments).encode() + b"\n")
            self._lifeline.flush()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _ledger(self) -> tuple[int, int] | None:
        with suppress(OSError):
            found = (self.recipe.report / FILE_NAME).stat()
            return found.st_ino, found.st_mtime_ns
        return None

    def _listen(self) -> None:
        with suppress(BrokenPipeError), self._process as process:
            for line in process.stdout or ():
                with suppress(ValueError):
                    self.news |= json.loads(line)
        # The folder knows best, since a cancellation can come just too late.
        if self._ledger() not in (None, self._ledger_before):
            self._when_done()
            self.state = "done"
        else:
            self.state = "cancelled" if self.is_cancelled else "failed"

    def cancel(self) -> None:
        self.is_cancelled = True
        with suppress(OSError):
            self._lifeline.close()

    def stop(self) -> None:
        """Cancel, and wait until it has cleared its partial files away."""
        self.cancel()
        self._listener.join(_SECONDS_TO_STOP)
        self._process.kill()

    def progress(self) -> dict[str, Any]:
        share = min(self.news["bytes"] / self.size, 1) if self.size else None
        words = f"{self.news['records']:,} records read" if self.news["records"] else "Starting"
        return {
            "state": self.state,
            "share": share,
            "words": "Stopping" if self.is_cancelled else words,
        }
