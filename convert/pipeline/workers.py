"""Work done on several cores, in order and in bounded memory."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from ...mappings.errors import MarcferryError

Task = TypeVar("Task")
Result = TypeVar("Result")

_MOST_ON_WINDOWS = 61  # processes that a pool can wait for
_WORTH_WORKERS = 3  # tasks; fewer are done before a worker could start


def keep_freed_memory() -> None:
    """Once glibc has seen so large a block freed, it reuses memory of a chunk's size.

    Otherwise it returns each to the system, and every chunk and array pays for taking it back.
    """
    bytes(30 << 20)


def _serve_parent(dismissal: Connection) -> None:
    """Leave Ctrl-C to the parent, and neither outlive it nor keep it waiting once it gives up."""
    keep_freed_memory()
    gc.freeze()  # a collection would copy every page that is shared with the parent
    gc.set_threshold(1_000_000)  # records make millions of objects and next to no cycles
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel, dismissal])
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _noticing_death() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor:
        raise MarcferryError(
            "A worker process died, perhaps for lack of memory. Nothing was written. "
            "Try again with --jobs 1."
        ) from None


def _result_of(future: Future[Result]) -> Result:
    with _noticing_death():
        return future.result()


class Workers:
    """The caller's executor, or else `jobs` processes, started once there is enough to do."""

    def __init__(self, jobs: int = 1, executor: Executor | None = None) -> None:
        on_windows = sys.platform == "win32" and executor is None
        self._jobs, self._executor = min(jobs, _MOST_ON_WINDOWS) if on_windows else jobs, executor
        self._own: Executor | None = None
        self._dismissal: tuple[Connection, ...] = ()  # a pipe that every worker listens to
        self._errands: list[Future[Any]] = []

    def in_order(
        self, function: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Generator[tuple[Task, Result], None, None]:
        """Each task with its result. At most two tasks a job are under way at once."""
        tasks = self._start_if_worthwhile(iter(tasks))
        if self._executor is None:
            yield from ((task, function(task)) for task in tasks)
            return
        pending: deque[tuple[Task, Future[Result]]] = deque()
        try:
            for task in tasks:
                with _noticing_death():
                    pending.append((task, self._executor.submit(function, task)))
                if len(pending) > min(2 * self._jobs, self._jobs + 8):
                    task, future = pending.popleft()
                    yield task, _result_of(future)
            while pending:
                task, future = pending.popleft()
                yield task, _result_of(future)
        finally:
            for _, future in pending:
                future.cancel()

    def _start_if_worthwhile(self, tasks: Iterator[Task]) -> Iterator[Task]:
        if self._executor or self._jobs == 1:
            return tasks
        first = list(islice(tasks, _WORTH_WORKERS))
        if len(first) == _WORTH_WORKERS:
            keep_freed_memory()
            self._dismissal = multiprocessing.Pipe(duplex=False)
            self._executor = self._own = ProcessPoolExecutor(
                self._jobs, initializer=_serve_parent, initargs=(self._dismissal[0],)
            )
        return chain(iter(first), tasks)

    def meanwhile(self, function: Callable[[Task], Result], task: Task) -> Callable[[], Result]:
        """Give one task to a worker, if any is running. Call what is returned for its result.

        The task may use this machine's files, so a caller's executor is never given it.
        """
        if self._own is None:
            return partial(function, task)
        with _noticing_death():
            self._errands.append(self._own.submit(function, task))
        return partial(_result_of, self._errands[-1])

    def close(self) -> None:
        if self._own:
            if not all(errand.done() for errand in self._errands):  # which may take minutes
                self._dismissal[1].send_bytes(b"")
            self._own.shutdown()
        for end in self._dismissal:
            end.close()
        self._own, self._dismissal = None, ()
