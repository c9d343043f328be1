"""The decisions of a run that had nothing to decide, and the edits that had nothing to do."""

from ...mappings.catalogue import covers, rules
from ...mappings.decisions import Decision
from ...mappings.marc21.layout import span_of
from ...mappings.rules.edits.verbs import Lookup, lookup_key
from ...mappings.site import Site
from ...mappings.tables import nearest
from ..ledger.queries import Ledger


def idle_edits(ledger: Ledger, site: Site) -> list[str]:
    """A warning for each edit that matched nothing."""
    if not site.edits:
        return []
    rows = list(ledger.rows("SELECT DISTINCT rule, element FROM edits"))
    return [
        f"{edit.rule} matched nothing that it could change. Check its tag and its conditions."
        for edit in site.edits
        if site.switches.get(edit.rule, True)
        and not any(rule == edit.rule or edit.is_named_in(element) for rule, element in rows)
        and not (isinstance(edit, Lookup) and _may_have_kept_values(ledger, edit))
    ]


def _may_have_kept_values(ledger: Ledger, lookup: Lookup) -> bool:
    """A value that becomes itself leaves no row. Was there any in that place?"""
    if all(old != lookup_key(new) for old, new in lookup.table.items()):
        return False
    query = """
        SELECT tag FROM inventory WHERE code = ?
        UNION SELECT field FROM edits WHERE rule LIKE 'edit.%' AND after != ''
    """
    address = lookup.address
    return any(address.tags.fullmatch(tag) for (tag,) in ledger.rows(query, address.code))


def unused_decisions(ledger: Ledger, site: Site | None = None) -> list[str]:
    """A warning for each decision that had nothing to decide."""
    decisions = ledger.decisions()
    general = _decidable(ledger, "") if any(not decision.id for decision in decisions) else []
    warnings = []
    for decision in decisions:
        offers = _decidable(ledger, decision.id) if decision.id else general
        if not any(decision.matches(*offer) for offer in offers):
            warnings.append(
                f"{decision.where}: this decision matches nothing. {_hint(decision, site)}".strip()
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


def _hint(decision: Decision, site: Site | None) -> str:
    if site is None and covers("edit", decision.rule):
        return ""
    names = [*rules(), *(edit.rule for edit in (site.edits if site else ()))]
    named = [rules()[name] for name in names if covers(decision.rule, name)]
    if decision.rule and not named:
        return f'There is no rule "{decision.rule}". {nearest(decision.rule, names)}'
    if decision.rule and not any(rule.decidable for rule in named):
        return f"{decision.rule} cannot be accepted or declined."
    if decision.id.isdigit():
        return "Has a spreadsheet dropped zeros from the id?"
    return ""
