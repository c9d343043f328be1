"""Running a function over chunks on several cores, in order and in bounded memory."""

import gc
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import ExitStack
from itertools import chain, islice
from typing import TypeVar

from ..mappings.errors import MarcferryError

Task = TypeVar("Task")
Result = TypeVar("Result")

_WORTH_WORKERS = 3  # chunks; fewer are done before a worker could start


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    gc.set_threshold(100_000)  # records make millions of objects and next to no cycles
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def in_order(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    jobs: int,
    executor: Executor | None = None,
) -> Generator[tuple[Task, Result], None, None]:
    """Each task with its result. At most two tasks a job are under way at once."""
    tasks = iter(tasks)
    with ExitStack() as stack:
        if executor is None:
            first = list(islice(tasks, _WORTH_WORKERS if jobs > 1 else 0))
            worthwhile = len(first) == _WORTH_WORKERS
            tasks = chain(iter(first), tasks)
            del first
            if not worthwhile:
                yield from ((task, function(task)) for task in tasks)
                return
            executor = stack.enter_context(ProcessPoolExecutor(jobs, initializer=_serve_parent))
        pending: deque[tuple[Task, Future[Result]]] = deque()
        try:
            for task in tasks:
                pending.append((task, executor.submit(function, task)))
                if len(pending) > min(2 * jobs, jobs + 8):
                    yield _finished(*pending.popleft())
            while pending:
                yield _finished(*pending.popleft())
        except BrokenExecutor:
            raise MarcferryError(
                "A worker process died, perhaps for lack of memory. Nothing was written. "
                "Try again with --jobs 1."
            ) from None
        finally:
            for _, future in pending:
                future.cancel()


def _finished(task: Task, future: Future[Result]) -> tuple[Task, Result]:
    return task, future.result()
