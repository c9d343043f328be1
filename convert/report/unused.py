"""The decisions of a run that had nothing to decide, and the edits that had nothing to do."""

import json
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple

from ...mappings.catalogue import Rule, covers, rules
from ...mappings.decisions import CORRECTION, RECORD, Decision, as_shown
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
    rows = list(ledger.rows("SELECT DISTINCT rule, element FROM wordings"))
    skipped_for = {each.rule for each in ledger.decisions() if each.action == "skip"}
    return [
        f"{edit.rule} matched nothing that it could change. Check its tag and its conditions."
        for edit in site.edits
        if site.switches.get(edit.rule, True)
        and not any(covers(name, edit.rule) for name in skipped_for)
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
    for decision in decisions:
        where = decision.where
        if decision.action or decision.batch or decision.rule == CORRECTION:
            if fault := _fault_in_settling(ledger, decision, site):
                warnings.append(f"{where}: {fault}".strip())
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


def _outcomes(ledger: Ledger, decision: Decision) -> set[str]:
    """What became of the records that a decision names."""
    by, value = ("record", decision.record) if decision.record else ("id", decision.id)
    found = list(ledger.rows(f"SELECT id, outcome FROM records WHERE {by} = ?", value))
    found = found or list(ledger.rows(f"SELECT id, outcome FROM rejections WHERE {by} = ?", value))
    return {outcome for record_id, outcome in found if decision.id in ("", record_id)}


def lacks_its_record(ledger: Ledger, decision: Decision) -> bool:
    return bool(decision.id or decision.record) and not _outcomes(ledger, decision)


def is_lost_work(ledger: Ledger, decision: Decision) -> bool:
    """Whether it is a correction or a skip whose record is not in the run."""
    is_work = decision.rule == RECORD or (decision.rule == CORRECTION and decision.accept)
    return is_work and lacks_its_record(ledger, decision)


def _fault_in_settling(ledger: Ledger, decision: Decision, site: Site | None) -> str:
    """In a decision on findings, records, a field or a batch."""
    if decision.batch:
        return _fault_in_batch(ledger, decision)
    if lacks_its_record(ledger, decision):
        return f"{_NO_MATCH} {_no_such_record(decision)}"
    if decision.rule == CORRECTION and not decision.action:
        return _fault_in_correction(ledger, decision) if decision.accept else ""
    # That a finding has gone is good news, and the trial pass has warned of idle skips.
    is_seen = decision.action == "seen"
    return f"{_NO_MATCH} {hint}" if is_seen and (hint := _unknown_rule(decision, site)) else ""


def _fault_in_batch(ledger: Ledger, decision: Decision) -> str:
    batches = map(BlankBatch.from_json, ledger.value("batches") or ())
    own = (batch for batch in batches if batch.name.lower() == decision.batch.lower())
    if any(decision.is_for(batch.kind) and covers(decision.rule, batch.rule) for batch in own):
        return ""
    return f'{_NO_MATCH} No records without a code are in the batch "{decision.batch}".'


def _fault_in_correction(ledger: Ledger, decision: Decision) -> str:
    rows = _in_records(ledger, "record, rule, typed, reason", decision)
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
    if own:
        return ""
    if _outcomes(ledger, decision) <= {"rejected", "skipped"}:
        return "its record is not in the output."
    return "the record has this text already."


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
