"""Work under way in another process, as the app sees it. There is one job at a time."""

import json
import os
import secrets
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from flask import current_app

from ...mappings.errors import MarcferryError

_SECONDS_TO_STOP = 20

starting = threading.Lock()  # from seeing that no job is under way to having started one


class Task(NamedTuple):
    verb: Literal["convert", "check", "compare"]
    arguments: dict[str, Any]


class Job:
    """It has succeeded, and calls `when_done`, if it has made or replaced the file `result`.

    `page` is the address at which it is followed, and `size` the bytes that it will read, or 0.
    """

    def __init__(
        self,
        tasks: Sequence[Task],
        folder: Path,
        result: Path,
        page: str,
        size: int = 0,
        when_done: Callable[[], object] = list,
    ) -> None:
        self.result, self.page, self._size, self._when_done = result, page, size, when_done
        self.id = secrets.token_hex(4)
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.news: dict[str, Any] = {"verb": "", "records": 0, "bytes": 0, "problem": ""}
        self.is_cancelled = False
        self._result_before = self._result_now()
        self._process = subprocess.Popen(
            # With -P, no file in the user's folder can be taken for a module.
            [sys.executable, "-P", "-m", f"{__package__}.child"],
            cwd=folder,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the app, which then cancels
        )
        assert self._process.stdin
        self._input = self._process.stdin
        with suppress(OSError):  # a broken pipe is EINVAL on Windows
            self._input.write(json.dumps(tasks).encode() + b"\n")
            self._input.flush()
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def _result_now(self) -> tuple[int, int] | None:
        with suppress(OSError):
            found = self.result.stat()
            return found.st_ino, found.st_mtime_ns
        return None

    def _listen(self) -> None:
        with suppress(OSError), self._process as process:
            for line in process.stdout or ():
                with suppress(ValueError):
                    self.news |= json.loads(line)
        # The folder knows best, since a cancellation can come just too late.
        if self._result_now() not in (None, self._result_before):
            self._when_done()
            self.state = "done"
        else:
            self.state = "cancelled" if self.is_cancelled else "failed"

    @property
    def problem(self) -> str:
        """Why it failed."""
        stopped = "The process that did the work was stopped, perhaps for lack of memory."
        return str(self.news["problem"] or stopped)

    def cancel(self) -> None:
        self.is_cancelled = True
        with suppress(OSError):
            self._input.close()

    def stop(self) -> None:
        """Cancel, and wait until it has cleared its partial files away."""
        self.cancel()
        self._listener.join(_SECONDS_TO_STOP)
        self._process.kill()

    def progress(self) -> dict[str, Any]:
        records, is_comparing = self.news["records"], self.news["verb"] == "compare"
        if self.is_cancelled:
            words = "Stopping"
        elif is_comparing:
            words = f"Comparing: {records:,} records" if records else "Comparing"
        else:
            words = f"{records:,} records read" if records else "Starting"
        has_share = self._size and not is_comparing
        share = min(self.news["bytes"] / self._size, 1) if has_share else None
        return {"state": self.state, "share": share, "words": words, "id": self.id}


def latest_job() -> Job | None:
    found: Job | None = current_app.config.get("JOB")
    return found


def job_under_way() -> Job | None:
    job = latest_job()
    return job if job and job.state == "running" else None


def refuse_a_second_job() -> None:
    if job_under_way():
        raise MarcferryError("Another run or comparison is under way. Wait for it, or cancel it.")
