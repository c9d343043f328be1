"""The one reader of a finished run: its files, known by their checksums, and its records."""

import heapq
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, groupby
from pathlib import Path
from typing import Any, NamedTuple

from ....mappings.catalogue import covers, rules
from ....mappings.decisions import Decisions
from ....mappings.errors import MarcferryError
from ....mappings.marc21.encoding import DOUBTS
from ....mappings.marc21.record import Encoding, Record
from ....mappings.rules.fixed.blanks import clearing_of
from ....mappings.rules.targets import target_named
from ....mappings.site import Site
from ....mappings.tables import nearest
from ...formats.base import Reading
from ...ledger.accounts import Accounts, Key
from ...ledger.queries import Ledger
from ...pipeline.chunks import Chunk, Inputs, Parser
from ...settings.config import parse_config, with_profile
from ...version import VERSION
from .parts import Part, Parts, checksum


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
        self.parts, self.accounts = Parts(ledger, self.facts), Accounts(ledger)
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

    @property
    def is_of_earlier_version(self) -> bool:
        theirs, ours = ([*map(int, each.split("."))] for each in (self.facts["version"], VERSION))
        return theirs < ours

    def check_rule(self, rule: str | None) -> None:
        """Refuse a name that is neither a rule or group of ours, nor an edit of this run."""
        names = {*rules(), *self.facts["rules"]}
        if rule and not any(covers(rule, name) for name in names):
            raise MarcferryError(f'There is no rule "{rule}". {nearest(rule, names)}')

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
        parts = [] if self.facts["dry_run"] else self.parts.all
        return [(self._find(part.file), part.sha256) for part in parts]

    def load_folder(self, near: Path) -> Path:
        """Beside the output that is at hand if it is there, or else where the run left it."""
        own = Path(self.parts.load_folder)
        places = [near / own.name, near.parent / own.name, self._folders[1] / own.name]
        places += [folder / own for folder in self._folders]
        return next((place for place in places if place.is_dir()), own)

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
            return {checksum(path): str(path)}
        inputs = self._opened(path)
        try:
            deque(inputs.chunks(), maxlen=0)
        except MarcferryError:
            return {}
        return {read.sha256: read.file for read in reversed(inputs.read)}

    @cached_property
    def has_output(self) -> bool:
        """Whether the output is as it was written, and its records can be told by their order."""
        if not (self.outputs and self.parts.are_in_step):
            return False
        return all(path and checksum(path) == own for path, own in self.outputs)

    @property
    def writes_marc(self) -> bool:
        return self.parts.writes_marc

    def written(self) -> Iterator[Raw]:
        """The output's records, in the order of the input."""
        families: dict[str, dict[Path, Part]] = {}
        for (path, _), part in zip(self.outputs, self.parts.all, strict=False):
            if path and part.places and self.has_output:
                families.setdefault(part.family, {})[path] = part
        return heapq.merge(*map(self._written_to, families.values()), key=lambda raw: raw.key[0])

    def _written_to(self, files: dict[Path, Part]) -> Iterator[Raw]:
        keys = self.parts.keys_in(files.values())
        inputs = Inputs(list(files), self.parts.format.name, self._reading(of_output=True))
        for chunk in inputs.chunks():
            for (_, data), key in zip(chunk.frames, keys, strict=False):
                yield Raw(key, data, chunk.format, chunk.prevailing)

    def settle_encoding(self, record: Record, key: Key) -> None:
        """Read a record of the output as the run wrote it, which a short part may not show."""
        if self.parts.format.name != "marc" or self.site.switches.get("leader.encoding") is False:
            return
        labelled: Encoding = "utf-8" if record.leader[9] == "a" else "marc-8"
        if record.encoding != labelled:
            in_doubt = ("leader.encoding", *DOUBTS)
            rows = self.ledger.changes_of(*key)
            if not any(row.rule in in_doubt and row.status != "applied" for row in rows):
                record.encoding = labelled


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False
