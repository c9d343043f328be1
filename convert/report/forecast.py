"""What the target system would do with each record and copy of a finished run."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress, groupby
from typing import NamedTuple

from ...mappings.rules.targets import Consequence, Target
from ...mappings.rules.targets.target import Facts
from ...mappings.site import TAKE_COPIES
from ..ledger.queries import Ledger
from ..ledger.schema import FAMILY

COPY = "copy"
IN_OUTPUT = "outcome IN ('written', 'made')"
CARRIED = "copies.outcome = 'carried'"

_OF_TITLE = Consequence("", "refused", "Its title is refused.", "loaded")
_OF_HOLDINGS = Consequence("", "refused", "Its holdings record is refused.", "loaded")
_OF_VOLUME = Consequence("", "lost", "It is bound in a volume that is refused.", "loaded")
_AMONG = "IN (SELECT value FROM json_each(?))"
_ROWS = f"""
    SELECT steps.record, steps.part, coalesce(output_id, id), {FAMILY},
           rule, field, occurrence, before
    FROM steps CROSS JOIN edits USING (edit) CROSS JOIN records USING (record, part)
    WHERE status != 'applied' AND rule {_AMONG} AND {IN_OUTPUT}
    ORDER BY steps.record, steps.part
"""


class Prospect(NamedTuple):
    """A record, or a copy of one, that would not arrive as it is."""

    record: int
    part: int
    id: str
    what: str  # a family of records, or COPY
    consequences: list[Consequence]  # if it is refused, only those that say why
    barcode: str = ""

    @property
    def refused(self) -> bool:
        return self.consequences[0].effect == "refused"


_ByRecord = dict[tuple[int, int], Prospect]


def forecast(ledger: Ledger, target: Target, *, only_refused: bool = False) -> Iterator[Prospect]:
    """A row counts until it is applied. What hangs on a refused record is refused with it."""
    present = {rule for [rule] in ledger.rows("SELECT DISTINCT rule FROM wordings")}
    possible = [each for each in target.consequences if each.rule in present]
    refusals = [each for each in possible if each.effect == "refused" and not each.of_copy]
    refused = {(found.record, found.part): found for found in _by_rows(ledger, refusals)}
    refused |= _holdings_of(ledger, refused)
    yield from (refused[key] for key in sorted(refused))

    others = [each for each in possible if each not in refusals]
    demands = target.facts.get("copies", ())
    if only_refused:
        others = [each for each in others if each.effect == "refused"]
        demands = [row for row in demands if row["effect"] == "refused"]
    bound = {} if only_refused else _bound_with(ledger, refused)
    for each in _by_rows(ledger, others):
        if each.what != COPY and each[:2] in bound:
            each.consequences.extend(bound.pop(each[:2]).consequences)
        if each[:2] not in refused:
            yield each
    yield from bound.values()
    yield from _copies(ledger, demands, refused)
    if target.name in TAKE_COPIES:
        query = "SELECT record, part, id, reason, barcode FROM copies WHERE outcome = 'left'"
        for record, part, title, reason, barcode in ledger.rows(query):
            left = Consequence("", "refused", f"Left behind: {reason}", "inferred")
            yield Prospect(record, part, title, COPY, [left], barcode)


def _weightiest(consequences: Iterable[Consequence]) -> list[Consequence]:
    distinct = list(dict.fromkeys(consequences))
    return [each for each in distinct if each.effect == "refused"] or distinct


def _by_rows(ledger: Ledger, consequences: list[Consequence]) -> Iterator[Prospect]:
    by_rule = defaultdict(list)
    for each in consequences:
        by_rule[each.rule].append(each)
    rows = ledger.rows(_ROWS, json.dumps(list(by_rule))) if by_rule else ()
    for (record, part, record_id, family), own in groupby(rows, lambda row: row[:4]):
        met = defaultdict(list)  # by the field that is a copy, or by None
        for *_, rule, field, occurrence, value in own:
            for each in by_rule[rule]:
                if each.befalls(family, field, value):
                    met[(field, occurrence) if each.of_copy else None].append(each)
        for copy, found in met.items():
            yield Prospect(record, part, record_id, COPY if copy else family, _weightiest(found))


def _holdings_of(ledger: Ledger, refused: _ByRecord) -> _ByRecord:
    """The holdings records of the refused titles, unless they are refused for their own sake."""
    titles = [list(key) for key, found in refused.items() if found.what == "bibliographic"]
    query = f"""
        SELECT record, part, coalesce(output_id, id) AS number FROM records
        WHERE kind = 'holdings' AND {IN_OUTPUT} AND number IN (
            SELECT holdings FROM copies WHERE json_array(record, part) {_AMONG} AND holdings != ''
        )
    """
    return {
        (record, part): Prospect(record, part, number, "holdings", [_OF_TITLE])
        for record, part, number in (ledger.rows(query, json.dumps(titles)) if titles else ())
        if (record, part) not in refused
    }


def _bound_with(ledger: Ledger, refused: _ByRecord) -> _ByRecord:
    """The further titles of the refused holdings records."""
    holdings = [found.id for found in refused.values() if found.what == "holdings"]
    query = f"""
        SELECT record, part, coalesce(output_id, id) AS number FROM records
        WHERE {FAMILY} = 'bibliographic' AND {IN_OUTPUT}
          AND number IN (SELECT id FROM bound WHERE holdings {_AMONG})
    """
    return {
        (record, part): Prospect(record, part, number, "bibliographic", [_OF_VOLUME])
        for record, part, number in (ledger.rows(query, json.dumps(holdings)) if holdings else ())
        if (record, part) not in refused
    }


def _as_sql(demand: Facts) -> str:
    if "longer" in demand:
        return f"length({demand['part']}) > {demand['longer']}"
    return f"'{demand.get('is', '')}' IN ({demand['part']})"


def _copies(ledger: Ledger, demands: list[Facts], refused: _ByRecord) -> Iterator[Prospect]:
    consequences = [Consequence("", row["effect"], row["reason"], row["basis"]) for row in demands]
    tests = list(map(_as_sql, demands))
    query = f"""
        SELECT {", ".join(["record, part, id, holdings, barcode", *tests])} FROM copies
        WHERE {CARRIED} AND ({" OR ".join(["?", *tests])})
    """
    holdings = {found.id for found in refused.values() if found.what == "holdings"} - {""}
    for record, part, title, number, barcode, *fails in ledger.rows(query, bool(refused)):
        if (record, part) in refused:
            met = [_OF_TITLE]
        elif number in holdings:
            met = [_OF_HOLDINGS]
        else:
            met = _weightiest(compress(consequences, fails))
        if met:
            yield Prospect(record, part, title, COPY, met, barcode)
