"""Writing the report files from a finished ledger."""

import csv
import json
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...mappings.site import Site
from ..formats import format_named
from ..formats.spreadsheet import as_text
from ..ledger import Ledger
from ..visible import visible
from .content import STATUSES, Content, Rejected
from .folder import CHANGES, PAGE, SUMMARY, WORKBOOK
from .groups import Groups, Row, rows_of
from .positions import Positions
from .wording import shown

CHANGE_COLUMNS = Row._fields[:10]
_REJECTED_SHOWN = 200


def _write_changes(path: Path, ledger: Ledger) -> Groups:
    """Write changes.csv, and gather the groups in the same pass."""
    groups = Groups()
    # The byte-order mark is how Excel knows UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(CHANGE_COLUMNS)
        for row in rows_of(ledger):
            groups.add(row)
            writer.writerow((row.record, _cell(row.id), *_cells(row[2:10])))
    return groups


def _cell(text: str) -> str:
    return as_text(visible(text))


@lru_cache(maxsize=1024)
def _cells(change: tuple[str, ...]) -> list[str]:
    field, position, element, before, after, *rest = change
    values = shown(field, position, before), shown(field, position, after)
    return [_cell(text) for text in (field, position, element, *values, *rest)]


def write_views(
    folder: Path,
    ledger: Ledger,
    facts: dict[str, Any],
    site: Site,
    *,
    views: bool,
    full_workbook: bool,
) -> dict[str, Any]:
    """Write the files, and return the content of summary.json."""
    groups, positions = _write_changes(folder / CHANGES, ledger), Positions(ledger)
    from_notis = all(format_named(read["format"]).system == "notis" for read in facts["inputs"])
    blanks = positions.blanks(site, from_notis)
    by_rule: dict[str, dict[str, int]] = {}
    for (rule, status), count in sorted(groups.totals.items()):
        by_rule.setdefault(rule, {})[status] = count
    facts = {
        "version": version("marcferry"),
        **facts,
        "suppressed": groups.totals["notis.suppressed", "finding"],
        "rows": {
            status: sum(counts.get(status, 0) for counts in by_rule.values()) for status in STATUSES
        },
        "rules": by_rule,
        "blanks": [
            {
                "kind": blank.kind,
                "position": blank.position,
                "records": blank.records,
                "blank": blank.evidence.blank,
                "coded": blank.evidence.coded,
                "contradicted": blank.evidence.contradicted,
                "confirmed": blank.evidence.confirmed,
                "cleared": blank.cleared,
                "advice": blank.advice,
            }
            for blank in blanks
        ],
    }
    (folder / SUMMARY).write_text(json.dumps(facts, indent=2) + "\n", encoding="utf-8")
    if views:
        from .page import write_report_page
        from .workbook import write_workbook

        query = "SELECT * FROM rejections ORDER BY outcome, record LIMIT ?"
        rejected = [Rejected(*row) for row in ledger.rows(query, _REJECTED_SHOWN)]
        content = Content(facts, groups, blanks, positions.pictures(), rejected, ledger.decisions())
        write_report_page(folder / PAGE, content)
        write_workbook(folder / WORKBOOK, content, ledger, full_workbook)
    return facts
