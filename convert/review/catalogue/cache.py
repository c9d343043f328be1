"""Where a run's index lies, whether it is ready, and the process that builds it."""

import atexit
import hashlib
import json
import os
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path

from ...commands.past.past_run import PastRun
from ...version import VERSION
from .build import PARTS, build

FOLDER_NAME = ".review-index"
_FORMAT = 3
# Up to which a run is indexed while its first page waits.
_FEW_RECORDS, _FEW_ROWS, _FEW_BYTES = 5000, 50_000, 20_000_000

_lock = threading.Lock()
_builders: dict[Path, tuple[list[Path], "subprocess.Popen[bytes]"]] = {}  # by report folder


class NotReady(Exception):
    def __init__(self, percent: int = 0, failure: str = "") -> None:
        self.percent, self.failure = percent, failure


class Catalogue:
    """Its parts, `rows` and `records`, are attached to the ledger's connection as needed."""

    def __init__(self, run: PastRun) -> None:
        self._run, self._report = run, run.ledger.path.resolve().parent
        self._attached: set[str] = set()
        files = [given.path for given in run.inputs] + [path for path, _ in run.outputs]
        about = [_FORMAT, VERSION, run.facts, stamp_of(run.ledger.path)]
        folder = folder_for(self._report)
        self._paths = {
            "rows": folder / f"rows-{_key(about)}.sqlite",
            "records": folder / f"records-{_key([*about, *map(stamp_of, files)])}.sqlite",
        }
        size = sum(stamp[0] for given in run.inputs if (stamp := stamp_of(given.path)))
        self._is_small = (
            run.facts["read"] <= _FEW_RECORDS
            and sum(run.facts["rows"].values()) <= _FEW_ROWS
            and size <= _FEW_BYTES
        )

    def _start(self) -> None:
        """Set a large run's index building, if it is not there."""
        paths = list(self._paths.values())
        with _lock:
            if self._is_small or all(path.exists() for path in paths):
                return
            if self._report in _builders:
                building, process = _builders[self._report]
                if building == paths and process.poll() != 0:
                    return
            _stop(self._report)
            self._sweep()
            command = [sys.executable, "-P", "-m", str(__package__), str(self._run.ledger.path)]
            command += map(str, paths)
            _builders[self._report] = paths, subprocess.Popen(command, stdin=subprocess.PIPE)

    def need(self, part: str) -> None:
        """Attach a part, or raise NotReady."""
        if part in self._attached:
            return
        path = self._paths[part]
        with _lock:
            if self._is_small and not path.exists():
                self._sweep()
                build(part, self._run, path)
        self._start()
        builder = _builders.get(self._report)
        has_ended = builder is not None and builder[1].poll() is not None
        if not path.exists():
            said = _said(path.with_suffix(".failure"))
            if said or has_ended or self._is_small:
                raise NotReady(failure=said or "The process that was building it has stopped.")
            waited_for = list(self._paths.values())[: list(PARTS).index(part) + 1]
            shares = [
                100 if each.exists() else int(_said(each.with_suffix(".progress")) or 0)
                for each in waited_for
            ]
            raise NotReady(sum(shares) // len(shares))
        self._run.ledger.database.execute(f"ATTACH ? AS index_of_{part}", (str(path),))
        self._attached.add(part)

    def _sweep(self) -> None:
        """Remove what is left of earlier runs and attempts."""
        for part, path in self._paths.items():
            for old in path.parent.glob(f"{part}-*"):
                if old != path:
                    with suppress(OSError):
                        old.unlink()


def release(folder: Path) -> None:
    """Let go of a report folder's ledger, so that a new run can replace it."""
    with _lock:
        _stop(folder.resolve())


def _stop(report: Path) -> None:
    if report in _builders:
        with _builders.pop(report)[1] as process:
            process.kill()


def folder_for(report: Path) -> Path:
    """Where the app keeps what it can make again."""
    folder = report / FOLDER_NAME
    if not report.exists():  # a first run has yet to make it
        return folder
    with suppress(OSError):
        folder.mkdir(exist_ok=True)
        if os.access(folder, os.W_OK) and not folder.is_symlink():
            return folder
    return temporary_for(report)


@cache
def temporary_for(_report: Path) -> Path:
    folder = tempfile.TemporaryDirectory(prefix="marcferry-", ignore_cleanup_errors=True)
    atexit.register(folder.cleanup)
    return Path(folder.name)


def stamp_of(path: Path | None) -> tuple[int, int] | None:
    with suppress(OSError):
        if path:
            return path.stat().st_size, path.stat().st_mtime_ns
    return None


def _key(about: list[object]) -> str:
    return hashlib.sha256(json.dumps(about).encode()).hexdigest()[:16]


def _said(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8")
    except OSError:
        return ""
