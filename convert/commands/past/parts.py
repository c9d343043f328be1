"""The files that a run wrote, and which of its records each holds."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ...formats import format_named
from ...ledger.accounts import IN_OUTPUT, OUTPUT_ORDER, Key
from ...ledger.queries import Ledger
from ...ledger.schema import FAMILY
from ...pipeline.delivery import parts_beside
from ...pipeline.folders import files_in

_FAMILY_IN_NAME = re.compile(r".*-(bibliographic|authority|holdings)\b", re.S)


class Part(NamedTuple):
    """One file of the output, or the only one."""

    file: str  # as the run knew it
    sha256: str
    family: str  # empty unless the output is split by kind
    places: range  # of its records, among those of its family

    @property
    def name(self) -> str:
        return re.split(r"[/\\]", self.file)[-1]  # the run may have been on Windows


class Parts:
    def __init__(self, ledger: Ledger, facts: dict[str, Any]) -> None:
        self._ledger, output = ledger, facts["output"] or {}
        self.format = format_named(output.get("format", "marc"))
        self.is_split = "parts" in output
        self.by_kind = "kind" in (facts["options"].get("split") or ())
        self.writes_marc = self.format.system == "marc"
        # Where titles and their copies were joined, the ledger does not say which is where.
        self.are_in_step: bool = self.writes_marc or facts["output_records"] == facts["written"]
        self.load_folder: str = (facts.get("load") or {}).get("folder", "")
        self.all: list[Part] = []
        so_far = Counter[str]()
        for each in output.get("parts", [output] if output else []):
            named = _FAMILY_IN_NAME.match(each["file"]) if self.by_kind else None
            family = named[1] if named else ""
            start = so_far[family]
            so_far[family] += each.get("records", facts["output_records"])
            self.all.append(
                Part(each["file"], each["sha256"], family, range(start, so_far[family]))
            )

    def files_named(self, name: str, others: Sequence[str], notes: list[str]) -> list[Path] | None:
        """What a folder, or the name given to a split run, stands for. None for a single file.

        The parts come in the run's order, and then any other files but for `others`.
        """
        path = Path(name)
        if path.is_dir():
            load, passed_over = Path(self.load_folder).name, list[str]()
            files = files_in(path, others, passed_over)
            files = [file for file in files if load not in file.relative_to(path).parts]
            notes += [note for note in passed_over if not (load and load in note)]
        elif not (self.is_split and not path.exists() and (files := parts_beside(path))):
            return None
        ranks = {part.name: rank for rank, part in enumerate(self.all)}
        return sorted(files, key=lambda file: ranks.get(file.name, len(ranks)))

    def recognised(self, files: Iterable[Path]) -> dict[Path, Part]:
        """The files that are parts byte for byte, in the run's order, whatever their names."""
        by_checksum: dict[str, list[Path]] = {}
        for file in files:
            by_checksum.setdefault(checksum(file), []).append(file)
        found = {}
        for part in self.all:
            if twins := by_checksum.get(part.sha256):
                found[twins.pop(0)] = part
        return found

    def keys_in(self, parts: Iterable[Part]) -> Iterator[Key]:
        """The key of each record of these parts, which must come in the run's order."""
        families: dict[str, tuple[Iterator[Key], int]] = {}
        for part in parts:
            keys, place = families.get(part.family) or (self._keys_of(part.family), 0)
            yield from islice(keys, part.places.start - place, part.places.stop - place)
            families[part.family] = keys, part.places.stop

    def _keys_of(self, family: str) -> Iterator[Key]:
        query = f"""
            SELECT record, {"part" if self.writes_marc else "0"} FROM records
            WHERE {self._has_a_place} AND ? IN ('', {FAMILY}) {self._one_a_place}
            ORDER BY {OUTPUT_ORDER}
        """
        return self._ledger.rows(query, family)

    def written_for(self, first: int, last: int) -> Counter[str]:
        """How many records of each family in the files stand for these of the input."""
        query = f"""
            SELECT family, count(*) FROM (
                SELECT {FAMILY} AS family FROM records
                WHERE record BETWEEN ? AND ? AND {self._has_a_place} {self._one_a_place}
            ) GROUP BY family
        """
        return Counter(dict(self._ledger.rows(query, first, last) if self.are_in_step else ()))

    @property
    def _has_a_place(self) -> str:
        return IN_OUTPUT if self.writes_marc else "outcome = 'written'"

    @property
    def _one_a_place(self) -> str:
        """A record of PICA+ has all its parts in one."""
        return "" if self.writes_marc else "GROUP BY record"


def checksum(path: Path) -> str:
    """Empty for what is not a file, or cannot be read."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""
