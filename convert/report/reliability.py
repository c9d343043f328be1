"""How often each derivation is right: on others' records, and on the library's own."""

from collections import Counter
from collections.abc import Iterable

from ...mappings.catalogue import covers
from ..ledger.queries import Ledger

_TOO_FEW = 5


def reliability_of(ledger: Ledger, rules: Iterable[str]) -> dict[str, str]:
    """A sentence or two for each of these rules that is a derivation."""
    if not (derivations := [rule for rule in rules if covers("derive", rule)]):
        return {}
    from ...mappings.rules.derive.calibration import of as calibration_of

    own = Counter[tuple[str, str]]()
    query = "SELECT position, state, records FROM counts WHERE state IN ('agrees', 'differs')"
    for rule, state, records in ledger.rows(query):
        own[rule, state] += records
    found = {}
    for rule in derivations:
        right, tried = calibration_of(rule) or (0, 0)
        words = "Too few coded records were at hand to test this."
        if tried >= _TOO_FEW:
            words = f"Right in {100 * right // tried}% of {tried:,} records that others had coded."
        agrees = own[rule, "agrees"]
        if (sample := agrees + own[rule, "differs"]) >= _TOO_FEW:
            words += (
                f" It agrees with {100 * agrees // sample}% of a sample of {sample:,} of yours."
            )
        found[rule] = words
    return found
