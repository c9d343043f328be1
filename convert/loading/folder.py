"""OUTPUT.load: built beside its place, and moved in when the run has succeeded."""

import hashlib
import shutil
from collections.abc import Iterable, Sequence
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Any

from ...mappings.errors import MarcferryError
from ..formats.base import Format
from ..ledger.queries import Ledger
from ..pipeline.destination import Moves, partial_beside, writing
from ..pipeline.part import Part

CHECKSUMS = "SHA256SUMS"  # as sha256sum reads them; they tell a later run what has been edited


class LoadFolder:
    """Without a system or a file to load there is none, and `notes` warns of an earlier one."""

    def __init__(self, output: str | Path, system: str, inputs: Iterable[str | Path]) -> None:
        self.path, self._system = Path(f"{output}.load"), system
        self._partial = partial_beside(self.path.absolute())
        if not system:
            return
        if self.path.exists() and not self.path.is_dir():
            raise MarcferryError(f"{self.path} is a file, and is in the load folder's way.")
        own = {(self.path / name).resolve() for name in ("", *self._earlier())}
        for name in inputs:
            if Path(name).resolve() in own:
                raise MarcferryError(
                    f"This run reads {name}, and would replace it with its load folder. "
                    "Copy it to another place first."
                )

    def write(self, report: Path, parts: Sequence[Part], form: Format) -> dict[str, Any] | None:
        """Fill the folder under another name, and describe it for summary.json."""
        if not (self._system and parts):
            return None
        from .contents import write_contents  # here, as only a run with a target needs it

        with writing(self.path), closing(Ledger(report)) as ledger:
            self._partial.mkdir()
            write_contents(self._partial, ledger, self._system, self.path.stem, parts, form)
            names = sorted(file.name for file in self._partial.iterdir())  # alike on Windows
            sums = {name: _checksum(self._partial / name) for name in names}
            listing = "".join(f"{digest}  {name}\n" for name, digest in sums.items())
            (self._partial / CHECKSUMS).write_bytes(listing.encode())
            sums[CHECKSUMS] = _checksum(self._partial / CHECKSUMS)
        files = [{"file": name, "sha256": digest} for name, digest in sums.items()]
        return {"folder": str(self.path), "files": files}

    def notes(self) -> list[str]:
        if self._partial.exists():
            return [
                f"{old} was edited, and is kept as {new.name}." for old, new in self._kept().items()
            ]
        if self._earlier():
            return [f"{self.path} is from an earlier run. Do not load it with this output."]
        return []

    def commit(self, moves: Moves) -> None:
        """Replace an earlier run's files, and leave any others in the folder alone."""
        if not self._partial.exists():
            return
        with writing(self.path):
            if not self.path.exists():
                moves.move(self._partial, self.path)
                return
            fresh, kept = list(self._partial.iterdir()), self._kept()
            for file in self._in_the_way():
                moves.move(file, kept.get(file) or self._partial / f"earlier-{file.name}")
            for file in fresh:
                moves.move(file, self.path / file.name)

    def close(self) -> None:
        shutil.rmtree(self._partial, ignore_errors=True)

    def _earlier(self) -> dict[str, str]:
        """The checksums of what an earlier run wrote here, by name."""
        try:
            lines = (self.path / CHECKSUMS).read_text("utf-8", "replace").splitlines()
        except OSError:
            return {}
        return {name: digest for digest, _, name in (line.partition("  ") for line in lines)}

    def _in_the_way(self) -> list[Path]:
        names = {*self._earlier(), *(file.name for file in self._partial.iterdir())}
        return sorted(file for file in self.path.glob("*") if file.name in names)

    def _kept(self) -> dict[Path, Path]:
        """The files that hold somebody's work, and the names under which they are kept."""
        earlier = self._earlier()

        def is_edited(file: Path) -> bool:
            if file.name == CHECKSUMS:
                return "README.txt" not in earlier
            return not file.is_file() or earlier.get(file.name) != _checksum(file)

        def free_name(file: Path) -> Path:
            names = (file.with_stem(f"{file.stem}-edited-{number}") for number in count(1))
            return next(name for name in names if not name.exists())

        with writing(self.path):
            return {file: free_name(file) for file in self._in_the_way() if is_edited(file)}


def _checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
