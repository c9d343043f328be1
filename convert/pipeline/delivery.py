"""A run's output: one file, or one for each kind of record and each so many records."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path
from typing import Any, NamedTuple

from ...mappings.errors import MarcferryError
from ...mappings.kinds import family_of
from ..formats.base import Format
from .batch import Batch
from .destination import Moves, Output
from .part import Part


class Split(NamedTuple):
    by_kind: bool = False
    records: int = 0  # in one file; 0 for any number

    @classmethod
    def of(cls, option: str | int | Iterable[str | int]) -> "Split":
        """From `kind`, a number, or both."""
        parts = [option] if isinstance(option, str | int) else option
        words = {word.strip().lower() for part in parts for word in str(part).split(",")} - {""}
        numbers = [int(word) for word in words if re.fullmatch("0*[1-9][0-9]{0,11}", word)]
        if len(numbers) > 1 or len(numbers) + ("kind" in words) != len(words):
            raise MarcferryError("--split takes kind, a number of records, or both: kind,5000.")
        return cls("kind" in words, *numbers)


def _stem_and_extension(output: Path) -> tuple[str, str]:
    extension = "".join(output.suffixes[-2:]) if output.suffix == ".gz" else output.suffix
    return output.name.removesuffix(extension), extension


def parts_beside(output: Path) -> list[Path]:
    """The files that have the name of a part of this output."""
    stem, extension = map(re.escape, _stem_and_extension(output))
    kinds = "-(?:bibliographic|authority|holdings)"
    name = re.compile(f"{stem}(?:{kinds}|(?:{kinds})?-[0-9]{{4,}}){extension}")
    return sorted(path for path in output.parent.glob("*") if name.fullmatch(path.name))


class _File:
    def __init__(self, name: str | Path, target: Format, family: str, *, dry_run: bool) -> None:
        self.name, self.records, self._target, self.family = str(name), 0, target, family
        self.output, self.sha256 = Output(None if dry_run else name), ""
        self.output.write(target.opening)

    def write(self, data: bytes, records: int) -> None:
        self.output.write(self._target.separator if self.records else b"")
        self.output.write(data)
        self.records += records

    def finish(self) -> None:
        if not self.sha256:
            self.output.write(self._target.closing)
            self.sha256 = self.output.finish()


class Delivery:
    def __init__(self, name: str | Path, target: Format, split: Split, *, dry_run: bool) -> None:
        self._name, self._target, self._split, self._dry_run = name, target, split, dry_run
        self._files = [] if any(split) else [_File(name, target, "", dry_run=dry_run)]
        self._current: dict[str, _File] = {}
        self._begun = Counter[str]()

    def add(self, batch: Batch) -> None:
        if not any(self._split):
            if batch.output_records:
                self._files[0].write(batch.output, batch.output_records)
            return
        gap = len(self._target.separator)
        starts = accumulate((size + gap for size in batch.sizes), initial=0)
        for kind, size, start in zip(batch.kinds, batch.sizes, starts, strict=False):
            file = self._file_for(family_of(kind) if self._split.by_kind else "")
            file.write(batch.output[start : start + size], 1)

    def _file_for(self, family: str) -> _File:
        file = self._current.get(family)
        if file and file.records != self._split.records:
            return file
        if file:  # there may be thousands, too many to keep open
            file.finish()
            file.output.release()
        self._begun[family] += 1
        number = f"{self._begun[family]:04}" if self._split.records else ""
        stem, extension = _stem_and_extension(Path(self._name))
        name = Path(self._name).with_name(
            "-".join(filter(None, (stem, family, number))) + extension
        )
        self._current[family] = _File(name, self._target, family, dry_run=self._dry_run)
        self._files.append(self._current[family])
        return self._current[family]

    def finish(self) -> dict[str, Any]:
        """Send everything to the disk, and describe it for summary.json."""
        for file in self._files:
            file.finish()
        about = {"file": str(self._name), "format": self._target.name}
        if not any(self._split):
            return about | {"sha256": self._files[0].sha256}
        parts = [{"file": f.name, "records": f.records, "sha256": f.sha256} for f in self._files]
        return about | {"sha256": None, "parts": parts}

    @property
    def path(self) -> Path | None:
        """Where it will be, or its first part, if it is a file."""
        return self._files[0].output.path if self._files else None

    def parts(self) -> list[Part]:
        """Once they are finished. A stream and a dry run have none."""
        return [
            Part(file.name, file.output.partial, file.records, file.family)
            for file in self._files
            if file.output.partial
        ]

    def notes(self) -> list[str]:
        own = {Path(file.name).name for file in self._files}
        stale = parts_beside(Path(self._name)) if any(self._split) and not self._dry_run else []
        return [
            f"{p} is not from this run; do not load it with it" for p in stale if p.name not in own
        ]

    def commit(self, moves: Moves) -> None:
        for file in self._files:
            file.output.commit(moves if any(self._split) else None)

    def close(self) -> None:
        for file in self._files:
            file.output.close()
