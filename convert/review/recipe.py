"""All that it takes to make a run, or to make it again."""

import hashlib
import os
import shlex
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from ...mappings.errors import MarcferryError
from ...mappings.site import Site
from ..commands.preview import Preview, preview
from ..formats.base import Reading
from ..formats.files.encodings import codec_name
from ..ledger.queries import Ledger
from ..pipeline.delivery import parts_beside
from ..pipeline.destination import is_stream
from ..settings.config import with_profile
from ..settings.copies import with_copies
from .bounds import Bounds, files_named, real
from .mistakes import FieldError, at_field

# By its name in the ledger and as a flag, each option's name in convert_file and check_file.
_ARGUMENTS = {
    "from": "from_format",
    "to": "to_format",
    "encoding": "encoding",
    "to_encoding": "to_encoding",
    "clear_blanks": "clear_blanks",
    "profile": "profile",
    "for": "target",
    "derive": "derive",
    "split": "split",
    "copies": "copies",
}
_FILES_LOOKED_AT = 5
_FOR_OUTPUT = ("to", "to_encoding", "clear_blanks", "split")


@dataclass(frozen=True)
class Recipe:
    """Its paths are absolute. Without an output, the run is a check."""

    inputs: tuple[Path, ...]
    output: Path | None
    report: Path
    config: Path | None = None
    decisions: tuple[Path, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    dry_run: bool = False
    copy_tables: tuple[Path, ...] = ()
    replaces: bool = False  # whether someone asked for earlier files to be replaced

    @classmethod
    def of(cls, ledger: Ledger, root: Path) -> Self:
        """The run that a ledger describes."""
        facts, report = ledger.value("summary"), real(ledger.path.parent)
        options = facts["options"]
        inputs = ledger.value("inputs_given") or [read["file"] for read in facts["inputs"]]
        decisions = options.get("decisions") or []
        base = _working_folder(ledger.value("working_folder"), inputs, root, report)
        return cls(
            tuple(base / name for name in inputs),
            base / facts["output"]["file"] if facts["output"] else None,
            report,
            base / options["config"] if options.get("config") else None,
            tuple(base / n for n in ([decisions] if isinstance(decisions, str) else decisions)),
            {name: options[name] for name in _ARGUMENTS if options.get(name)},
            facts["dry_run"],
            tuple(base / name for name in options.get("copies_from") or ()),
        )

    def files_read(self, config_text: str) -> Iterator[Path]:
        yield from (*self.inputs, *self.decisions, *self.copy_tables)
        if self.config:
            yield self.config
            with suppress(MarcferryError):  # the next run will say what is wrong with it
                yield from files_named(config_text, self.config)

    @property
    def verb(self) -> str:
        return "convert" if self.output else "check"

    def outputs(self) -> list[Path]:
        """The files now in the way of its output."""
        if not self.output:
            return []
        names = parts_beside(self.output) if self.options.get("split") else [self.output]
        return [name for name in names if os.path.lexists(name)]

    def check(self, bounds: Bounds) -> None:
        """Raises MarcferryError unless the run would find its files, and stay within bounds."""
        if not self.inputs:
            raise FieldError("input", "Choose at least one file or folder to read.")
        read = {"input": self.inputs, "copies_from": self.copy_tables, "decisions": self.decisions}
        read["config"] = (self.config,) if self.config else ()
        for name, paths in read.items():
            with at_field(name):
                for path in paths:
                    bounds.check_is_there(path)
        with at_field("config"):
            if self.config:
                bounds.check_config(self.config)
        with at_field("output"):
            self._check_written(bounds)

    def _check_written(self, bounds: Bounds) -> None:
        for path in filter(None, (self.output, *self.outputs(), self.report)):
            if is_stream(bounds.to_write(path)) or path.name == "-" or real(path) == bounds.root:
                raise MarcferryError(f"{bounds.name(path)} cannot be written. Name a file.")
        if self.output and self.options.get("split"):
            bounds.to_write(self.output.parent)
        bounds.check_all_in(self.report)
        if self.output and os.path.lexists(load_folder := Path(f"{self.output}.load")):
            bounds.check_all_in(bounds.to_write(load_folder))

    def look(self, bounds: Bounds, site: Site, most: int) -> Preview:
        """At the first records of its files, with its options over a site's settings."""
        for path in (*self.inputs, *self.copy_tables):
            bounds.check_is_there(path)
        given = self.options.get
        site = replace(with_profile(site, given("profile")), target=given("for") or site.target)
        site = with_copies(site, given("copies"), [*map(str, self.copy_tables)])
        encoding = codec_name(stated) if (stated := given("encoding")) else None
        inputs = self.inputs[:_FILES_LOOKED_AT]
        found = preview([*map(str, inputs)], site, most, Reading(site, encoding))
        found.is_whole &= inputs == self.inputs
        return found

    def _given(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in self.options.items()
            if value and (self.output or name not in _FOR_OUTPUT)
        }

    def arguments(self, bounds: Bounds) -> dict[str, Any]:
        """For convert_file or check_file, called in the app's folder."""
        found = {_ARGUMENTS[name]: value for name, value in self._given().items()}
        if self.output:
            found |= {"output": bounds.name(self.output), "dry_run": self.dry_run}
        return found | {
            "inputs": [*map(bounds.name, self.inputs)],
            "report": bounds.name(self.report),
            "config": self.config and bounds.name(self.config),
            "decisions": [*map(bounds.name, self.decisions)],
            "copies_from": [*map(bounds.name, self.copy_tables)],
        }

    def command(self, bounds: Bounds) -> str:
        """What does the same in a terminal, in the app's folder."""
        words = ["marcferry", self.verb, *map(bounds.name, self.inputs)]
        words += ["-o", bounds.name(self.output)] if self.output else []
        for name, value in self._given().items():
            words.append(f"--{name.replace('_', '-')}")
            if value is not True:
                words.append(",".join(value) if isinstance(value, list) else value)
        for path in self.copy_tables:
            words += ["--copies-from", bounds.name(path)]
        words += ["--config", bounds.name(self.config)] if self.config else []
        for path in self.decisions:
            words += ["--decisions", bounds.name(path)]
        if not self.output or self.report != Path(f"{self.output}.report"):
            words += ["--report", bounds.name(self.report)]
        words += ["--dry-run"] if self.dry_run and self.output else []
        words += ["--force"] if self.replaces else []
        return command_line(words)


def command_line(words: list[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _working_folder(noted: str | None, inputs: list[str], root: Path, report: Path) -> Path:
    """Where the run's names start from. Format 1 did not note it, and a folder can be moved."""
    guesses = [root, *report.parents]
    if noted:
        guesses.insert(0 if report.is_relative_to(noted) else len(guesses), Path(noted))
    return next((base for base in guesses if all((base / n).exists() for n in inputs)), root)


def is_written_by(file: Path, facts: dict[str, Any]) -> bool:
    """Whether a file is a run's output, with nobody's work in it since."""
    if not (output := facts["output"]) or facts["dry_run"] or not file.is_file():
        return False
    with file.open("rb") as stream:
        checksum = hashlib.file_digest(stream, "sha256").hexdigest()
    return any(part["sha256"] == checksum for part in output.get("parts", [output]))
