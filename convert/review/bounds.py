"""Which files the app may read, and which it may write."""

import os
import time
import tomllib
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from flask import current_app

from ...mappings.errors import MarcferryError
from ..ledger.schema import FILE_NAME as LEDGER
from ..pipeline.destination import is_stream
from ..settings.config import parse_config, read_config

MOST_FILES_SHOWN = 1000
_SECONDS_TO_LOOK = 0.4  # the app may have been started in a home folder


class Bounds:
    """The folder in which the app was started, and the files of the run that it was started on.

    A ledger may come from anywhere, so its word is never enough for writing: outside the folder
    only the report, the output after which that is named with its load folder, and decisions beside
    it are written.
    """

    def __init__(self, root: Path, report: Path | None = None, own: Iterable[Path] = ()) -> None:
        self.root = root
        self._writable = [root, report] if report else [root]
        self._readable = [*self._writable, *map(real, own)]
        self._output = report.with_suffix("") if report and report.suffix == ".report" else None
        if self._output:
            self._writable.append(Path(f"{self._output}.load"))
            self._readable.append(self._writable[-1])
        self._beside = report and report.parent

    def may_read(self, path: Path) -> bool:
        return any(map(real(path).is_relative_to, self._readable))

    def may_write(self, path: Path) -> bool:
        return real(path) == self._output or any(map(real(path).is_relative_to, self._writable))

    def may_decide_in(self, path: Path) -> bool:
        """For a file that is known to hold decisions."""
        return self.may_write(path) or (self.may_read(path) and real(path).parent == self._beside)

    def to_read(self, name: str | Path) -> Path:
        return self._checked(name, self.may_read(self.root / name))

    def to_write(self, name: str | Path) -> Path:
        return self._checked(name, self.may_write(self.root / name))

    def _checked(self, name: str | Path, is_allowed: bool) -> Path:
        if not is_allowed:
            raise MarcferryError(
                f"{name} leads outside {self.root}, the folder in which the app was started. "
                "Choose a place inside it, or start the app in a folder that holds both."
            )
        return real(self.root / name)

    def check_all_in(self, folder: Path) -> None:
        """A run follows the links that it finds in a folder."""
        waiting, seen = [self.to_read(folder)], set[Path]()
        while waiting:
            if (place := waiting.pop()).is_dir() and place not in seen:
                seen.add(place)
                waiting += (self.to_read(path) for path in place.iterdir())

    def check_is_there(self, path: Path) -> None:
        self.check_all_in(path)
        if not path.exists() or is_stream(path):
            raise MarcferryError(f"{self.name(path)} is not there. Choose the file again.")

    def check_config(self, config: Path) -> None:
        for path in files_named(read_config(self.to_read(config)), config):
            self.check_all_in(path)

    def entries(self, folder: Path) -> list[Path]:
        """What a person can choose in a folder: its folders, and then its files."""
        found = [
            path
            for path in folder.iterdir()
            if not path.name.startswith(".")
            and path.name.encode(errors="replace").decode() == path.name  # no form could name it
            and os.access(path, os.R_OK)
            and self.may_read(path)
            and (path.is_file() or path.is_dir())
        ]
        return sorted(found, key=lambda path: (path.is_file(), path.name.casefold()))

    def nearby(self) -> Iterator[Path]:
        """The files and report folders in and below the app's folder, the nearest first."""
        folders, deadline = deque([self.root]), time.monotonic() + _SECONDS_TO_LOOK
        while folders and time.monotonic() < deadline:
            with suppress(OSError):
                for path in self.entries(folders.popleft()):
                    if path.is_file() or is_report(path):
                        yield path
                    elif not path.is_symlink():
                        folders.append(path)

    def files(self, *suffixes: str) -> list[str]:
        """For a list to choose from."""
        files = (path for path in self.nearby() if path.is_file())
        wanted = (path for path in files if not suffixes or path.suffix.lower() in suffixes)
        return [*map(self.name, islice(wanted, MOST_FILES_SHOWN))]

    def name(self, path: Path) -> str:
        """As one would type it in the app's folder."""
        name = str(path.relative_to(self.root) if path.is_relative_to(self.root) else path)
        return f"./{name}" if name.startswith("-") else name


def bounds() -> Bounds:
    found: Bounds = current_app.config["BOUNDS"]
    return found


def is_report(folder: Path) -> bool:
    return os.access(folder / LEDGER, os.F_OK)


def real(path: Path) -> Path:
    """With links and `..` followed."""
    try:
        return path.resolve()
    except (ValueError, RuntimeError):  # a null character, or links that lead in a circle
        raise MarcferryError(f"{path} is not the name of a file.") from None


def files_named(text: str, config: Path) -> Iterator[Path]:
    """The link files and look-up tables of a configuration, without opening them."""
    site = parse_config(text, str(config), with_edits=False)
    yield from map(Path, (*site.pica_link_files, *site.copies.tables))
    yield from map(Path, site.copies.code_files.values())
    for edit in tomllib.loads(text).get("edit", ()):
        if isinstance(edit.get("table"), str):
            yield config.parent / edit["table"]
