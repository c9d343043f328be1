"""What the 008s of a run hold, position by position, and the case for and against each blank."""

from collections import Counter, defaultdict
from typing import NamedTuple

from ...mappings.kinds import KINDS
from ...mappings.marc21.layout import Element, layout_008
from ...mappings.rules.fixed.blanks import meaningful_blanks
from ...mappings.rules.fixed.evidence import TESTS, Evidence, advise
from ...mappings.rules.fixed.tally import Witness
from ...mappings.site import Site
from ..ledger.queries import Ledger

STATES = ("coded", "blank", "fill", "invalid", "changed")


class Column(NamedTuple):
    element: Element
    counts: dict[str, int]  # by state


class Picture(NamedTuple):
    kind: str
    name: str
    records: int
    columns: list[Column]


class Blank(NamedTuple):
    """One blank with a meaning, in one kind of record."""

    kind: str
    kind_name: str
    position: str
    element: str
    value: str
    asserts: str
    inferred: bool
    records: int
    evidence: Evidence
    cleared: int
    test: str
    advice: str
    why: str
    witnesses: list[Witness]

    @property
    def rule(self) -> str:
        return f"blank.clear.{self.kind}"


class Positions:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        for kind, position, state, records in ledger.rows("SELECT * FROM counts"):
            self._counts[kind, position]["invalid" if state == "obsolete" else state] += records
        totals = {kind: self._counts[kind, "00-05"].total() for kind in KINDS}
        self._records = {kind: total for kind, total in totals.items() if total}

    def pictures(self) -> list[Picture]:
        return [
            Picture(
                kind,
                KINDS[kind],
                records,
                [
                    Column(
                        element,
                        {state: self._counts[kind, element.position][state] for state in STATES},
                    )
                    for element in layout_008(kind).elements
                ],
            )
            for kind, records in self._records.items()
        ]

    def blanks(self, site: Site, from_notis: bool) -> list[Blank]:
        return [
            self._blank(kind, element, site, from_notis)
            for kind in self._records
            for element in layout_008(kind).elements
            if self._counts[kind, element.position]["asserting"]
        ]

    def _blank(self, kind: str, element: Element, site: Site, from_notis: bool) -> Blank:
        position, counts = element.position, self._counts[kind, element.position]
        test, inferred = meaningful_blanks(kind)[position]
        by_default = from_notis and _workform_offers_blank(kind, element, site)
        evidence = Evidence(
            blank=counts["asserting"],
            coded=counts["coded"],
            contradicted=counts["contradicted"],
            confirmed=counts["confirmed"],
            testable=bool(test),
            workform_default=by_default and counts["asserting"] == self._records[kind],
        )
        query = (
            "SELECT record, id, heading, evidence FROM witnesses WHERE kind = ? AND position = ?"
        )
        return Blank(
            kind,
            KINDS[kind],
            position,
            element.name,
            "#" * element.width,
            element.meaning(" " * element.width),
            inferred,
            self._records[kind],
            evidence,
            counts["cleared"],
            TESTS[test].description if test else "",
            *advise(evidence),
            [Witness(*row) for row in self._ledger.rows(query, kind, position)],
        )


def _workform_offers_blank(kind: str, element: Element, site: Site) -> bool:
    from ...mappings.notis.labels import screen_order

    return any(
        (label.tag, label.start, label.default) == ("008", element.start, "#")
        for label in screen_order(kind, site)
    )
