"""The HTML pages: self-contained, with every value escaped, and of bounded size."""

import json
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ...mappings.catalogue import Rule, rules
from ...mappings.marc21.layout import show, span_of
from ..ledger.wording import shown
from ..settings.decisions import cells_of
from ..visible import visible
from .content import STATUSES, Content
from .groups import Group, Row, key_of, takes_value
from .positions import STATES

_GROUPS_SHOWN = 500
_DECISIONS_EMBEDDED = 5000
_LONGEST_TEXT = 240


class RuleSection(NamedTuple):
    rule: Rule
    rows: int
    groups: list[Group]
    left_out: int  # rows in groups that are not shown


def _number(value: int) -> str:
    return f"{value:,}"


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _share(part: int, whole: int) -> str:
    percent = 100 * part / whole
    return "<1%" if 0 < percent < 1 else ">99%" if 99 < percent < 100 else f"{percent:.0f}%"


def _clipped(text: str, longest: int = _LONGEST_TEXT) -> str:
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


@cache
def environment() -> Environment:
    found = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.filters |= {"number": _number, "counted": _counted, "share": _share, "clipped": _clipped}
    found.globals |= {
        "shown": shown,
        "key_of": key_of,
        "takes_value": takes_value,
        "marked": _marked,
        "STATES": STATES,
    }
    return found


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


def report_page(content: Content) -> bytes:
    decisions = list(map(cells_of, content.decisions[:_DECISIONS_EMBEDDED]))
    page = (
        environment()
        .get_template("report.html")
        .render(
            content._asdict(),
            sections=_sections(content),
            earlier=json.dumps(decisions),
            decisions_left_out=len(content.decisions) - len(decisions),
        )
    )
    return page.encode("utf-8", "replace")
