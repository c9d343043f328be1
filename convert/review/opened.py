"""The run that the app has open, as each request finds it."""

from pathlib import Path
from typing import Any

from flask import current_app, g

from ..ledger.queries import Ledger


def report_folder() -> Path | None:
    """None until a new migration has been run."""
    folder: Path | None = current_app.config.get("REPORT")
    return folder


def ledger() -> Ledger:
    """Opened for each request, since a new run replaces the file. Only where a run is open."""
    if "ledger" not in g:
        g.ledger = Ledger(current_app.config["REPORT"])
    opened: Ledger = g.ledger
    return opened


def facts() -> dict[str, Any]:
    """As in summary.json. That of a format 1 ledger lacks the later keys."""
    if "facts" not in g:
        g.facts = ledger().value("summary")
    found: dict[str, Any] = g.facts
    return found


def close_ledger(_: BaseException | None = None) -> None:
    if opened := g.pop("ledger", None):
        opened.close()
