"""The output's records as the loader wants them: one kind to a file, in a format that it reads."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO

from ...mappings.changes import Journal
from ...mappings.errors import RecordError
from ...mappings.marc21.record import Record
from ...mappings.rules.targets import Target
from ...mappings.site import DEFAULT_SITE
from ..formats import format_named
from ..formats.base import Format, Reading
from ..formats.files.source import Source
from ..ledger.queries import Ledger
from ..ledger.schema import FAMILY
from ..pipeline.part import Part
from ..report.forecast import CARRIED, IN_OUTPUT

SET_ASIDE = "set-aside"

_READING = Reading(DEFAULT_SITE, prevailing="utf-8")
# A holdings record is hidden if all its copies are.
_IS_HIDDEN = f"""
    CASE kind
        WHEN 'authority' THEN 0
        WHEN 'holdings' THEN coalesce(output_id, id) IN (
            SELECT holdings FROM copies WHERE {CARRIED} GROUP BY holdings HAVING min(hidden) != ''
        )
        ELSE (record, part) IN (SELECT record, part FROM hidden)
    END
"""


@dataclass
class RecordFile:
    name: str  # as seen from the load folder
    path: Path  # where it lies now
    family: str  # or SET_ASIDE
    format: str
    hidden: bool = False
    records: int = 0


class Output:
    """A finished output. Its records stand in the order of the ledger's."""

    def __init__(self, ledger: Ledger, parts: Sequence[Part], form: Format, target: Target) -> None:
        self._ledger, self._parts, self._form = ledger, parts, form
        readable = target.facts["loads"]
        self._wanted = form if form.name in readable else format_named(readable[0])
        self._is_hidden = _IS_HIDDEN if target.facts.get("hides") == "by-file" else "0"

    def files(self, folder: Path, set_aside: Collection[tuple[int, int]]) -> list[RecordFile]:
        """The output's own files if they will do, or else files written to the folder."""
        query = f"SELECT DISTINCT {FAMILY}, {self._is_hidden} FROM records WHERE {IN_OUTPUT}"
        sorts = list(self._ledger.rows(query))
        families = {family for family, _ in sorts}
        is_mixed = len(families) > 1 and not all(part.family for part in self._parts)
        is_packed = any(part.name.lower().endswith(".gz") for part in self._parts)
        hides = any(hidden for _, hidden in sorts)
        if is_mixed or is_packed or hides or set_aside or self._wanted is not self._form:
            return self._sorted(folder, set_aside)
        return [
            RecordFile(
                from_within(part),
                part.path,
                part.family or min(families),
                self._form.name,
                False,
                part.records,
            )
            for part in self._parts
            if part.records
        ]

    def _sorted(self, folder: Path, set_aside: Collection[tuple[int, int]]) -> list[RecordFile]:
        listed = {family: self._listed(family) for family in {part.family for part in self._parts}}
        has_numbers = len(self._parts) > len(listed)
        begun, files = Counter[str](), list[RecordFile]()
        for part in self._parts:
            begun[part.family] += 1
            number = f"-{begun[part.family]:04}" if has_numbers else ""
            own = islice(listed[part.family], part.records)
            with closing(_Sorter(folder, self._form, self._wanted, number, part.family)) as sorter:
                for (*key, family, hidden), data in zip(
                    own, _frames(part.path, self._form), strict=True
                ):
                    sorter.add(data, SET_ASIDE if tuple(key) in set_aside else family, hidden)
            files += sorter.files
        return files

    def _listed(self, family: str) -> Iterator[tuple[int, int, str, bool]]:
        query = f"""
            SELECT record, part, {FAMILY} AS family, {self._is_hidden} FROM records
            WHERE {IN_OUTPUT} AND ? IN ('', family) ORDER BY record, part
        """
        return self._ledger.rows(query, family)


def from_within(part: Part) -> str:
    """Its name as seen from the load folder."""
    return f"../{Path(part.name).name}"


def records_of(file: Path, form: Format) -> Iterator[Record]:
    return (form.parse(data, _READING, Journal()) for data in _frames(file, form))


def _frames(file: Path, form: Format) -> Iterator[bytes]:
    with closing(Source(file)) as source:
        yield from (data for _, data in form.frames(source, _READING))


class _Sorter:
    """The files into which one part of the output goes."""

    def __init__(
        self, folder: Path, form: Format, wanted: Format, number: str, family: str
    ) -> None:
        self._folder, self._form, self._wanted = folder, form, wanted
        self._number, self._family = number, family
        self._open: dict[tuple[str, bool], tuple[RecordFile, IO[bytes]]] = {}
        self._closing = ExitStack()

    @property
    def files(self) -> list[RecordFile]:
        return [file for file, _ in self._open.values()]

    def add(self, data: bytes, family: str, hidden: bool) -> None:
        # What is set aside may be so for its length, which MARCXML does not limit.
        form = format_named("marcxml") if family == SET_ASIDE else self._wanted
        if form is not self._form:
            try:
                data = form.write(self._form.parse(data, _READING, Journal()), 0, Journal())
            except RecordError:
                if family == SET_ASIDE:
                    raise
                self.add(data, SET_ASIDE, False)
                return
        key = family, bool(hidden) and family != SET_ASIDE
        file, stream = self._open.get(key) or self._begin(*key, form)
        stream.write(data)
        file.records += 1

    def _begin(self, family: str, hidden: bool, form: Format) -> tuple[RecordFile, IO[bytes]]:
        stem = f"{family}-{self._family}" if family == SET_ASIDE and self._family else family
        name = f"{stem}{'-hidden' * hidden}{self._number}{form.suffix}"
        stream = self._closing.enter_context((self._folder / name).open("xb"))
        stream.write(form.opening)
        self._closing.callback(stream.write, form.closing)
        self._open[family, hidden] = (
            RecordFile(name, self._folder / name, family, form.name, hidden),
            stream,
        )
        return self._open[family, hidden]

    def close(self) -> None:
        self._closing.close()
