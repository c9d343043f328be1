"""The report folder: built beside its place, and moved in when the run has succeeded."""

import shutil
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path

from ...mappings.errors import MarcferryError
from ..ledger.queries import Ledger
from ..ledger.rows import Rejection
from ..ledger.schema import FILE_NAME
from ..pipeline.destination import partial_beside, writing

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
        if not force and (earlier := _output_of(path)):
            raise MarcferryError(
                f"{path} holds the ledger of {earlier}, which revert and diff need. "
                "Name another --report, or use --force to replace it."
            )
        with writing(path):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self.partial = partial_beside(self._path / "report" if path.exists() else self._path)
            self.partial.mkdir()

    def keep_rejected(self, rejections: Iterable[Rejection]) -> None:
        by_suffix: dict[str, list[bytes]] = {}
        for rejection in rejections:
            if rejection.outcome == "rejected":
                by_suffix.setdefault(rejection.suffix, []).append(rejection.raw)
        for suffix, records in by_suffix.items():
            with (self.partial / f"rejected{suffix}").open("ab") as file:
                file.writelines(records)

    def commit(self) -> None:
        """Replace an earlier report's files, and leave any others in the folder alone."""
        with writing(self._path):
            if not self._path.exists():
                self.partial.rename(self._path)
                return
            self._set_aside_edited_workbook()
            fresh = {file.name for file in self.partial.iterdir()}
            for name in fresh:
                (self.partial / name).replace(self._path / name)
            for file in self._path.iterdir():
                if _is_ours(file) and file.name not in fresh:
                    file.unlink()

    def _set_aside_edited_workbook(self) -> None:
        """The ledger is written last, so a workbook newer than it holds somebody's work."""
        workbook, ledger = self._path / WORKBOOK, self._path / FILE_NAME
        if (
            workbook.exists()
            and ledger.exists()
            and workbook.stat().st_mtime > ledger.stat().st_mtime
        ):
            taken = len(list(self._path.glob("review-edited-*.xlsx")))
            while (kept := self._path / f"review-edited-{taken + 1}.xlsx").exists():
                taken += 1
            workbook.rename(kept)

    def close(self) -> None:
        shutil.rmtree(self.partial, ignore_errors=True)


def _is_ours(file: Path) -> bool:
    return file.name in (PAGE, WORKBOOK, CHANGES, SUMMARY, FILE_NAME) or file.stem == "rejected"


def _output_of(folder: Path) -> str | None:
    """The output that an earlier report in this folder describes, if it is still there."""
    if not (folder / FILE_NAME).exists():
        return None
    with closing(Ledger(folder)) as ledger:
        output: str | None = ledger.value("output_path")
    return output if output and Path(output).is_file() else None
