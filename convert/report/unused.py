"""The decisions of a run that had nothing to decide, and the edits that had nothing to do."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from ...mappings.catalogue import covers, rules
from ...mappings.decisions import Decision, as_shown
from ...mappings.marc21.layout import span_of
from ...mappings.site import Site
from ...mappings.tables import nearest
from ..ledger.queries import Ledger

if TYPE_CHECKING:
    from ...mappings.rules.edits.edit import Edit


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
        and not _may_have_kept_values(ledger, edit)
    ]


def _may_have_kept_values(ledger: Ledger, edit: "Edit") -> bool:
    """A value that becomes itself leaves no row. Was there any in that place?"""
    from ...mappings.rules.edits.verbs import Lookup, lookup_key

    if not isinstance(edit, Lookup) or all(
        old != lookup_key(new) for old, new in edit.table.items()
    ):
        return False
    query = """
        SELECT tag FROM inventory WHERE code = ?
        UNION SELECT field FROM edits WHERE rule LIKE 'edit.%' AND after != ''
    """
    address = edit.address
    return any(address.tags.fullmatch(tag) for (tag,) in ledger.rows(query, address.code))


def unused_decisions(ledger: Ledger, site: Site | None = None) -> list[str]:
    """A warning for each decision that had nothing to decide, or whose value was not used."""
    decisions = ledger.decisions()
    general = _decidable(ledger, "") if any(not decision.id for decision in decisions) else {}
    typed = _typed(ledger) if any(decision.after for decision in decisions) else {}
    warnings = []
    for decision in decisions:
        where = decision.where
        if unfit := typed.get((where, "declined")):
            warnings.append(
                f"{where}: the value is not valid in {unfit:,} of its records, which are of "
                "another kind, and was not used there."
            )
        if unfit or (where, "applied") in typed:
            continue
        offers = _decidable(ledger, decision.id) if decision.id else general
        own = (
            offer
            for rule in offers
            if covers(decision.rule or rule, rule)
            for offer in offers[rule]
        )
        matched = next(
            (o for o in own if decision.is_for(o.kind) and decision.matches(*o[:5])), None
        )
        if matched is None:
            hint = _hint(decision, site)
            warnings.append(f"{where}: this decision matches nothing. {hint}".strip())
        elif decision.after and not any(o.after == decision.after for o in (matched, *own)):
            warnings.append(f"{where}: the value was not used, and the rule's own was accepted.")
    return warnings


def _typed(ledger: Ledger) -> dict[tuple[str, str], int]:
    query = "SELECT typed, status, count(*) FROM changes WHERE typed != '' GROUP BY 1, 2"
    return {(where, status): rows for where, status, rows in ledger.rows(query)}


class _Offer(NamedTuple):
    rule: str
    position: str
    before: str
    after: str
    field: str
    kind: str


def _decidable(ledger: Ledger, record_id: str) -> dict[str, list[_Offer]]:
    """All that could be decided, in one record or in any, by rule."""
    columns, source = ", ".join(_Offer._fields), "changes JOIN records USING (record, part)"
    if record_id:
        found = ledger.rows(f"SELECT {columns} FROM {source} WHERE id = ?", record_id)
    else:
        # Whole fields are too many to hold, and are only wanted where a decision names one.
        named = [as_shown(d.before) for d in ledger.decisions() if d.before and not d.id]
        query = f"""
            SELECT DISTINCT rule, position,
                   CASE WHEN position != '' OR replace(replace(before, ' ', '#'), char(31), '$')
                        IN (SELECT value FROM json_each(?)) THEN before ELSE '' END,
                   CASE WHEN position != '' THEN after ELSE '' END, field, kind
            FROM {source}
        """
        found = chain(ledger.rows(query, json.dumps(named)), _blanks(ledger))
    offers = defaultdict(list)
    for offer in map(_Offer._make, found):
        if rules()[offer.rule].decidable:
            offers[offer.rule].append(offer)
    return offers


def _blanks(ledger: Ledger) -> Iterator[_Offer]:
    for kind, position in ledger.rows(
        "SELECT kind, position FROM counts WHERE state = 'asserting'"
    ):
        start, end = span_of(position)
        width = end - start
        yield _Offer(f"blank.clear.{kind}", position, " " * width, "|" * width, "008", kind)


def _hint(decision: Decision, site: Site | None) -> str:
    if site is None and covers("edit", decision.rule):
        return ""
    names = [*rules(), *(edit.rule for edit in (site.edits if site else ()))]
    named = [rules()[name] for name in names if covers(decision.rule, name)]
    if decision.rule and not named:
        return f'There is no rule "{decision.rule}". {nearest(decision.rule, names)}'
    if decision.rule and not any(rule.decidable for rule in named):
        takes_value = any(rule.default == "finding" for rule in named) and not decision.after
        advice = " A finding with a position is settled by a value in the column after."
        return (
            f"{decision.rule} cannot be accepted or declined.{advice * takes_value}"
            if not decision.after
            else ""
        )
    if decision.id.isdigit():
        return "Has a spreadsheet dropped zeros from the id?"
    return ""
