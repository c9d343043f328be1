"""The rows of fields.toml and the code lists, in the form that the rules use."""

from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, NamedTuple

from ....tables import table
from ...subfields import Pairs, first

RVK, STW = "DE-625", "DE-STW"


@dataclass(frozen=True, slots=True)
class TitleRow:
    """One entry of fields.toml, whose head explains the keys."""

    head: str
    marc: str
    indicators: str
    to_marc: dict[str, str]
    to_pica: dict[str, str]
    places: dict[str, int]  # of each PICA+ code in the order of the export
    elsewhere: dict[str, list[str]]
    dropped: frozenset[str]
    rule: str
    link: str
    scripts: bool
    source: str
    prefix: str
    relator: str
    join: str
    rank: int
    appends: frozenset[str]
    order: str


class Claim(NamedTuple):
    """Which MARC fields of a tag become the field of a row."""

    row: TitleRow
    indicators: str = "??"
    test: str = ""  # a subfield that must be there ($w), or the $2 (- for none)

    def is_met_by(self, pairs: Pairs) -> bool:
        if self.test.startswith("$"):
            return bool(first(pairs, self.test[1]))
        return self.test == (first(pairs, "2") or "-")


def entries() -> dict[str, dict[str, Any]]:
    return table("pica/k10plus/titles/fields")


def _row(head: str, own: dict[str, Any]) -> TitleRow:
    entry = entries().get(own.get("like", ""), {}) | own
    to_marc = {step[0]: step[-1] for step in entry.get("subfields", "").split()}
    return TitleRow(
        head=head,
        indicators=entry.get("indicators", "##").replace("#", " "),
        to_marc=to_marc,
        to_pica={marc: pica for pica, marc in reversed(to_marc.items())},
        places={code: place for place, code in enumerate(to_marc)},
        elsewhere={code: where.split() for code, where in entry.get("elsewhere", {}).items()},
        dropped=frozenset(entry.get("dropped", "").split()),
        rule=entry.get("rule", "copy" if "marc" in entry else ""),
        scripts=entry.get("scripts", False),
        rank=entry.get("rank", 0),
        appends=frozenset(entry.get("appends", "").split()),
        **{
            key: entry.get(key, "")
            for key in ("marc", "link", "source", "prefix", "relator", "join", "order")
        },
    )


@cache
def rows() -> dict[str, TitleRow]:
    return {head: _row(head, entry) for head, entry in entries().items()}


@lru_cache(maxsize=2048)
def row_for(head: str) -> TitleRow | None:
    """For a tag with any occurrence."""
    return rows().get(head) or rows().get(head[:4])


@cache
def claims() -> dict[str, list[Claim]]:
    """By MARC tag, the narrowest first."""
    found: dict[str, list[Claim]] = {}
    for head, entry in entries().items():
        for pattern in entry.get("takes", ()):
            tag, *conditions = pattern.split()
            claim = Claim(rows()[head], *conditions)
            claim = claim._replace(indicators=claim.indicators.replace("#", " "))
            found.setdefault(tag, []).append(claim)
    for rivals in found.values():
        # A link or a title says more about a 776 than the numbers beside it do.
        rivals.sort(key=lambda c: (not c.test, c.indicators.count("?"), not c.row.link))
    return found


@lru_cache(maxsize=2048)
def claims_on(tag: str, indicators: str) -> list[Claim]:
    return [
        claim
        for claim in claims().get(tag, ())
        if claim.indicators[0] in ("?", indicators[0])
        and claim.indicators[1] in ("?", indicators[1])
    ]


@cache
def codes(name: str) -> dict[str, Any]:
    listed: dict[str, Any] = table("pica/k10plus/titles/codes")[name]
    return listed


@cache
def codes_back(name: str) -> dict[str, str]:
    """Where several codes have one value, the first is taken."""
    return {value: code for code, value in reversed(codes(name).items())}


@cache
def countries() -> dict[str, str]:
    by_basis = table("pica/k10plus/titles/countries")
    return {**by_basis["inferred"], **by_basis["seen"]}
