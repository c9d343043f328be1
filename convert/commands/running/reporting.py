"""The end of a run: its warnings, and the files of its report."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...ledger.queries import Ledger
from ...pipeline.routes import Settings
from ...pipeline.workers import Workers
from ...report.copies import copies_facts, copies_notes, write_copies
from ...report.folder import ReportFolder
from ...report.unused import idle_edits, unused_decisions
from ...report.views import Views, content_of
from .deletions import deletion_notes
from .encoding_notes import encoding_notes
from .second_run import blanks_cleared_twice
from .totals import Totals


@dataclass
class Reporting:
    """With no `views`, the ledger is left alone in the folder."""

    folder: ReportFolder
    settings: Settings
    inputs: Sequence[str | Path]
    totals: Totals
    views: Views | None
    _wait_for_copies: Callable[[], None] | None = None

    def begin(self, workers: Workers) -> None:
        """Set the workers to the files that need only the ledger's rows."""
        if self.views:
            self.views.begin()
            if self.totals.copies.read_as:
                self._wait_for_copies = workers.meanwhile(write_copies, self.folder.partial)

    def finish(self, facts: dict[str, Any], load: dict[str, Any] | None) -> dict[str, Any]:
        """Returns all that summary.json says."""
        site, totals = self.settings.site, self.totals
        with closing(Ledger(self.folder.partial)) as ledger:
            copies = copies_facts(ledger, totals.copies, site, totals.kinds["holdings"])
            copies["joined_records"] = totals.counts["joined"]
            facts["warnings"] += self._warnings(ledger, copies, facts["read"])
            content = content_of(ledger, facts, site)
            content.facts.update(load=load, copies=copies)  # released keys keep their places
            if self.views:
                self.views.finish(ledger, content)
        if self._wait_for_copies:
            self._wait_for_copies()
        return content.facts

    def _warnings(self, ledger: Ledger, copies: dict[str, Any], read: int) -> list[str]:
        site, totals = self.settings.site, self.totals
        has_only_authorities = totals.families == {"authority"} and not copies["read"]
        notes = [] if has_only_authorities else list(copies_notes(copies, totals.copies, site))
        notes += encoding_notes(ledger, self.settings.encoding, read)
        notes += deletion_notes(ledger)
        notes += blanks_cleared_twice(ledger, self.inputs)
        edited = self.folder.edited().items()
        notes += [f"{old.name} was edited, and is kept as {new.name}" for old, new in edited]
        sentences = [f"{note}." for note in notes]
        return [*sentences, *unused_decisions(ledger, site), *idle_edits(ledger, site)]
