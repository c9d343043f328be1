"""The HTML pages: self-contained, with every value escaped, and of bounded size."""

import json
from collections.abc import MutableMapping
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from jinja2 import BaseLoader, Environment, StrictUndefined, Template

from ...mappings.catalogue import Rule, rules
from ...mappings.compiled import compiled
from ...mappings.marc21.layout import show, span_of
from ...mappings.rules.fixed.blanks import meaningful_blanks
from ...mappings.rules.fixed.evidence import TESTS
from ..ledger.queries import Ledger
from ..ledger.wording import shown
from ..settings.decisions import cells_of
from ..visible import counted
from .content import STATUSES, Content
from .groups import (
    NEED_A_PERSON,
    Group,
    ReportedChange,
    key_of,
    nothing_after,
    takes_value,
)
from .lists import clipped, end_of_key, list_of_one, lists_of
from .needs import Needs, advice_in_words
from .positions import STATES
from .readiness import verdict

_GROUPS_SHOWN = 500
_DECISIONS_EMBEDDED = 5000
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
    found.filters |= {"number": _number, "counted": counted, "share": _share, "clipped": clipped}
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


def report_page(content: Content, ledger: Ledger) -> bytes:
    decisions = list(map(cells_of, content.decisions[:_DECISIONS_EMBEDDED]))
    sections = _sections(content)
    on_page = {g.number for status in NEED_A_PERSON for s in sections[status] for g in s.groups}
    page = (
        environment()
        .get_template("report.html")
        .render(
            content._asdict(),
            sections=sections,
            lists=lists_of(ledger, content.groups, on_page),
            for_script=partial(list_of_one, ledger),
            only=partial(end_of_key, ledger),
            earlier=json.dumps(decisions),
            decisions_left_out=len(content.decisions) - len(decisions),
        )
    )
    return page.encode("utf-8", "replace")
