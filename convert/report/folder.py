"""The report folder: built beside its place, and moved in when the run has succeeded."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path

from ...mappings.errors import MarcferryError
from ..ledger.queries import Ledger
from ..ledger.rows import Rejection
from ..ledger.schema import FILE_NAME
from ..pipeline.destination import Moves, partial_beside, writing
from .copies import COPIES

PAGE, WORKBOOK, CHANGES, SUMMARY = "report.html", "review.xlsx", "changes.csv", "summary.json"


class ReportFolder:
    def __init__(
        self, path: Path, inputs: Sequence[str | Path], output: str | Path | None, force: bool
    ) -> None:
        self._path = path.resolve()
        if path.exists() and not path.is_dir():
            raise MarcferryError(f"{path} is a file. Name a folder with --report.")
        for name in [*inputs, output] if output else inputs:
            place = Path(name).resolve()
            if place == self._path or (place.parent == self._path and _is_ours(place)):
                raise MarcferryError(
                    f"The report in {path} would replace {name}. Name another --report."
                )
        if not force and (earlier := output_of(path)):
            raise MarcferryError(
                f"{path} holds the ledger of {earlier}, which revert and diff need. "
                "Name another --report, or use --force to replace it."
            )
        if os.name == "nt" and (path / WORKBOOK).is_file():  # better now than after all the work
            with _if_in_use(path / WORKBOOK):
                (path / WORKBOOK).open("r+b").close()
        with writing(path):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self.partial = partial_beside(self._path / "report" if path.exists() else self._path)
            self.partial.mkdir()

    def keep_rejected(self, rejections: Iterable[Rejection]) -> None:
        """Each as it was read. So are the records that a decision left out."""
        by_file: dict[str, list[bytes]] = {}
        for rejection in rejections:
            if rejection.file:
                by_file.setdefault(rejection.file, []).append(rejection.raw)
        for name, records in by_file.items():
            with (self.partial / name).open("ab") as file:
                file.writelines(records)

    def checksums(self) -> dict[str, str]:
        """Of this run's files, by which a later run can tell whether someone has edited them."""
        return {f.name: _checksum(f) for f in self.partial.iterdir() if f.name != FILE_NAME}

    def edited(self) -> dict[Path, Path]:
        """The earlier files that hold somebody's work, and the names under which they are kept."""
        if not self._path.is_dir():
            return {}
        ledger, written = self._path / FILE_NAME, None
        with suppress(MarcferryError), closing(Ledger(ledger)) as earlier:
            written = earlier.value("files")

        def is_edited(file: Path) -> bool:
            if written is not None:
                return bool(written.get(file.name) != _checksum(file))
            # A format 1 ledger has no checksums, but it was written last.
            return not ledger.exists() or file.stat().st_mtime > ledger.stat().st_mtime

        files = (file for file in self._earlier() if file != ledger and file.is_file())
        return {file: _name_for_edited(file) for file in files if is_edited(file)}

    def _earlier(self) -> list[Path]:
        return sorted(filter(_is_ours, self._path.iterdir()))

    def commit(self, moves: Moves) -> None:
        """Replace an earlier report's files, and leave any others in the folder alone."""
        with writing(self._path):
            if not self._path.exists():
                moves.move(self.partial, self._path)
                return
            fresh, edited = list(self.partial.iterdir()), self.edited()
            for file in self._earlier():
                if file.is_dir():
                    raise MarcferryError(f"{file} is a folder, and is in the report's way.")
                with _if_in_use(file):
                    moves.move(file, edited.get(file) or self.partial / f"earlier-{file.name}")
            for file in fresh:
                with _if_in_use(self._path / file.name):
                    moves.move(file, self._path / file.name)

    def close(self) -> None:
        shutil.rmtree(self.partial, ignore_errors=True)


@contextmanager
def _if_in_use(file: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError:
        raise MarcferryError(
            f"{file} cannot be replaced. If it is open in Excel or another program, close it and "
            "run again. The earlier output and report are as they were."
        ) from None


def _checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _name_for_edited(file: Path) -> Path:
    names = (file.with_stem(f"{file.stem}-edited-{number}") for number in count(1))
    return next(name for name in names if not name.exists())


def _is_ours(file: Path) -> bool:
    names = (PAGE, WORKBOOK, CHANGES, SUMMARY, COPIES, FILE_NAME)
    return file.name in names or file.stem in ("rejected", "skipped")


def output_of(folder: Path) -> str | None:
    """The output that an earlier report in this folder describes, if it is still there."""
    if not (folder / FILE_NAME).exists():
        return None
    with closing(Ledger(folder)) as ledger:
        output: str | None = ledger.value("output_path")
    return output if output and Path(output).is_file() else None
