"""The rows of the report page as data, which its script shows when a group is opened."""

import json
from collections.abc import Collection
from itertools import islice
from typing import Any, NamedTuple

from ...mappings.catalogue import Rule, rules
from ...mappings.rules.corrections import as_typed
from ...mappings.rules.fixed.tally import Witness
from ..ledger.across import first_named_in
from ..ledger.queries import Ledger
from ..ledger.wording import shown
from ..visible import visible
from .groups import (
    MOST_LISTED,
    NEED_A_PERSON,
    Groups,
    ReportedChange,
    known_by_number,
    takes_correction,
    takes_value,
)

_MOST_BYTES_LISTED = 7_000_000  # which leaves the whole page under 10 MB
_LONGEST_TEXT, _LONGEST_VALUE, _LONGEST_DECIDED = 240, 140, 2000
_ROWS_A_LOT = 500


def clipped(text: str, longest: int = _LONGEST_TEXT) -> str:
    if len(text) <= longest and text.isprintable():
        return text
    text = visible(text[: longest + 1])
    return text if len(text) <= longest else text[:longest] + "…"


class Lists(NamedTuple):
    json: str
    counts: dict[int | str, int]  # by a group's number, or by rule and status for the rarer cases
    left_out: int


def lists_of(ledger: Ledger, groups: Groups, on_page: Collection[int]) -> Lists:
    """The rows that need a person, as far as there is room. `on_page` are the groups shown."""
    lists: dict[int | str, dict[str, Any]] = {}
    listed = groups.listed(ledger, MOST_LISTED)
    while lot := list(islice(listed, _ROWS_A_LOT)):
        by_number = known_by_number(ledger, (row.id for _, row in lot))
        for group, row in lot:
            key = group.number if group.number in on_page else f"{row.rule} {row.status}"
            if key not in lists:
                lists[key] = _list_of(group.rule, [])
            lists[key]["rows"].append(_cells(ledger, row, group.rule, by_number))
    while True:
        # Nothing in a record can then end the script element that holds this.
        text = json.dumps(
            lists, ensure_ascii=False, separators=(",", ":"), check_circular=False
        ).replace("<", "\\u003c")
        if len(text.encode(errors="replace")) <= _MOST_BYTES_LISTED:
            break
        most = max(len(found["rows"]) for found in lists.values()) * 3 // 4
        lists = {key: found | {"rows": found["rows"][:most]} for key, found in lists.items()}
    counts = {key: len(found["rows"]) for key, found in lists.items()}
    needing = sum(rows for (_, status), rows in groups.totals.items() if status in NEED_A_PERSON)
    return Lists(text, counts, needing - sum(counts.values()))


def list_of_one(ledger: Ledger, row: ReportedChange) -> dict[str, Any]:
    """For an example, to which the script adds the controls."""
    rule = rules()[row.rule]
    return _list_of(rule, [_cells(ledger, row, rule, known_by_number(ledger, [row.id]))])


def end_of_key(ledger: Ledger, witness: Witness) -> list[str]:
    """The parts that name its record, from the id on."""
    number, record_id, by_number, _ = _record(*witness[:3], known_by_number(ledger, [witness.id]))
    return [record_id, "", "", "", str(number) * by_number]


def _list_of(rule: Rule, rows: list[list[Any]]) -> dict[str, Any]:
    return {
        "rule": rule.name,
        "decidable": rule.decidable,
        "isFinding": rule.default == "finding",
        "byValue": rule.by_value,
        "rows": rows,
    }


def _cells(ledger: Ledger, row: ReportedChange, rule: Rule, by_number: set[str]) -> list[Any]:
    """`rowFrom` in the script names them."""
    is_correctable = takes_correction(row)
    # A decision on a value needs all of it.
    longest = _LONGEST_DECIDED if is_correctable or rule.by_value else _LONGEST_VALUE
    before = shown(row.field, row.position, row.before)
    cells = _record(row.record, row.id, row.heading, by_number)
    cells += (
        visible(row.field),
        row.position,
        clipped(before, longest),
        clipped(shown(row.field, row.position, row.after), _LONGEST_VALUE),
        "" if row.reason == rule.reason else clipped(row.reason, 160),
        int(takes_value(row)),
    )
    if rule.default == "finding":
        is_correctable &= len(before) <= longest
        typed = visible(as_typed(row.field, row.before)) if is_correctable else None
        cells += (visible(row.element), typed, _twin(ledger, row))
    return cells


def _twin(ledger: Ledger, row: ReportedChange) -> list[Any] | None:
    """The earlier title that has the same number."""
    if not (row.rule.startswith("id.") and (first := first_named_in(row.reason))):
        return None
    query = "SELECT id, heading FROM records WHERE record = ? ORDER BY part"
    record_id, heading = next(ledger.rows(query, first))
    return _record(first, record_id, heading, known_by_number(ledger, [record_id]))


def _record(number: int, record_id: str, heading: str, by_number: set[str]) -> list[Any]:
    """An id that no decision could repeat is left out."""
    if len(record_id) < 80 and record_id.isprintable():
        return [number, record_id, int(record_id in by_number), clipped(heading, 90)]
    return [number, "", 1, clipped(heading, 90)]
