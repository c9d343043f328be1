"""Writing the report files from a finished ledger."""

import json
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from ...mappings.rules.fixed.batches import BlankBatch
from ...mappings.site import Site
from ..formats import format_named
from ..ledger.queries import Ledger
from ..pipeline.workers import Workers
from ..version import VERSION
from .content import STATUSES, Content, Rejected
from .folder import CHANGES, PAGE, SUMMARY, WORKBOOK
from .groups import Groups
from .inventory import inventory_of
from .listing import write_changes
from .needs import Needs, open_blanks
from .positions import Blank, Positions
from .readiness import readiness
from .reliability import reliability_of
from .unused import is_lost_work

_REJECTED_SHOWN = 200
# Released keys keep their places.
_LATER_KEYS = ("skipped_parts", "merged_holdings", "pica_fields", "load")


def content_of(ledger: Ledger, facts: dict[str, Any], site: Site) -> Content:
    """All that the report says. `facts` are what the run knows and the ledger's rows do not."""
    groups, positions = Groups(ledger), Positions(ledger)
    from_notis = all(format_named(read["format"]).system == "notis" for read in facts["inputs"])
    blanks = positions.blanks(site, from_notis)
    still_open = open_blanks([*positions.batches, *blanks], ledger.decisions(), site)
    by_rule: dict[str, dict[str, int]] = {}
    for (rule, status), count in sorted(groups.totals.items()):
        by_rule.setdefault(rule, {})[status] = count
    facts = {
        "version": VERSION,
        **{key: value for key, value in facts.items() if key not in _LATER_KEYS},
        "suppressed": groups.totals["notis.suppressed", "finding"],
        "rows": {
            status: sum(counts.get(status, 0) for counts in by_rule.values()) for status in STATUSES
        },
        "rules": by_rule,
        "blanks": [_facts_of(blank) | {"open": blank in still_open} for blank in blanks],
        **{key: facts[key] for key in _LATER_KEYS if key in facts},
        "target": readiness(ledger, site.target) if site.target else None,
        "inventory": inventory_of(ledger),
        "batches": [_batch_facts(b) | {"open": b in still_open} for b in positions.batches],
        "open_blanks": len(still_open),
        "misses": sum(is_lost_work(ledger, each) for each in ledger.decisions()),
    }
    facts["needs"] = Needs.of(facts).total
    query = "SELECT * FROM rejections ORDER BY outcome, record LIMIT ?"
    rejected = [Rejected(*row) for row in ledger.rows(query, _REJECTED_SHOWN)]
    return Content(
        facts,
        groups,
        blanks,
        positions.batches,
        positions.pictures(),
        rejected,
        ledger.decisions(),
        reliability_of(ledger, by_rule),
    )


def _facts_of(blank: Blank) -> dict[str, Any]:
    return {
        "kind": blank.kind,
        "position": blank.position,
        "records": blank.records,
        "blank": blank.evidence.blank,
        "coded": blank.evidence.coded,
        "contradicted": blank.evidence.contradicted,
        "confirmed": blank.evidence.confirmed,
        "cleared": blank.cleared,
        "advice": blank.advice,
        "in_batches": blank.in_batches,
    }


def _batch_facts(batch: BlankBatch) -> dict[str, Any]:
    return {
        "kind": batch.kind,
        "batch": batch.name,
        "about": batch.about,
        "words": batch.words,
        **batch.case._asdict(),
        "blank": sum(each.blank for each in batch.positions.values()),
        "cleared": sum(each.cleared for each in batch.positions.values()),
        "advice": batch.advice,
    }


class Views:
    """The files of a finished ledger, written side by side where workers are at hand."""

    def __init__(self, folder: Path, workers: Workers, *, full_workbook: bool) -> None:
        self._folder, self._workers, self._full_workbook = folder, workers, full_workbook
        self._begun: list[Callable[[], None]] = []

    @staticmethod
    def prepare() -> None:
        """Load what the page needs. That is best done while waiting for the workers."""
        from .page import load_templates

        load_templates()

    def begin(self) -> None:
        """Start on what needs only the ledger's rows."""
        self._begun.append(self._workers.meanwhile(_changes, self._folder))

    def finish(self, ledger: Ledger, content: Content) -> None:
        from .page import report_page

        workbook = partial(_workbook, content=content, full=self._full_workbook)
        self._begun.append(self._workers.meanwhile(workbook, self._folder))
        summary = json.dumps(content.facts, indent=2) + "\n"
        (self._folder / SUMMARY).write_text(summary, encoding="utf-8")
        page = report_page(content, ledger)
        (self._folder / PAGE).write_bytes(page)
        for wait in self._begun:
            wait()


def _changes(folder: Path) -> None:
    with closing(Ledger(folder)) as ledger:
        write_changes(folder / CHANGES, ledger)


def _workbook(folder: Path, content: Content, full: bool) -> None:
    from .workbook import write_workbook

    with closing(Ledger(folder)) as ledger:
        write_workbook(folder / WORKBOOK, content, ledger, full)
