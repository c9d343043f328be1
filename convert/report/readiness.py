"""How many records and copies the target system would refuse, where it would lose data, and why."""

from collections import Counter
from typing import Any

from ...mappings.kinds import FAMILIES
from ...mappings.rules.targets import Consequence, target_named
from ..ledger.queries import Ledger
from ..visible import counted
from .forecast import COPY, forecast

EFFECTS = ("refused", "lost", "later")
_NOUNS = {
    "bibliographic": ("title", "titles"),
    "authority": ("authority record", "authority records"),
    "holdings": ("holdings record", "holdings records"),
    COPY: ("copy", "copies"),
}


def readiness(ledger: Ledger, name: str) -> dict[str, Any]:
    """For summary.json. `refused`, `lost` and `later` count records, and never their copies."""
    target = target_named(name)
    totals, by_reason = Counter[tuple[str, str]](), Counter[tuple[Consequence, str]]()
    alike = Counter((found.what, tuple(found.consequences)) for found in forecast(ledger, target))
    for (what, consequences), number in alike.items():
        totals.update({(each.effect, what): number for each in consequences})
        by_reason.update({(each, what): number for each in consequences})
    reasons: list[dict[str, Any]] = [
        {
            "effect": each.effect,
            "rule": each.rule,
            "records": 0 if what == COPY else number,
            "reason": each.reason,
            "copies": number if what == COPY else 0,
            "count": how_many(number, what),
        }
        for (each, what), number in by_reason.most_common()
    ]
    return {
        "name": name,
        "title": target.title,
        **{effect: sum(totals[effect, family] for family in FAMILIES) for effect in EFFECTS},
        "reasons": sorted(reasons, key=lambda found: EFFECTS.index(found["effect"])),
        "copies": {effect: totals[effect, COPY] for effect in EFFECTS},
        **{family: {effect: totals[effect, family] for effect in EFFECTS} for family in FAMILIES},
    }


def how_many(number: int, what: str) -> str:
    """Of a family of records, or of copies."""
    return f"{number:,} {_NOUNS[what][number != 1]}"


def affected(target: dict[str, Any], effect: str) -> str:
    """Such as "2 records and 5 copies"; empty if there are none. Old summaries have no copies."""
    records, copies = target[effect], target.get("copies", {}).get(effect)
    parts = [records and counted(records, "record"), copies and how_many(copies, COPY)]
    return " and ".join(filter(None, parts))


def verdict(target: dict[str, Any]) -> str:
    """The sentence that sums up summary.json's `target`."""
    refused, lost, later = (affected(target, effect) for effect in EFFECTS)
    return (
        f"{target['title']} would refuse {refused or '0 records'}, and lose data in {lost or 0}."
        + f" {later} would need attention." * bool(later)
    )
