"""Files that appear whole or not at all."""

import gzip
import hashlib
import io
import os
import shutil
import sqlite3
import sys
import tempfile
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Self

from ...mappings.errors import MarcferryError
from ..formats.files.source import STANDARD_STREAM


@contextmanager
def writing(what: str | Path) -> Iterator[None]:
    """Say what could not be written, and why."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise MarcferryError(f"{what} cannot be written: {error.strerror or error}.") from None
    except sqlite3.OperationalError as error:
        raise MarcferryError(f"{what} cannot be written: {error}.") from None


def partial_beside(path: Path) -> Path:
    """A hidden name on the same disk, which nobody could take for the finished thing."""
    return path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.partial")


class Moves:
    """Renamings that are all taken back if the `with` block fails."""

    def __init__(self) -> None:
        self._done: list[tuple[Path, Path]] = []

    def move(self, source: Path, target: Path) -> None:
        source.replace(target)
        self._done.append((source, target))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        while kind and self._done:
            source, target = self._done.pop()
            target.replace(source)


def is_stream(name: str | Path) -> bool:
    """Whether a name is standard output, a pipe or a device, which cannot be renamed onto."""
    path = Path(name)
    return str(name) == STANDARD_STREAM or (path.exists() and not (path.is_file() or path.is_dir()))


def check_target(name: str | Path, inputs: Iterable[str | Path], force: bool) -> None:
    path = Path(name)
    if is_stream(name) or not path.exists():
        return
    if any(Path(source).exists() and path.samefile(source) for source in inputs):
        raise MarcferryError(f"{name} is an input, and an input is never overwritten.")
    if path.is_dir():
        raise MarcferryError(f"{name} is a folder. Name a file.")
    if not force:
        raise MarcferryError(f"{name} exists. Use --force to replace it.")


class Output:
    """An output file, written under another name until `commit`. With no name, only measured."""

    def __init__(self, name: str | Path | None) -> None:
        self.name = name
        self.path: Path | None = None  # where it will be, if it is a file
        self._digest = hashlib.sha256()
        self._partial: Path | None = None
        self._earlier: Path | None = None  # the file that it has replaced
        self._file: IO[bytes] | None = None
        self._syncing: Future[None] | None = None
        if name is not None and is_stream(name):
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
        elif name is not None:
            with writing(name):
                self.path = Path(name).resolve()
                self.path.parent.mkdir(parents=True, exist_ok=True)
                self._partial = partial_beside(self.path)
                self._file = self._partial.open("xb")
        self._packed = io.BytesIO()
        packs = str(name).lower().endswith(".gz")
        self._packer = gzip.GzipFile("", "wb", 6, self._packed, mtime=0) if packs else None

    @property
    def partial(self) -> Path | None:
        """Where it lies until `commit`, if it is a file."""
        return self._partial

    def write(self, data: bytes) -> None:
        if self._packer:
            self._packer.write(data)
            data = self._take_packed()
        self._store(data)

    def _take_packed(self) -> bytes:
        data = self._packed.getvalue()
        self._packed.seek(0)
        self._packed.truncate()
        return data

    def _store(self, data: bytes) -> None:
        self._digest.update(data)
        if self._file:
            with writing(str(self.name)):
                self._file.write(data)

    def finish(self) -> str:
        """Send every byte to the disk, and return their SHA-256."""
        if self._packer:
            self._packer.close()
            self._store(self._take_packed())
        if self._file:
            with writing(str(self.name)):
                self._file.flush()
            # The report can be written while the disk catches up.
            thread = ThreadPoolExecutor(1)
            self._syncing = thread.submit(os.fsync, self._file.fileno())
            thread.shutdown(wait=False)
        return self._digest.hexdigest()

    def release(self) -> None:
        """Wait for the disk, and close a file that will be renamed."""
        if self._file is None:
            return
        if self._syncing is None:
            raise RuntimeError("An output must be finished before it is committed.")
        with writing(str(self.name)):
            self._syncing.result()
            if self._partial:
                self._file.close()

    def commit(self, moves: Moves | None = None) -> None:
        """With `moves`, in a way that can be taken back."""
        self.release()
        if self._file is None:
            return
        with writing(str(self.name)):
            if self._partial and self.path and moves:
                if self.path.exists():
                    self._earlier = partial_beside(self.path)
                    moves.move(self.path, self._earlier)
                moves.move(self._partial, self.path)
                return
            if self._partial and self.path:
                self._partial.replace(self.path)
                return
            self._file.seek(0)
            if str(self.name) == STANDARD_STREAM:
                shutil.copyfileobj(self._file, sys.stdout.buffer)
                sys.stdout.buffer.flush()
            else:
                with Path(str(self.name)).open("wb") as stream:
                    shutil.copyfileobj(self._file, stream)

    def close(self) -> None:
        """Remove whatever has not been committed."""
        if self._syncing:
            self._syncing.exception()  # wait, since the file is still in use
        if self._file:
            with suppress(OSError):
                self._file.close()
        for leftover in filter(None, (self._partial, self._earlier)):
            leftover.unlink(missing_ok=True)
