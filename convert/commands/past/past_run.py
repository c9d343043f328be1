"""A finished run's own files, found again and known by their checksums."""

import hashlib
import heapq
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, groupby
from pathlib import Path
from typing import Any, NamedTuple

from ....mappings.decisions import Decisions
from ....mappings.errors import MarcferryError
from ....mappings.rules.fixed.blanks import clearing_of
from ....mappings.rules.targets import target_named
from ....mappings.site import Site
from ...formats import format_named
from ...formats.base import Reading
from ...ledger.queries import Ledger
from ...ledger.schema import FAMILY
from ...pipeline.chunks import Chunk, Inputs, Parser
from ...settings.config import parse_config, with_profile
from .selection import Key

_FAMILY_IN_NAME = re.compile(r".*-(bibliographic|authority|holdings)\b", re.S)


class Raw(NamedTuple):
    """One record as it stands in a file."""

    key: Key
    data: bytes
    format: str
    prevailing: str = ""


class Input(NamedTuple):
    name: str  # as the run knew it
    sha256: str
    numbers: range  # of its records in the run
    path: Path | None  # the file, or the archive that holds it


class PastRun:
    def __init__(self, ledger: Ledger, facts: dict[str, Any] | None = None) -> None:
        self.ledger = ledger
        self.facts: dict[str, Any] = facts or ledger.value("summary")
        self.lost: list[tuple[range, str]] = []  # records that `chunks` could not give, and why
        self._parsers: dict[tuple[str, str, bool], Parser] = {}

    @cached_property
    def site(self) -> Site:
        """Without the edits, whose rows are in the ledger and whose tables may have moved."""
        options = self.facts["options"]
        name = self.ledger.value("config_path") or str(self.ledger.path)
        site = parse_config(self.ledger.value("config") or "", name, with_edits=False)
        target = options.get("for") or site.target
        return replace(
            with_profile(site, options.get("profile")),
            clearings=site.clearings + clearing_of(options.get("clear_blanks") or ()),
            target=target,
            switches={**(target_named(target).switches if target else {}), **site.switches},
        )

    @cached_property
    def _decisions(self) -> Decisions:
        return Decisions(self.ledger.decisions(), self.site.switches)

    def _reading(self, *, of_output: bool) -> Reading:
        return Reading(self.site, None if of_output else self.facts["options"].get("encoding"))

    def parser(self, raw: Raw, *, of_output: bool = False) -> Parser:
        if (key := (raw.format, raw.prevailing, of_output)) not in self._parsers:
            chunk = Chunk("", raw.format, 0, [], raw.prevailing)
            decisions = Decisions() if of_output else self._decisions
            self._parsers[key] = Parser(chunk, self._reading(of_output=of_output), decisions)
        return self._parsers[key]

    @cached_property
    def _folders(self) -> list[Path]:
        """Where the run was made, or else near its report: they may have been moved together."""
        near = self.ledger.path.absolute().parent
        return [Path(self.ledger.value("working_folder") or near), near.parent, Path.cwd()]

    def _find(self, name: str) -> Path | None:
        places = [folder / name for folder in self._folders]
        archives = (parent for place in places for parent in place.parents)
        beside = self._folders[1] / Path(name).name
        return next((path for path in (*places, *archives, beside) if _is_file(path)), None)

    @cached_property
    def inputs(self) -> list[Input]:
        reads = self.facts["inputs"]
        firsts = accumulate((read["records"] for read in reads), initial=1)
        return [
            Input(r["file"], r["sha256"], range(first, first + r["records"]), self._find(r["file"]))
            for r, first in zip(reads, firsts, strict=False)
        ]

    @cached_property
    def outputs(self) -> list[tuple[Path | None, str]]:
        """The files written, each with its checksum."""
        if self.facts["dry_run"] or not (output := self.facts["output"]):
            return []
        return [
            (self._find(each["file"]), each["sha256"]) for each in output.get("parts", [output])
        ]

    def chunks(self) -> Iterator[Chunk]:
        """The input again, numbered as in the run, but for what has moved or changed."""
        self.lost = []
        for path, group in groupby(self.inputs, lambda given: given.path):
            given = list(group)
            sources = self._sources_in(path, given) if path else {}
            for each in given:
                if each.sha256 not in sources:
                    fate = "has changed since the run" if path else "is not where the run read it"
                    self.lost.append((each.numbers, f"{each.name} {fate}"))
            wanted = deque(each for each in given if each.sha256 in sources and each.numbers)
            while path and wanted:
                yield from self._next_in(path, wanted, sources)

    def _next_in(
        self, path: Path, wanted: deque[Input], sources: dict[str, str]
    ) -> Iterator[Chunk]:
        """One pass over a file, which takes from `wanted` the inputs that it meets in turn."""
        left = len(wanted)
        for source, chunks in groupby(self._opened(path).chunks(), lambda chunk: chunk.source):
            if wanted and source == sources[wanted[0].sha256]:
                given = wanted.popleft()
                first = given.numbers.start
                for chunk in chunks:
                    yield chunk._replace(source=given.name, first=first)
                    first += len(chunk.frames)
                if first != given.numbers.stop:
                    raise MarcferryError(f"{given.name} does not part into records as in the run.")
        if len(wanted) == left:
            raise MarcferryError(f"{wanted[0].name} does not part into records as in the run.")

    def _opened(self, path: Path) -> Inputs:
        return Inputs([path], self.facts["options"].get("from"), self._reading(of_output=False))

    def _sources_in(self, path: Path, given: list[Input]) -> dict[str, str]:
        """The names of a file, or of its members, by their checksums."""
        if all(Path(each.name).name == path.name for each in given):
            return {_checksum(path): str(path)}
        inputs = self._opened(path)
        try:
            deque(inputs.chunks(), maxlen=0)
        except MarcferryError:
            return {}
        return {read.sha256: read.file for read in reversed(inputs.read)}

    @cached_property
    def has_output(self) -> bool:
        """Whether the output is as it was written, and its records can be told by their order."""
        if not self.outputs:
            return False
        is_in_step = self.writes_marc or self.facts["output_records"] == self.facts["written"]
        return is_in_step and all(path and _checksum(path) == own for path, own in self.outputs)

    @property
    def writes_marc(self) -> bool:
        output = self.facts["output"]
        return not output or format_named(output["format"]).system == "marc"

    def written(self) -> Iterator[Raw]:
        """The output's records, in the order of the input."""
        by_kind = "kind" in (self.facts["options"].get("split") or ())
        families: dict[str, list[Path]] = {}
        for path, _ in self.outputs if self.has_output else ():
            if path:
                named = _FAMILY_IN_NAME.match(path.name) if by_kind else None
                families.setdefault(named[1] if named else "", []).append(path)
        return heapq.merge(*(self._written_to(*each) for each in families.items()))

    def _written_to(self, family: str, paths: list[Path]) -> Iterator[Raw]:
        keys = self.ledger.rows(
            f"""
            SELECT DISTINCT record, {"part" if self.writes_marc else "0"} FROM records
            WHERE outcome = 'written' AND ? IN ('', {FAMILY}) ORDER BY 1, 2
            """,
            family,
        )
        inputs = Inputs(paths, self.facts["output"]["format"], self._reading(of_output=True))
        for chunk in inputs.chunks() if self.facts["output_records"] else ():
            for (_, data), key in zip(chunk.frames, keys, strict=False):
                yield Raw(key, data, chunk.format, chunk.prevailing)


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return ""
