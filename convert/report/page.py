"""The HTML pages: self-contained, with every value escaped, and of bounded size."""

import json
from collections.abc import Iterable, MutableMapping
from functools import cache
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from jinja2 import BaseLoader, Environment, StrictUndefined, Template

from ...mappings.catalogue import Rule, rules
from ...mappings.compiled import compiled
from ...mappings.marc21.layout import show, span_of
from ...mappings.rules.corrections import as_typed
from ...mappings.rules.fixed.blanks import meaningful_blanks
from ...mappings.rules.fixed.evidence import TESTS
from ...mappings.rules.fixed.tally import Witness
from ..ledger.across import first_named_in
from ..ledger.queries import Ledger
from ..ledger.wording import shown
from ..settings.decisions import cells_of
from ..visible import counted, visible
from .content import STATUSES, Content
from .groups import (
    MOST_LISTED,
    NEED_A_PERSON,
    Group,
    ReportedChange,
    key_of,
    known_by_number,
    nothing_after,
    takes_correction,
    takes_value,
)
from .needs import Needs, advice_in_words
from .positions import STATES
from .readiness import verdict

_GROUPS_SHOWN = 500
_MOST_BYTES_LISTED = 7_000_000  # which leaves the whole page under 10 MB
_DECISIONS_EMBEDDED = 5000
_LONGEST_TEXT = 240
_LONGEST_CORRECTED = 2000
_TEMPLATES = Path(__file__).with_name("templates")


class RuleSection(NamedTuple):
    rule: Rule
    rows: int
    groups: list[Group]
    left_out: int  # rows in groups that are not shown


def _number(value: int) -> str:
    return f"{value:,}"


def _share(part: int, whole: int) -> str:
    percent = 100 * part / whole
    return "<1%" if 0 < percent < 1 else ">99%" if 99 < percent < 100 else f"{percent:.0f}%"


def _clipped(text: str, longest: int = _LONGEST_TEXT) -> str:
    if len(text) <= longest and text.isprintable():
        return text
    text = visible(text[: longest + 1])
    return text if len(text) <= longest else text[:longest] + "…"


def _tested_by(kind: str, position: str) -> str:
    """What in a record contradicts its blank there."""
    test = meaningful_blanks(kind)[position].test
    return TESTS[test].description if test else ""


def _has_its_008(row: ReportedChange) -> bool:
    """The ledger keeps a record's first 008, and the row may be about another."""
    if not (row.field == "008" and row.position and row.after_008):
        return False
    start = span_of(row.position)[0]
    is_there = any(text.startswith(row.before, start) for text in (row.before_008, row.after_008))
    return is_there or row.status == "applied"


def _marked(row: ReportedChange) -> list[tuple[str, list[tuple[str, str]]]]:
    """The 008 before and after, in runs marked `this` (the row's place), `also` changed, or not."""
    before, after = row.before_008[:60], row.after_008[:60]
    here = range(*span_of(row.position)) if row.position else range(0)
    lines = {"Before": before, "After": after}
    if row.status in ("proposed", "declined") and row.position:
        offered = after[: here.start] + row.after + after[here.start + len(row.before) :]
        lines = {"Now": after, "If accepted": offered}
    elif row.status in ("finding", "seen"):
        lines = {"Now": after}
    elif (
        here
        and len(row.before) == len(row.after)
        and row.rule.startswith(("cbs.", "notis.", "fill."))
    ):
        # Mapping comes before the 008 was read as MARC, and after it was cleaned.
        lines = {
            label: text[: here.start] + value + text[here.stop :]
            for (label, text), value in zip(lines.items(), (row.before, row.after), strict=True)
        }

    def mark(at: int) -> str:
        changed = "Before" in lines and before[at : at + 1] != after[at : at + 1]
        return "this" if at in here else "also" if changed else ""

    return [
        (
            label,
            [
                (kind, "".join(c if c.isprintable() else "?" for _, c in run))
                for kind, run in groupby(enumerate(show(text)), lambda pair: mark(pair[0]))
            ],
        )
        for label, text in lines.items()
    ]


class _Compiled(BaseLoader):
    """Compiling the templates takes longer than filling them in, so it is not done every run."""

    def load(
        self, environment: Environment, name: str, globals: MutableMapping[str, Any] | None = None
    ) -> Template:
        path = _TEMPLATES / name
        text, own = (file.read_text(encoding="utf-8") for file in (path, Path(__file__)))
        # The code also depends on Jinja, and on its settings here.
        source = f"{Path(jinja2.__file__).stat().st_mtime} {own} {text}"
        code = compiled(path, source, lambda: environment.compile(text, name, str(path)))
        return Template.from_code(environment, code, globals or {})


