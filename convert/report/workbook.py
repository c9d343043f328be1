"""The review workbook, which `--decisions` reads back as it is."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ...mappings.catalogue import rules
from ...mappings.decisions import CORRECTION, RECORD, Decision
from ...mappings.kinds import KINDS
from ..ledger.queries import Ledger
from ..ledger.wording import shown
from ..settings.decisions import COLUMNS, cells_of
from .content import STATUSES, Content
from .groups import (
    NEED_A_PERSON,
    Group,
    ReportedChange,
    key_of,
    known_by_number,
    nothing_after,
    rows_of,
)
from .needs import Needs
from .sheets import Cells, Sheet, write_sheets

EXCEL_ROWS = 1_048_576
# Writing a row takes far longer than converting a record, so a long list is written on request.
ROWS_UNASKED = 5_000
_CHOICES = ("accept", "decline", "seen", "skip")
_SETTLED = [status for status in STATUSES if status not in NEED_A_PERSON]
_EMPTY_CORRECTIONS = 30

_GROUPS = {
    "Decision": 11,
    "Status": 10,
    "What": 60,
    "Rows": 9,
    "Field": 6,
    "Position": 9,
    "Before": 10,
    "After": 10,
    "Rule": 26,
    "Id": 14,
    "Reason": 70,
    "Basis": 9,
    "Example": 50,
    "Kind": 13,
    "Proposed": 10,
    "Reliability": 50,
    "Example before": 40,
    "Example after": 40,
    "Element": 20,
    "Record": 9,
    "Known by": 9,
    "Batch": 22,
}
_BLANKS = {
    "Decision": 11,
    "Advice": 8,
    "Kind of record": 20,
    "Position": 9,
    "Element": 30,
    "The blank asserts": 32,
    "Records": 9,
    "Blank": 9,
    "Coded": 9,
    "Contradicted": 13,
    "Cleared": 9,
    "Why": 70,
    "Rule": 22,
    "Before": 8,
    "Batch": 22,
}
_CHANGES = {
    "Decision": 11,
    "Status": 10,
    "Record": 9,
    "Id": 14,
    "Heading": 45,
    "Field": 6,
    "Position": 9,
    "Element": 28,
    "Before": 12,
    "After": 12,
    "Rule": 26,
    "Reason": 70,
    "Kind": 13,
    "Proposed": 12,
    "Known by": 9,
}
_CORRECTIONS = {
    "Decision": 11,
    "Id": 14,
    "Record": 9,
    "Field": 6,
    "Before": 60,
    "After": 60,
    "Rule": 12,
    "Kind": 13,
}
_REJECTED = {"Decision": 11, "Record": 9, "Id": 14, "Cause": 90, "File": 30, "Rule": 8}
_FIELDS = {
    "Format": 14,
    "Tag": 6,
    "Subfield": 9,
    "Name": 44,
    "Records": 10,
    "Value": 40,
    "With value": 11,
}


class _Decided:
    """The run's own decisions, each of which must reappear in one cell or another."""

    def __init__(self, content: Content) -> None:
        self._left: dict[tuple[str, ...], list[Decision]] = defaultdict(list)
        for decision in content.decisions:
            self._left[decision.key].append(decision)

    def take(self, key: tuple[str, ...]) -> str:
        plain = next((each for each in self._left.get(key, ()) if not each.after), None)
        if plain is None:
            return ""
        self._left[key].remove(plain)
        return plain.word

    def rest(self, columns: Iterable[str], wanted: Callable[[Decision], object]) -> list[Cells]:
        """Take those still left that belong on a sheet."""
        rows: list[Cells] = []
        for decision in filter(wanted, [each for own in self._left.values() for each in own]):
            self._left[decision.key].remove(decision)
            cells = dict(zip(COLUMNS, cells_of(decision), strict=True))
            cells |= dict.fromkeys(("what", "why"), "An earlier decision")
            cells["after"] = cells["after"] or decision.proposed
            cells["known by"] = RECORD if decision.record else ""
            rows.append([cells.get(title.lower(), "") for title in columns])
        return rows


def _group_rows(content: Content, decided: _Decided) -> Iterator[Cells]:
    for status in STATUSES:
        for name, groups in content.groups.by_rule(status).items():
            for group in groups[:200]:
                if not group.first.typed:  # which stands among the earlier decisions
                    yield _group_row(group, decided, content)
            if rest := content.groups.totals[name, status] - sum(g.count for g in groups[:200]):
                what = "All other groups of this rule (see changes.csv)"
                whole_rule = Decision(name, "", "", "", True, "").key
                yield [decided.take(whole_rule), status, what, rest, "", "", "", "", name]
    yield from decided.rest(_GROUPS, lambda _: True)


