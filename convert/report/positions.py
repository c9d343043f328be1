"""What the 008s of a run hold, position by position, and the case for and against each blank."""

from collections import Counter, defaultdict
from typing import NamedTuple

from ...mappings.decisions import Decision
from ...mappings.kinds import KINDS
from ...mappings.marc21.layout import Element, layout_008
from ...mappings.rules.fixed.batches import BlankBatch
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
    in_batches: int  # of the blanks, which have their batch's advice
    is_to_clear: bool  # outside the batches
    is_cleared: bool  # likewise

    @property
    def rule(self) -> str:
        return f"blank.clear.{self.kind}"

    @property
    def key(self) -> tuple[str, ...]:
        """What a decision on it is about."""
        return Decision(self.rule, self.position, self.value, "", True, "").key

    @property
    def still_to_clear(self) -> list[str]:
        return [self.position] if self.is_to_clear and not self.is_cleared else []


class Positions:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        for kind, position, state, records in ledger.rows("SELECT * FROM counts"):
            self._counts[kind, position]["invalid" if state == "obsolete" else state] += records
        totals = {kind: self._counts[kind, "00-05"].total() for kind in KINDS}
        self._records = {kind: total for kind, total in totals.items() if total}
        self.batches = list(map(BlankBatch.from_json, ledger.value("batches") or ()))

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
        batched = [
            batch.positions[position]
            for batch in self.batches
            if (batch.kind, batch.advice) == (kind, "clear") and position in batch.positions
        ]
        rest = evidence._replace(
            blank=evidence.blank - sum(each.blank for each in batched),
            contradicted=evidence.contradicted - sum(each.contradicted for each in batched),
            confirmed=evidence.confirmed - sum(each.confirmed for each in batched),
        )
        rest_cleared = counts["cleared"] - sum(each.cleared for each in batched)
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
            *(_beside_batches(rest) if batched else advise(evidence)),
            [Witness(*row) for row in self._ledger.rows(query, kind, position)],
            in_batches=evidence.blank - rest.blank,
            is_to_clear=rest.blank > 0 and advise(rest)[0] == "clear",
            is_cleared=2 * rest_cleared >= rest.blank,
        )


def _beside_batches(rest: Evidence) -> tuple[str, str]:
    """The advice on a position as a whole, where batches have some of its blanks."""
    if not rest.blank:
        return "clear", "All of these blanks are in batches that a program made."
    advice, why = advise(rest)
    if advice == "clear":
        return advice, why
    verdict = "Keep" if advice == "keep" else "It is unsure what to do with"
    return "by batch", f"Clear those in the batches. {verdict} the other {rest.blank:,}. {why}"


def _workform_offers_blank(kind: str, element: Element, site: Site) -> bool:
    from ...mappings.notis.labels import screen_order

    return any(
        (label.tag, label.start, label.default) == ("008", element.start, "#")
        for label in screen_order(kind, site)
    )
