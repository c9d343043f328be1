"""The decisions of a run that had nothing to decide."""

from ...mappings.catalogue import covers, rules
from ...mappings.decisions import Decision
from ...mappings.marc21.layout import span_of
from ...mappings.tables import nearest
from ..ledger.queries import Ledger


def unused_decisions(ledger: Ledger) -> list[str]:
    """A warning for each decision that had nothing to decide."""
    decisions = ledger.decisions()
    general = _decidable(ledger, "") if any(not decision.id for decision in decisions) else []
    warnings = []
    for decision in decisions:
        offers = _decidable(ledger, decision.id) if decision.id else general
        if not any(decision.matches(*offer) for offer in offers):
            warnings.append(
                f"{decision.where}: this decision matches nothing. {_hint(decision)}".strip()
            )
    return warnings


def _decidable(ledger: Ledger, record_id: str) -> list[tuple[str, str, str]]:
    """The rule, position and value of all that could be decided, in one record or in any."""
    if record_id:
        query = """
            SELECT DISTINCT rule, position, before
            FROM changes JOIN records USING (record, part) WHERE id = ?
        """
        return [row for row in ledger.rows(query, record_id) if rules()[row[0]].decidable]
    rows = ledger.rows("SELECT DISTINCT rule, position, before FROM edits")
    offers = [row for row in rows if rules()[row[0]].decidable]
    blanks = ledger.rows("SELECT kind, position FROM counts WHERE state = 'asserting'")
    for kind, position in blanks:
        start, end = span_of(position)
        offers.append((f"blank.clear.{kind}", position, " " * (end - start)))
    return offers


def _hint(decision: Decision) -> str:
    named = [rule for name, rule in rules().items() if covers(decision.rule, name)]
    if decision.rule and not named:
        return f'There is no rule "{decision.rule}". {nearest(decision.rule, rules())}'
    if decision.rule and not any(rule.decidable for rule in named):
        return f"{decision.rule} cannot be accepted or declined."
    if decision.id.isdigit():
        return "Has a spreadsheet dropped zeros from the id?"
    return ""
