"""The decisions of a run that had nothing to decide, and the edits that had nothing to do."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from ...mappings.catalogue import Rule, covers, rules
from ...mappings.decisions import CORRECTION, Decision, as_shown
from ...mappings.marc21.layout import span_of
from ...mappings.rules.fixed.batches import BlankBatch
from ...mappings.site import Site
from ...mappings.tables import nearest
from ..ledger.queries import Ledger

if TYPE_CHECKING:
    from ...mappings.rules.edits.edit import Edit

_NO_MATCH = "this decision matches nothing."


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
    is_general = (not (d.id or d.record or d.action or d.batch) for d in decisions)
    general = _decidable(ledger) if any(is_general) else {}
    typed = _typed(ledger) if any(decision.after for decision in decisions) else {}
    warnings: list[str] = []
    settling = _Settling(ledger, site)
    for decision in decisions:
        where = decision.where
        if decision.action or decision.batch or decision.rule == CORRECTION:
            warnings += filter(None, [settling.fault_of(decision)])
            continue
        if unfit := typed.get((where, "declined")):
            warnings.append(
                f"{where}: the value is not valid in {unfit:,} of its records, which are of "
                "another kind, and was not used there."
            )
        if unfit or (where, "applied") in typed:
            continue
        offers = _decidable(ledger, decision) if decision.id or decision.record else general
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
            warnings.append(f"{where}: {_NO_MATCH} {hint}".strip())
        elif decision.after and not any(o.after == decision.after for o in (matched, *own)):
            warnings.append(f"{where}: the value was not used, and the rule's own was accepted.")
    return warnings


def _in_records(ledger: Ledger, columns: str, decision: Decision) -> Iterator[Any]:
    """The rows of the records that a decision names."""
    named = {"id": decision.id, "record": decision.record}
    conditions = " AND ".join(f"{column} = ?" for column, value in named.items() if value)
    query = f"SELECT {columns} FROM records JOIN changes USING (record, part) WHERE {conditions}"
    return ledger.rows(query, *filter(None, named.values()))


class _Settling:
    """Judges the decisions on findings, records, fields and batches."""

    def __init__(self, ledger: Ledger, site: Site | None) -> None:
        self._ledger, self._site = ledger, site

    def fault_of(self, decision: Decision) -> str:
        if decision.action == "skip":  # the trial pass has warned of these
            return ""
        if decision.batch:
            fault = self._of_batch(decision)
        else:
            fault = self._of_seen(decision) if decision.action else self._of_correction(decision)
        return fault and f"{decision.where}: {fault}".strip()

    def _of_batch(self, decision: Decision) -> str:
        batches = map(BlankBatch.from_json, self._ledger.value("batches") or ())
        own = (batch for batch in batches if batch.name.lower() == decision.batch.lower())
        if any(decision.is_for(batch.kind) and covers(decision.rule, batch.rule) for batch in own):
            return ""
        return f'{_NO_MATCH} No records without a code are in the batch "{decision.batch}".'

    def _of_seen(self, decision: Decision) -> str:
        columns = "status, kind, rule, position, before, after, field, element"
        if decision.id or decision.record:
            rows = _in_records(self._ledger, columns, decision)
        elif hint := _unknown_rule(decision, self._site):
            return f"{_NO_MATCH} {hint}"
        else:
            return ""  # findings that have gone are good news
        if any(row[0] == "seen" and decision.matches(*row[2:]) for row in rows):
            return ""
        return self._missing_record(decision)

    def _of_correction(self, decision: Decision) -> str:
        rows = _in_records(self._ledger, "record, rule, typed, reason", decision)
        own = {
            record
            for record, rule, typed, reason in rows
            if decision.where == typed
            or (covers(CORRECTION, rule) and reason.startswith(f"{decision.where} "))
        }
        if len(own) > 1:
            return (
                f"{len(own):,} records have the id {decision.id}, and the correction is for them "
                "all. To pick one, give its number in the column record."
            )
        if own or not decision.accept:
            return ""
        return self._missing_record(decision) or "the record has this text already."

    def _missing_record(self, decision: Decision) -> str:
        """A record that is rejected or skipped is there, though it has no rows."""
        by = "record" if decision.record else "id"
        query = f"SELECT id, outcome FROM records WHERE {by} = ?"
        found = self._ledger.rows(query, decision.record or decision.id)
        outcomes = {outcome for record_id, outcome in found if decision.id in ("", record_id)}
        if outcomes - {"rejected", "skipped"}:
            return "" if decision.rule == CORRECTION else _NO_MATCH
        if outcomes:
            return "its record is not in the output." * (decision.rule == CORRECTION)
        return f"{_NO_MATCH} {_no_such_record(decision)}"


def _no_such_record(decision: Decision) -> str:
    if decision.record and decision.id:
        return f"Is record {decision.record:,} still the one with the id {decision.id}?"
    return "Has a spreadsheet dropped zeros from the id?" if decision.id.isdigit() else ""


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


def _decidable(ledger: Ledger, own: Decision | None = None) -> dict[str, list[_Offer]]:
    """All that could be decided, in a decision's own record or in any, by rule."""
    columns, source = ", ".join(_Offer._fields), "changes JOIN records USING (record, part)"
    if own:
        found = _in_records(ledger, columns, own)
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


def _named_by(decision: Decision, site: Site | None) -> tuple[list[str], list[Rule]]:
    """The names of all rules, and the rules that a decision is about."""
    names = [*rules(), *(edit.rule for edit in (site.edits if site else ()))]
    return names, [rules()[name] for name in names if covers(decision.rule or name, name)]


def _unknown_rule(decision: Decision, site: Site | None) -> str:
    names, named = _named_by(decision, site)
    return "" if named else f'There is no rule "{decision.rule}". {nearest(decision.rule, names)}'


def _hint(decision: Decision, site: Site | None) -> str:
    if site is None and covers("edit", decision.rule):
        return ""
    if unknown := _unknown_rule(decision, site):
        return unknown
    named = _named_by(decision, site)[1]
    if any(rule.decidable for rule in named) or decision.after:
        return _no_such_record(decision)
    advice = " A finding is settled by seen, by skip, or by a value in the column after."
    is_finding = any(rule.default == "finding" for rule in named)
    return f"{decision.rule} cannot be accepted or declined.{advice * is_finding}"