@cache
def environment() -> Environment:
    found = Environment(
        loader=_Compiled(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.filters |= {"number": _number, "counted": counted, "share": _share, "clipped": _clipped}
    found.filters["verdict"] = verdict
    found.globals |= {
        "shown": shown,
        "key_of": key_of,
        "takes_value": takes_value,
        "nothing_after": nothing_after,
        "has_its_008": _has_its_008,
        "tested_by": _tested_by,
        "Needs": Needs,
        "advice_in_words": advice_in_words,
        "marked": _marked,
        "STATES": STATES,
    }
    return found


def load_templates() -> None:
    for name in ("report.html", "base.html", "parts.html", "style.css", "review.js"):
        environment().get_template(name)


def _sections(content: Content) -> dict[str, list[RuleSection]]:
    totals = content.groups.totals
    room = max(_GROUPS_SHOWN // max(len(totals), 1), 3)
    return {
        status: [
            RuleSection(
                rules()[rule],
                totals[rule, status],
                groups[:room],
                totals[rule, status] - sum(group.count for group in groups[:room]),
            )
            for rule, groups in content.groups.by_rule(status).items()
        ]
        for status in STATUSES
    }


class _Lists(NamedTuple):
    """The rows that the page's script shows when a group is opened or searched."""

    json: str
    counts: dict[int | str, int]  # by a group's number, or by rule and status for the rarer cases
    left_out: int


def _lists(
    content: Content,
    listed: Iterable[tuple[Group, ReportedChange]],
    sections: dict[str, list[RuleSection]],
    cells: "_Cells",
) -> _Lists:
    on_page = {g.number for status in NEED_A_PERSON for s in sections[status] for g in s.groups}
    lists: dict[int | str, dict[str, Any]] = {}
    for group, row in listed:
        rule = group.rule
        key = group.number if group.number in on_page else f"{rule.name} {row.status}"
        if key not in lists:
            lists[key] = _about(rule) | {"rows": []}
        lists[key]["rows"].append(cells.of(row))
    while True:
        # Nothing in a record can then end the script element that holds this.
        text = json.dumps(
            lists, ensure_ascii=False, separators=(",", ":"), check_circular=False
        ).replace("<", "\\u003c")
        if len(text.encode(errors="replace")) <= _MOST_BYTES_LISTED:
            break
        most = max(len(found["rows"]) for found in lists.values()) * 3 // 4
        lists = {key: found | {"rows": found["rows"][:most]} for key, found in lists.items()}
    counts = {key: len(found["rows"]) for key, found in lists.items()}
    needing = sum(content.facts["rows"][status] for status in NEED_A_PERSON)
    return _Lists(text, counts, needing - sum(counts.values()))


def _about(rule: Rule) -> dict[str, Any]:
    return {
        "rule": rule.name,
        "decidable": rule.decidable,
        "isFinding": rule.default == "finding",
        "byValue": rule.by_value,
    }


class _Cells:
    """A row as the page's script takes it. `rowFrom` there names the cells."""

    def __init__(self, ledger: Ledger, ids: Iterable[str]) -> None:
        self._ledger = ledger
        self._by_number = known_by_number(ledger, ids)

    def of(self, row: ReportedChange) -> list[Any]:
        rule, is_correctable = rules()[row.rule], takes_correction(row)
        # A decision on a value needs all of it.
        longest = _LONGEST_CORRECTED if is_correctable or rule.by_value else 140
        before = shown(row.field, row.position, row.before)
        cells: list[Any] = [
            *self._record(row.record, row.id, row.heading, self._by_number),
            visible(row.field),
            row.position,
            _clipped(before, longest),
            _clipped(shown(row.field, row.position, row.after), 140),
            "" if row.reason == rule.reason else _clipped(row.reason, 160),
            int(takes_value(row)),
        ]
        if rule.default == "finding":
            is_correctable &= len(before) <= longest
            typed = visible(as_typed(row.field, row.before)) if is_correctable else None
            cells += [visible(row.element), typed, self._twin(row)]
        return cells

    def only(self, witness: Witness) -> list[str]:
        """The end of a key that names its record, from the id on."""
        number, record_id, by_number, _ = self._record(*witness[:3], self._by_number)
        return [record_id, "", "", "", str(number) * by_number]

    def _twin(self, row: ReportedChange) -> list[Any] | None:
        """The earlier title that has the same number."""
        if not (row.rule.startswith("id.") and (first := first_named_in(row.reason))):
            return None
        query = "SELECT id, heading FROM records WHERE record = ? ORDER BY part"
        record_id, heading = next(self._ledger.rows(query, first))
        return self._record(first, record_id, heading, known_by_number(self._ledger, [record_id]))

    @staticmethod
    def _record(number: int, record_id: str, heading: str, by_number: set[str]) -> list[Any]:
        """An id that no decision could repeat is left out."""
        is_plain = len(record_id) < 80 and record_id.isprintable()
        needs_number = record_id in by_number or not is_plain
        return [number, record_id * is_plain, int(needs_number), _clipped(heading, 90)]


def report_page(content: Content, ledger: Ledger) -> bytes:
    decisions = list(map(cells_of, content.decisions[:_DECISIONS_EMBEDDED]))
    sections, listed = _sections(content), list(content.groups.listed(ledger, MOST_LISTED))
    groups = [group for own in sections.values() for each in own for group in each.groups]
    examples = [row for group in groups for row in group.examples]
    witnesses = [witness for blank in content.blanks for witness in blank.witnesses]
    ids = [row.id for row in chain(examples, (row for _, row in listed))]
    cells = _Cells(ledger, [*ids, *(witness.id for witness in witnesses)])
    page = (
        environment()
        .get_template("report.html")
        .render(
            content._asdict(),
            sections=sections,
            lists=_lists(content, listed, sections, cells),
            for_script=lambda row: _about(rules()[row.rule]) | {"rows": [cells.of(row)]},
            only=cells.only,
            earlier=json.dumps(decisions),
            decisions_left_out=len(content.decisions) - len(decisions),
        )
    )
    return page.encode("utf-8", "replace")
