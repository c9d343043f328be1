"""The run that a request is about."""

import hashlib
import os
from pathlib import Path, PurePath
from typing import Any

from flask import current_app, g, request

from ...mappings.errors import MarcferryError
from ..commands.past.past_run import PastRun
from ..ledger.queries import Ledger
from .addresses import report_at
from .bounds import bounds, is_report
from .catalogue import Catalogue
from .recipe import Recipe
from .ways_out import in_app_terms

NO_RUN = "No run is open here. Its report may have been moved: look for it under Runs."


def report_folder() -> Path | None:
    """None until the run has been made."""
    if "report" not in g:
        address = request.script_root
        folder = report_at(address) if address else current_app.config.get("REPORT")
        g.report = folder if folder and is_report(folder) else None
    found: Path | None = g.report
    return found


def ledger() -> Ledger:
    """Opened for each request, since a new run replaces the file."""
    if "ledger" not in g:
        if not (folder := report_folder()):
            raise MarcferryError(NO_RUN)
        g.ledger = Ledger(folder)
    opened: Ledger = g.ledger
    return opened


def facts() -> dict[str, Any]:
    """As in summary.json. That of an older ledger lacks the later keys.

    Its messages are in the app's terms.
    """
    if "facts" not in g:
        g.facts = ledger().value("summary")
        g.facts["warnings"] = [*map(in_app_terms, filter(_still_holds, g.facts["warnings"]))]
        for each in (g.facts.get("target") or {}).get("reasons", ()):
            each["reason"] = in_app_terms(each["reason"])
    found: dict[str, Any] = g.facts
    return found


def _still_holds(warning: str) -> bool:
    """The app takes a run's earlier parts away, once it has succeeded."""
    file, is_of_a_part, _ = warning.partition(" is not from this run")
    return not is_of_a_part or os.path.lexists(bounds().root / file)


def recipe() -> Recipe:
    if "recipe" not in g:
        g.recipe = Recipe.of(ledger(), bounds().root)
    found: Recipe = g.recipe
    return found


def past_run() -> PastRun:
    if "past_run" not in g:
        g.past_run = PastRun(ledger(), facts())
    run: PastRun = g.past_run
    return run


def catalogue() -> Catalogue:
    if "catalogue" not in g:
        g.catalogue = Catalogue(past_run())
    found: Catalogue = g.catalogue
    return found


def name_of(report: PurePath) -> str:
    """What a run is called: as a rule, after its output."""
    return report.name.removesuffix(".report")


def inputs_checksum() -> str:
    """By which a page can tell that its run has since been made from other records."""
    checksums = "".join(read["sha256"] for read in facts()["inputs"])
    return hashlib.sha256(checksums.encode()).hexdigest()[:16]


def close_ledger(_: BaseException | None = None) -> None:
    if opened := g.pop("ledger", None):
        opened.close()
