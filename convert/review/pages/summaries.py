"""The pages about a run as a whole: its accounts, what to decide, and the catalogue's picture."""

from typing import NamedTuple

from flask import request

from ....mappings.catalogue import Rule, rules
from ....mappings.marc21.layout import layout_008, unshow
from ....mappings.rules.fixed.tally import Witness
from ...commands.past.selection import ALL_KINDS, group_of
from ...ledger.across import first_named_in
from ...report.content import STATUSES
from ...report.groups import NEED_A_PERSON, Group, ReportedChange, takes_correction
from ...report.positions import Positions
from ...report.reliability import reliability_of
from ..catalogue.rows import groups_of
from ..open_work import blanks, still_open
from ..opened import catalogue, facts, ledger
from .base import blueprint, page, refreshing, waiting_for

for shared in (still_open, first_named_in, takes_correction):
    blueprint.add_app_template_global(shared)

_GROUPS_A_RULE, _GROUPS_OF_ONE_RULE = 8, 200


class Section(NamedTuple):
    rule: Rule
    rows: int
    groups: list[Group]
    has_more: bool


class Bar(NamedTuple):
    name: str
    records: int
    filters: dict[str, str]


def _by_rule(status: str) -> list[tuple[Rule, int]]:
    counted = ((rules()[name], own.get(status, 0)) for name, own in facts()["rules"].items())
    return sorted((each for each in counted if each[1]), key=lambda each: -each[1])


def _open_rules(status: str) -> list[tuple[Rule, int]]:
    rows = still_open().rows.most_common()
    return [(rules()[name], count) for (name, own), count in rows if own == status]


@blueprint.app_template_global()
def group_name(row: ReportedChange) -> str:
    return group_of(row.rule, row.status, row.kind, *row[2:7])


@blueprint.app_template_global()
def row_words(row: ReportedChange) -> str:
    return Group(rules()[row.rule], 0, "", [row]).words


@blueprint.app_template_global()
def part_of(witness: Witness) -> int:
    query = "SELECT coalesce(min(part), 0) FROM records WHERE record = ? AND +id = ?"
    return int(next(ledger().rows(query, witness.record, witness.id))[0])


@blueprint.get("/")
def overview() -> str:
    waiting_for("rows")  # a large run's index is begun here
    return page("overview.html", open_rules={own: _open_rules(own) for own in NEED_A_PERSON})


@blueprint.get("/decide")
def groups() -> str:
    """With `rule`, all the groups of that rule, from the one numbered `first`."""
    catalogue().need("rows")
    only = request.args.get("rule", "")
    first = min(max(request.args.get("first", 0, int), 0), 10**6)
    most = _GROUPS_OF_ONE_RULE if only else _GROUPS_A_RULE

    def section(rule: Rule, rows: int, status: str) -> Section:
        found = groups_of(ledger(), rule.name, status, first, most + 1)
        return Section(rule, rows, found[:most], len(found) > most)

    sections = {
        status: [section(*each, status) for each in _by_rule(status) if only in ("", each[0].name)]
        for status in STATUSES
    }
    return page(
        "groups.html",
        sections=sections,
        only=only,
        further=first + most if only else 0,
        blanks=[] if only else blanks(),
        batches=[] if only else Positions(ledger()).batches,
        reliability=reliability_of(ledger(), facts()["rules"]),
    )


@blueprint.get("/catalogue")
def picture() -> tuple[str, dict[str, str]]:
    waiting = waiting_for("records")
    content = page(
        "catalogue.html",
        charts={} if waiting else _charts(),
        waiting=waiting,
        pictures=Positions(ledger()).pictures(),
    )
    return content, refreshing(waiting, 20)


def _charts() -> dict[str, list[Bar]]:
    kinds = ledger().rows("SELECT kind, records FROM kinds ORDER BY records DESC")
    languages = layout_008("books").at(35)
    charts = {
        "Kinds": [Bar(ALL_KINDS[k], n, {"kind": k, "outcome": "written"}) for k, n in kinds],
        "Dates": [
            Bar("No date" if period == "unknown" else period, records, {"has": f"date {period}"})
            for period, records in sorted(_counts("date"), key=_latest_first)
        ],
        "Languages": [
            Bar(languages.meaning(unshow(code)) or f"“{code}”", n, {"has": f"language {code}"})
            for code, n in _counts("language")
        ],
    }
    return {name: bars for name, bars in charts.items() if bars}


def _latest_first(counted: tuple[str, int]) -> int:
    return -int(counted[0][:4]) if counted[0][0].isdigit() else 1


def _counts(what: str) -> list[tuple[str, int]]:
    query = """
        SELECT trait, sum(records) FROM traits CROSS JOIN stretches USING (sign)
        WHERE trait GLOB ? GROUP BY trait ORDER BY 2 DESC, 1 LIMIT 600
    """
    return [(trait.partition(" ")[2], n) for trait, n in ledger().rows(query, f"{what} *")]
