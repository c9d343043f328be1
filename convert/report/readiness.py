"""How many records the target system would refuse, where it would lose data, and why."""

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
    reasons: list[dict[str, Any]] = [
        {"effect": each.effect, "rule": each.rule, "records": records, "reason": each.reason}
        for each in consequences
        if (records := _records(ledger, [each]))
    ]
    reasons.sort(key=lambda found: (EFFECTS.index(found["effect"]), -found["records"]))
    totals = {
        effect: _records(ledger, [each for each in consequences if each.effect == effect])
        for effect in EFFECTS
    }
    return {"name": name, "title": target.title, **totals, "reasons": reasons}


def _records(ledger: Ledger, consequences: list[Consequence]) -> int:
    conditions, values = ["0"], list[str]()
    for each in consequences:
        tests = {"rule": (each.rule,), FAMILY: each.families, "field": each.fields}
        asked = {column: allowed for column, allowed in tests.items() if allowed}
        conditions.append(
            " AND ".join(f"{c} IN ({','.join('?' * len(allowed))})" for c, allowed in asked.items())
        )
        values += (value for allowed in asked.values() for value in allowed)
    query = f"""
        SELECT count(*) FROM (
            SELECT DISTINCT record, part FROM changes JOIN records USING (record, part)
            WHERE status != 'applied' AND ({" OR ".join(conditions)})
        )
    """
    return int(next(ledger.rows(query, *values))[0]) if consequences else 0