def _group_row(group: Group, decided: _Decided, content: Content) -> Cells:
    row, rule = group.first, group.rule
    return [
        decided.take(key_of(row)),
        row.status,
        group.words,
        group.count,
        ", ".join(group.fields),
        row.position,
        group.before,
        group.after,
        rule.name,
        "",
        group.reason,
        rule.basis,
        f"{row.id} {row.heading}".strip(),
        group.kind,
        group.after,
        content.reliability.get(rule.name, ""),
        shown(row.field, row.position, row.before),
        shown(row.field, row.position, row.after) or nothing_after(row),
        row.element if rule.default == "finding" else "",
    ]


def _batch_rows(content: Content, decided: _Decided) -> Iterator[Cells]:
    for batch in content.batches:
        blanks = batch.positions.values()
        cells: dict[str, str | int] = {
            "Decision": decided.take(batch.key),
            "Advice": batch.advice,
            "Kind of record": KINDS[batch.kind],
            "Element": f"008/{', '.join(batch.positions)}",
            "Records": batch.case.records,
            "Blank": sum(each.blank for each in blanks),
            "Coded": 0,
            "Contradicted": sum(each.contradicted for each in blanks),
            "Cleared": sum(each.cleared for each in blanks),
            "Why": batch.words,
            "Rule": batch.rule,
            "Batch": batch.name,
        }
        yield [cells.get(title, "") for title in _BLANKS]


def _blank_rows(content: Content, decided: _Decided) -> list[Cells]:
    return [
        [
            decided.take(b.key),
            b.advice,
            b.kind_name,
            b.position,
            b.element,
            b.asserts,
            b.records,
            b.evidence.blank,
            b.evidence.coded,
            b.evidence.contradicted,
            b.cleared,
            b.why,
            b.rule,
            b.value,
        ]
        for b in content.blanks
    ]


def _field_rows(inventory: list[dict[str, Any]]) -> Iterator[Cells]:
    for row in inventory:
        place = [row["family"], row["tag"], row["subfield"] and f"${row['subfield']}"]
        yield [*place, row.get("name", ""), row["records"]]
        for value, records in row.get("values", {}).items():
            yield [*place, "", "", value, records]


def _target_rows(target: dict[str, Any] | None) -> Iterator[Cells]:
    if target:
        yield [f"{target['title']} refuses", target["refused"]]
        yield [f"{target['title']} loses data in", target["lost"]]
        yield ["Copies refused", target["copies"]["refused"]]
        yield ["Copies that lose data", target["copies"]["lost"]]
        for found in target["reasons"]:
            yield [found["effect"].capitalize(), f"{found['count']}: {found['reason']}"]


def _change_rows(ledger: Ledger, rows: Iterable[ReportedChange]) -> Iterator[Cells]:
    rows = iter(rows)
    while lot := list(islice(rows, ROWS_UNASKED)):
        by_number = known_by_number(ledger, (row.id for row in lot))
        yield from ([*_change_row(row), RECORD if row.id in by_number else "id"] for row in lot)


def _change_row(row: ReportedChange) -> Cells:
    before = shown(row.field, row.position, row.before)
    after = shown(row.field, row.position, row.after)
    return [
        "",
        row.status,
        row.record,
        row.id,
        row.heading,
        row.field,
        row.position,
        row.element,
        before,
        "" if row.typed else after,
        row.rule,
        f"{row.reason} The value is {after}." if row.typed else row.reason,
        row.kind,
        "" if row.typed else after,
    ]


