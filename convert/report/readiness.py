"""How many records the target system would refuse, where it would lose data, and why."""

import json
from typing import Any

from ...mappings.rules.targets import Consequence, target_named
from ..ledger.queries import Ledger
from ..ledger.schema import FAMILY

EFFECTS = ("refused", "lost", "later")


def readiness(ledger: Ledger, name: str) -> dict[str, Any]:
    """For summary.json. A record counts while it has a row that is not applied."""
    target = target_named(name)
    present = {rule for [rule] in ledger.rows("SELECT DISTINCT rule FROM edits")}
    consequences = [each for each in target.consequences if each.rule in present]
    by_effect = [[each for each in consequences if each.effect == effect] for effect in EFFECTS]
    counts = _records(ledger, [*by_effect, *([each] for each in consequences)])
    reasons: list[dict[str, Any]] = [
        {"effect": each.effect, "rule": each.rule, "records": records, "reason": each.reason}
        for each, records in zip(consequences, counts[len(EFFECTS) :], strict=True)
        if records
    ]
    reasons.sort(key=lambda found: (EFFECTS.index(found["effect"]), -found["records"]))
    totals = dict(zip(EFFECTS, counts, strict=False))
    return {"name": name, "title": target.title, **totals, "reasons": reasons}


def _records(ledger: Ledger, cases: list[list[Consequence]]) -> list[int]:
    """For each case, the records with any of its consequences. The rows are read only once."""
    values: list[str] = []

    def condition(each: Consequence) -> str:
        tests = {"rule": (each.rule,), FAMILY: each.families, "field": each.fields}
        asked = {column: allowed for column, allowed in tests.items() if allowed}
        values.extend(value for allowed in asked.values() for value in allowed)
        return " AND ".join(f"{c} IN ({','.join('?' * len(own))})" for c, own in asked.items())

    met = [" OR ".join(map(condition, case)) or "0" for case in cases]
    query = f"""
        SELECT {", ".join(f"total(case_{n})" for n in range(len(cases)))} FROM (
            SELECT {", ".join(f"max({test}) AS case_{n}" for n, test in enumerate(met))}
            FROM steps CROSS JOIN edits USING (edit) CROSS JOIN records USING (record, part)
            WHERE status != 'applied' AND rule IN (SELECT value FROM json_each(?))
            GROUP BY steps.record, steps.part
        )
    """
    rules = json.dumps([each.rule for case in cases for each in case])
    return list(map(int, next(ledger.rows(query, *values, rules))))
