"""The review workbook, which `--decisions` reads back as it is."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any

from ..ledger.queries import Ledger
from ..ledger.wording import shown
from ..settings.decisions import COLUMNS, cells_of
from .content import STATUSES, Content
from .groups import NEED_A_PERSON, Group, Row, key_of, rows_of
from .sheets import Cells, Sheet, write_sheets

EXCEL_ROWS = 1_048_576
# Writing a row takes far longer than converting a record, so a long list is written on request.
ROWS_UNASKED = 5_000
_CHOICES = ("accept", "decline")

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
}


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
        self._typed = [decision for decision in content.decisions if decision.after]
        self._plain = {
            decision.key: decision for decision in content.decisions if not decision.after
        }

    def take(self, *key: str) -> str:
        decision = self._plain.pop((*key, "", "", "", "")[:7], None)
        return "" if decision is None else "accept" if decision.accept else "decline"

    def rest(self) -> Iterator[Cells]:
        for decision in (*self._typed, *self._plain.values()):
            cells = dict(zip(COLUMNS, cells_of(decision), strict=True))
            cells |= {"what": "An earlier decision", "after": cells["after"] or decision.proposed}
            yield [cells.get(title.lower(), "") for title in _GROUPS]


def _group_rows(content: Content, decided: _Decided) -> Iterator[Cells]:
    for status in STATUSES:
        for name, groups in content.groups.by_rule(status).items():
            for group in groups[:200]:
                if not group.first.typed:  # which stands among the earlier decisions
                    yield _group_row(group, decided, content)
            if rest := content.groups.totals[name, status] - sum(g.count for g in groups[:200]):
                what = "All other groups of this rule (see changes.csv)"
                yield [decided.take(name, "", ""), status, what, rest, "", "", "", "", name]
    yield from decided.rest()


def _group_row(group: Group, decided: _Decided, content: Content) -> Cells:
    row, rule = group.first, group.rule
    return [
        decided.take(*key_of(row)) if rule.decidable else "",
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
    ]


def _blank_rows(content: Content, decided: _Decided) -> list[Cells]:
    return [
        [
            decided.take(b.rule, b.position, b.value),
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
        for found in target["reasons"]:
            yield [found["effect"].capitalize(), f"{found['records']:,}: {found['reason']}"]


def _change_row(row: Row) -> Cells:
    before = shown(row.field, row.position, row.before)
    after = shown(row.field, row.position, row.after)
    # With no id a decision here would match every record, so give one that matches none.
    record_id = row.id or f"(record {row.record} has no id)"
    return [
        "",
        row.status,
        row.record,
        record_id,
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


def _changes(content: Content, ledger: Ledger, full: bool) -> tuple[Iterable[Row], int, str]:
    """The Changes sheet's rows, how many, and what to say of them. Those needing a person stay."""
    total, room = content.groups.totals.total(), EXCEL_ROWS - 1 if full else ROWS_UNASKED
    room = min(room, EXCEL_ROWS - 1)
    if total <= room:
        return rows_of(ledger, STATUSES), total, f"All {total:,} rows."
    needing = sum(content.facts["rows"][status] for status in NEED_A_PERSON)
    rows: Iterable[Row]
    if needing > room and not full:
        rows = (row for _, row in content.groups.listed(ledger, room))
        length = content.groups.listable(room)
    else:
        others = [status for status in STATUSES if status not in NEED_A_PERSON]
        rows = islice(chain(rows_of(ledger, NEED_A_PERSON), rows_of(ledger, others)), room)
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
        *(["Warning", warning] for warning in facts["warnings"][:100]),
        [
            "How to review",
            "Choose accept or decline in the Decision column of any sheet, save, and convert "
            "again with --decisions and this file. An empty cell leaves things as they are.",
        ],
        [
            "Typing a value",
            "For a position of the Leader, 006, 007 or 008, type the right code over the After "
            "cell and choose accept. That settles a finding too. Leave the Proposed cell alone.",
        ],
        [
            "Sheet Groups",
            "Like changes together. A decision here holds for every record. A change without "
            "which a record cannot be carried takes no decision.",
        ],
        [
            "Sheet Blanks",
            "Blanks that assert something. Clear turns the blank into fill (|), no attempt to "
            "code; keep leaves it.",
        ],
        [
            "Sheet Changes",
            f"A decision here holds for one record and overrules its group. {about_changes}",
        ],
        ["Notation", "# is a blank, and | is fill."],
    ]


def write_workbook(path: Path, content: Content, ledger: Ledger, full: bool) -> None:
    decided = _Decided(content)
    blanks = _blank_rows(content, decided)
    changes, length, about_changes = _changes(content, ledger, full)
    summary = _summary_rows(content.facts, about_changes)
    sheets = [
        Sheet.of("Summary", {"marcferry": 20, "Review workbook": 110}, summary),
        Sheet.of("Groups", _GROUPS, _group_rows(content, decided), _CHOICES),
        Sheet.of("Blanks", _BLANKS, blanks, ("clear", "keep", *_CHOICES)),
        Sheet("Changes", _CHANGES, map(_change_row, changes), length, _CHOICES),
        Sheet.of("Fields", _FIELDS, _field_rows(content.facts["inventory"])),
    ]
    write_sheets(path, sheets)