def _changes(
    content: Content, ledger: Ledger, full: bool
) -> tuple[Iterable[ReportedChange], int, str]:
    """The Changes sheet's rows, how many, and what to say of them. Those needing a person stay."""
    totals, room = content.groups.totals, EXCEL_ROWS - 1 if full else ROWS_UNASKED
    total, room = totals.total(), min(room, EXCEL_ROWS - 1)
    if total <= room:
        return rows_of(ledger, STATUSES), total, f"All {total:,} rows."
    # Moved copies would crowd out the other changes, and have a file of their own.
    moves = [] if full else [rule for rule, _ in totals if rules()[rule].effect == "move"]
    moved = sum(totals[rule, status] for rule in set(moves) for status in _SETTLED)
    room = min(room, total - moved)
    needing = sum(content.facts["rows"][status] for status in NEED_A_PERSON)
    rows: Iterable[ReportedChange]
    if needing > room and not full:
        rows = (row for _, row in content.groups.listed(ledger, room))
        length = content.groups.listable(room)
    else:
        rows = islice(chain(rows_of(ledger, NEED_A_PERSON), rows_of(ledger, _SETTLED, moves)), room)
        length = room
    which = (
        f"They include all {needing:,} proposals and findings"
        if needing <= room
        else f"They are proposals and findings, of which there are {needing:,}"
    )
    advice = "" if full else ", and --full-workbook puts them here"
    about = f"Only {room:,} of the {total:,} rows. {which}. All are in changes.csv{advice}."
    return rows, length, about


def _summary_rows(facts: dict[str, Any], about_changes: str) -> list[Cells]:
    counts = ("read", "written", "rejected", "skipped", "changed")
    return [
        *(["Input", read["file"]] for read in facts["inputs"]),
        *([f"Records {name}", facts[name]] for name in counts),
        *_target_rows(facts["target"]),
        *([f"Rows: {status}", count] for status, count in facts["rows"].items()),
        ["What is left", Needs.of(facts).words],
        *(["Warning", warning] for warning in facts["warnings"][:100]),
        [
            "How to review",
            "Choose accept or decline in the Decision column of any sheet, save, and convert "
            "again with --decisions and this file. An empty cell leaves things as they are.",
        ],
        [
            "Findings",
            "Choose seen, and a finding stays on record but asks for nothing more. Choose skip, "
            "and its records are left out of the output, with their copies.",
        ],
        [
            "Typing a value",
            "For a position of the Leader, 006, 007 or 008, type the right code over the After "
            "cell and choose accept. That settles a finding too. Leave the Proposed cell alone.",
        ],
        [
            "Correcting a field",
            "Where a finding in the sheet Changes has a whole field under Before, type the right "
            "field under After and choose accept. Any other field is corrected, added or deleted "
            "in the sheet Corrections: give the record's id, the tag, and the field as it is and "
            "as it should be, such as 10$aTitle. Leave Before empty to add, and After to delete.",
        ],
        [
            "Sheet Groups",
            "Like changes together. A decision here holds for every record. A change without "
            "which a record cannot be carried takes no decision.",
        ],
        [
            "Sheet Blanks",
            "Blanks that assert something. Clear turns the blank into fill (|), no attempt to "
            "code; keep leaves it. A row with a batch settles all of that batch's positions.",
        ],
        [
            "Sheet Changes",
            f"A decision here holds for one record and overrules its group. {about_changes}",
        ],
        ["Notation", "# is a blank, and | is fill."],
    ]


def write_workbook(path: Path, content: Content, ledger: Ledger, full: bool) -> None:
    decided = _Decided(content)
    blanks = [*_batch_rows(content, decided), *_blank_rows(content, decided)]
    corrections = decided.rest(_CORRECTIONS, lambda d: d.rule == CORRECTION and not d.action)
    corrections += [[CORRECTION * (title == "Rule") for title in _CORRECTIONS]] * _EMPTY_CORRECTIONS
    changes, length, about_changes = _changes(content, ledger, full)
    summary = _summary_rows(content.facts, about_changes)
    sheets = [
        Sheet.of("Summary", {"marcferry": 20, "Review workbook": 110}, summary),
        Sheet.of("Groups", _GROUPS, _group_rows(content, decided), _CHOICES),
        Sheet.of("Blanks", _BLANKS, blanks, ("clear", "keep", "accept", "decline")),
        Sheet("Changes", _CHANGES, _change_rows(ledger, changes), length, _CHOICES),
        Sheet.of("Fields", _FIELDS, _field_rows(content.facts["inventory"])),
        Sheet.of("Corrections", _CORRECTIONS, corrections, ("accept", "decline")),
    ]
    if content.facts["rejected"]:
        query = """
            SELECT '', record, id, cause, source, ? FROM rejections
            WHERE outcome = 'rejected' LIMIT ?
        """
        rejected = ledger.rows(query, RECORD, EXCEL_ROWS - 1 if full else ROWS_UNASKED)
        sheets.append(Sheet.of("Rejected", _REJECTED, map(list, rejected), ("skip",)))
    write_sheets(path, sheets)
