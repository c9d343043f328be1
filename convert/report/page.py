"""The HTML pages: self-contained, with every value escaped, and of bounded size."""

import json
from collections.abc import Iterable, MutableMapping
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from jinja2 import BaseLoader, Environment, StrictUndefined, Template

from ...mappings.catalogue import Rule, rules
from ...mappings.compiled import compiled
from ...mappings.marc21.layout import show, span_of
from ..ledger.wording import shown
from ..settings.decisions import cells_of
from ..visible import counted, visible
from .content import STATUSES, Content
from .groups import NEED_A_PERSON, Group, Row, key_of, takes_value
from .positions import STATES

_GROUPS_SHOWN = 500
_MOST_BYTES_LISTED = 7_000_000  # which leaves the whole page under 10 MB
_DECISIONS_EMBEDDED = 5000
_LONGEST_TEXT = 240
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


def _marked(row: Row) -> list[tuple[str, list[tuple[str, str]]]]:
    """The 008 before and after, in runs marked `this` (the row's place), `also` changed, or not."""
    before, after = row.before_008[:60], row.after_008[:60]
    here = range(*span_of(row.position)) if row.position else range(0)
    lines = {"Before": before, "After": after}
    if row.status in ("proposed", "declined") and row.position:
        offered = after[: here.start] + row.after + after[here.start + len(row.before) :]
        lines = {"Now": after, "If accepted": offered}
    elif row.status == "finding":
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
    found.globals |= {
        "shown": shown,
        "key_of": key_of,
        "takes_value": takes_value,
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
    content: Content, listed: Iterable[tuple[Group, Row]], sections: dict[str, list[RuleSection]]
) -> _Lists:
    on_page = {g.number for status in NEED_A_PERSON for s in sections[status] for g in s.groups}
    lists: dict[int | str, dict[str, Any]] = {}
    for group, row in listed:
        rule = group.rule
        key = group.number if group.number in on_page else f"{rule.name} {row.status}"
        if key not in lists:
            about = {"rule": rule.name, "decidable": rule.decidable, "byValue": rule.by_value}
            lists[key] = about | {"rows": []}
        lists[key]["rows"].append(_cells(row, rule))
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


def _cells(row: Row, rule: Rule) -> tuple[Any, ...]:
    return (
        row.record,
        _clipped(row.id, 80),
        _clipped(row.heading, 90),
        visible(row.field),
        row.position,
        _clipped(shown(row.field, row.position, row.before), 140),
        _clipped(shown(row.field, row.position, row.after), 140),
        "" if row.reason == rule.reason else _clipped(row.reason, 160),
        int(takes_value(row)),
    )


def report_page(content: Content, listed: Iterable[tuple[Group, Row]]) -> bytes:
    """`listed` are the rows that need a person, as far as a page has room."""
    decisions = list(map(cells_of, content.decisions[:_DECISIONS_EMBEDDED]))
    sections = _sections(content)
    page = (
        environment()
        .get_template("report.html")
        .render(
            content._asdict(),
            sections=sections,
            lists=_lists(content, listed, sections),
            earlier=json.dumps(decisions),
            decisions_left_out=len(content.decisions) - len(decisions),
        )
    )
    return page.encode("utf-8", "replace")
