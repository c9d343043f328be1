"""Which records a run's decisions leave out, as the ledger of a trial pass shows."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...mappings.catalogue import covers
from ...mappings.decisions import RECORD, Decision
from ...mappings.foresight import WHOLE
from ...mappings.kinds import family_of
from .queries import Ledger

# A record that could not be read has no kind, and no row among the records.
_RECORDS = """
    SELECT record, part, id, kind FROM records WHERE outcome != 'made' AND {0}
    UNION ALL
    SELECT record, 0, id, '' FROM rejections
    WHERE {0} AND record NOT IN (SELECT record FROM records WHERE {0})
"""
_NAMED = "(id IN (SELECT value FROM json_each(?1)) OR record IN (SELECT value FROM json_each(?2)))"


class Skip(NamedTuple):
    """A record to leave out. If it is a PICA+ copy, the rest of its title stays."""

    record: int
    part: int
    id: str
    kind: str
    decision: Decision

    @property
    def place(self) -> tuple[int, int]:
        return self.record, self.part or WHOLE


class _Index:
    """Decisions by the record that they name, if any."""

    def __init__(self, decisions: Sequence[Decision]) -> None:
        self._rows: dict[tuple[str, int], list[Decision]] = defaultdict(list)
        for decision in decisions:
            self._rows[decision.id, decision.record].append(decision)

    def on(self, record: int, record_id: str, kind: str) -> list[Decision]:
        names = dict.fromkeys([(record_id, record), ("", record), (record_id, 0), ("", 0)])
        return [row for name in names for row in self._rows.get(name, ()) if row.is_for(kind)]


def skips_in(ledger: Ledger, decisions: Sequence[Decision]) -> Iterator[Skip]:
    """A record comes once for each decision and row that it is left out for."""
    skipping = [decision for decision in decisions if decision.action == "skip"]
    yield from _by_name(ledger, [each for each in skipping if each.rule == RECORD])
    by_rule = {each.rule for each in skipping} - {RECORD}
    present = [rule for [rule] in ledger.rows("SELECT DISTINCT rule FROM edits")] if by_rule else []
    if wanted := [rule for rule in present if any(covers(name, rule) for name in by_rule)]:
        yield from _by_row(ledger, wanted, _Index([d for d in decisions if not d.batch]))


def _by_name(ledger: Ledger, decisions: list[Decision]) -> Iterator[Skip]:
    index = _Index(decisions)
    ids, numbers = [d.id for d in decisions if d.id], [d.record for d in decisions if d.record]
    found = ledger.rows(_RECORDS.format(_NAMED), json.dumps(ids), json.dumps(numbers))
    for record, part, record_id, kind in found:
        for decision in index.on(record, record_id, kind):
            yield Skip(record, part, record_id, kind, decision)


def _by_row(ledger: Ledger, rules: list[str], index: _Index) -> Iterator[Skip]:
    query = """
        SELECT record, part, id, kind, rule, position, before, after, field, element
        FROM changes JOIN records USING (record, part)
        WHERE rule IN (SELECT value FROM json_each(?))
    """
    for record, part, record_id, kind, *change in ledger.rows(query, json.dumps(rules)):
        matching = [row for row in index.on(record, record_id, kind) if row.matches(*change)]
        most = max((row.specificity for row in matching), default=None)
        for decision in matching:
            if decision.action == "skip" and decision.specificity == most:
                yield Skip(record, part, record_id, kind, decision)


def titles_gone(ledger: Ledger, skips: dict[tuple[int, int], Skip]) -> Iterator[tuple[str, Skip]]:
    """The ids that no title will have any more, so that their holdings records must go too."""
    query = "SELECT record, kind, output_id FROM records WHERE id = ? AND outcome = 'written'"
    for skip in skips.values():
        if skip.id and not skip.part and family_of(skip.kind) == "bibliographic":
            titles = [t for t in ledger.rows(query, skip.id) if family_of(t[1]) == "bibliographic"]
            if all((record, WHOLE) in skips for record, _, _ in titles):
                new_ids = (new_id for _, _, new_id in titles if new_id)
                yield from ((name, skip) for name in (skip.id, *new_ids))
