"""An audit or another comparison: what is asked, doing it, and the outcome that is kept."""

import json
import os
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, TextIO

from ...mappings.errors import MarcferryError
from ..commands.arrival import check_arrival
from ..commands.diff import diff_files, findings_of
from ..commands.running.run import Progress
from ..diff.difference import Difference, record_of, sides, where
from ..diff.findings import EARLIER_VERSION
from ..ledger.queries import Ledger
from ..pipeline.delivery import parts_beside
from ..report.arrival import page_view, write_arrival
from ..report.differences import EARLIER_HEAD, write_csv
from ..version import VERSION
from .bounds import Bounds
from .catalogue import folder_for, stamp_of
from .job import Task
from .recipe import Recipe, command_line
from .ways_out import in_app_terms

Outcome = dict[str, Any]  # plain data, for comparison.html

_JOBS = os.cpu_count() or 1
_DIFFERENCES_SHOWN, _PLACES_SHOWN = 300, 100


@dataclass(frozen=True)
class ComparisonRecipe:
    """`result` is the file for its outcome. `options` are named as the flags of `diff`."""

    before: tuple[Path, ...]
    after: Path
    result: Path
    ledger: Path | None = None
    options: dict[str, str] = field(default_factory=dict)

    def task(self, bounds: Bounds) -> Task:
        for path in (*self.before, self.after):
            bounds.check_all_in(path)
        arguments = {
            "before": [*map(bounds.name, self.before)],
            "after": bounds.name(self.after),
            "ledger": self.ledger and bounds.name(self.ledger),
            "options": self.options,
            "result": str(self.result),
            "command": self.command(bounds),
        }
        return Task("compare", arguments)

    def command(self, bounds: Bounds) -> str:
        words = ["marcferry", "diff", *map(bounds.name, (*self.before, self.after))]
        words += ["--ledger", bounds.name(self.ledger)] if self.ledger else []
        for name, value in self.options.items():
            words += [f"--{name}", value]
        return command_line(words)


def audit_of(run: Recipe) -> ComparisonRecipe:
    if not run.output or run.dry_run:
        raise MarcferryError("This run wrote no output. Write it first.")
    return ComparisonRecipe(run.inputs, run.output, audit_file(run.report), run.report)


def audit_file(report: Path) -> Path:
    return folder_for(report) / "audit.json"


def outcome_in(result: Path) -> Outcome | None:
    """`is_stale` if any of its files has changed since, so that it proves nothing any more."""
    with suppress(OSError, ValueError, KeyError):
        outcome: Outcome = json.loads(result.read_bytes())
        if outcome["version"] == VERSION:
            return outcome | {"is_stale": _stamps(outcome["read"]) != outcome["stamps"]}
    return None


def _stamps(names: Iterable[str]) -> dict[str, list[int]]:
    paths = (path for name in map(Path, names) for path in (name, *name.rglob("*")))
    return {str(path): [*(stamp_of(path) or ())] for path in paths if path.is_file()}


def compare(
    before: list[str],
    after: str,
    ledger: str | None,
    options: dict[str, str],
    result: str,
    command: str,
    progress: Progress,
) -> None:
    """Write the outcome to `result`, and every difference beside it as CSV."""
    read = [str(Path(name).absolute()) for name in (*before, after, *_files_of(ledger))]
    outcome: Outcome = {
        "version": VERSION,
        "read": read,
        "stamps": _stamps(read),
        "command": command,
    }
    outcome |= {"before": before, "after": after, "ignored": options.get("ignore")}
    kept, partial = Path(result), Path(result).with_suffix(".partial")
    kept.parent.mkdir(exist_ok=True)
    for old in (kept, partial, kept.with_suffix(".csv")):
        old.unlink(missing_ok=True)  # no earlier verdict may outlive a comparison that fails
    with kept.with_suffix(".csv").open("w", encoding="utf-8-sig", newline="") as listing:
        if target := options.get("for"):
            outcome |= _arrival(before, after, target, listing, progress)
        else:
            outcome |= _differences(before, after, ledger, options, listing, progress)
    partial.write_text(json.dumps(outcome), encoding="utf-8")
    partial.replace(kept)


def _files_of(report: str | None) -> list[str]:
    """A run's ledger, and what it wrote besides its output."""
    if not report:
        return []
    with closing(Ledger(report)) as ledger:
        output = Recipe.of(ledger, Path.cwd()).output
    beside = [*parts_beside(output), f"{output}.load"] if output else []
    return [str(ledger.path), *map(str, beside)]


def _arrival(
    sent: list[str], exported: str, target: str, listing: TextIO, progress: Progress
) -> Outcome:
    with check_arrival(sent, exported, target, jobs=_JOBS, progress=progress) as found:
        write_arrival(found, "csv", listing)
        warnings = [*map(in_app_terms, found.warnings)]
        view = page_view(found) | {"warnings": warnings}
        return {"kind": "arrival", "is_good": found.is_whole, "warnings": warnings, "view": view}


def _differences(
    before: list[str],
    after: str,
    ledger: str | None,
    options: dict[str, Any],
    listing: TextIO,
    progress: Progress,
) -> Outcome:
    manner: dict[str, Any] = {"jobs": _JOBS, "brief": True, "progress": progress}
    with diff_files(before, after, ledger=ledger, **options | manner) as found:
        findings = findings_of(found)
        write_csv(findings, listing)
        places = [place for place in findings.places() if not place.rule]
        unexplained = [each for each in findings.sample(_DIFFERENCES_SHOWN) if not each.rule]
        sample = [each for each in unexplained if each.kind != "wrong file"]
        earlier = [EARLIER_HEAD] if EARLIER_VERSION in found.by_rule else []
        return {
            "kind": "audit" if ledger else "differences",
            "is_good": not found.unexplained,
            "wrong_files": [str(each) for each in unexplained if each not in sample],
            "warnings": [*found.warnings, *earlier],
            "totals": findings.totals(),
            "by_rule": found.by_rule,
            "places": [(each.number, each.where, each.kind) for each in places[:_PLACES_SHOWN]],
            "records": [_shown([*own]) for _, own in groupby(sample, record_of)],
            "left_out": sum(place.number for place in places) - len(unexplained),
        }


def _shown(differences: list[Difference]) -> dict[str, Any]:
    lines = [
        (where(each.field, each.position, each.element), each.kind, sides(each))
        for each in differences
    ]
    return {"heading": differences[0].heading, "record": record_of(differences[0]), "lines": lines}
