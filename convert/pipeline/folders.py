"""The files of a folder, without what marcferry itself writes there."""

import re
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from ..formats.files.archives import is_mac_metadata
from ..formats.files.compression import reading
from ..formats.files.source import STANDARD_STREAM
from ..ledger.schema import FILE_NAME as LEDGER
from .destination import is_stream

_PARTIAL = re.compile(r"\..+\.[0-9a-f]{8}\.partial", re.S)


def files_in(folder: Path, own: Iterable[str | Path], notes: list[str]) -> list[Path]:
    """At any depth, in name order. `own` are left out, and `notes` is told of all that is."""
    left_out, entered = {Path(path).resolve() for path in own}, {folder.resolve()}

    def walk(parent: Path) -> Iterator[Path]:
        with reading(str(parent)):
            for path in sorted(parent.iterdir(), key=lambda path: path.name):
                if _PARTIAL.fullmatch(path.name) or is_mac_metadata(path.name):
                    continue
                if path.is_file():
                    yield path
                elif why := _why_not_entered(path, entered):
                    notes.append(f"{path} was not read: {why}")
                else:
                    entered.add(path.resolve())
                    yield from walk(path)

    files = list(walk(folder))
    outputs = {path for path in files if path.resolve() in left_out}
    notes += [
        f"{path} was not read: it is a run's output, or the file compared"
        for path in sorted(outputs)
    ]
    return [path for path in files if path not in outputs]


def _why_not_entered(path: Path, entered: set[Path]) -> str:
    if not path.is_dir():
        return "it is a broken link, a pipe or a device"
    if path.resolve() in entered or path.resolve() in path.parent.resolve().parents:
        return "it leads back to a folder that is read already"
    if path.name.startswith("."):
        return "it is a hidden folder"
    if path.suffix == ".load" and (path / "README.txt").exists():
        return "it is the load folder of a run"
    return "it is the report of a run" if (path / LEDGER).exists() else ""


@contextmanager
def rereadable(name: str | Path) -> Iterator[str | Path]:
    """An input that can be read twice: itself, or a temporary copy of what comes down a pipe."""
    if not is_stream(name):
        yield name
        return
    with TemporaryDirectory(prefix="marcferry-") as folder:
        copy = Path(folder, "standard input")
        stream = sys.stdin.buffer if str(name) == STANDARD_STREAM else Path(name).open("rb")  # noqa: SIM115
        with stream, copy.open("wb") as file:
            shutil.copyfileobj(stream, file)
        yield copy
