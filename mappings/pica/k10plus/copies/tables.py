"""The rows of fields.toml."""

from collections.abc import Mapping
from functools import cache
from typing import Any, NamedTuple

from ....tables import table
from ...crosswalk import Fate


class CopyRow(NamedTuple):
    pica: str
    name: str
    marc: str
    subfields: Mapping[str, str]
    basis: str
    rule: str = ""
    indicators: str = "  "
    prefix: str = ""
    kept: str = ""
    adds: Mapping[str, str] | None = None
    joins: bool = False
    has_dollar: bool = False
    spells: Mapping[str, str] | None = None


def facts() -> dict[str, Any]:
    return table("pica/k10plus/copies/fields")


@cache
def rows() -> list[CopyRow]:
    return [CopyRow(**row) for row in facts()["field"]]


@cache
def plain_rows(tag: str) -> list[CopyRow]:
    """Those that need no rule, for a PICA+ or a MARC tag."""
    return [row for row in rows() if not row.rule and tag in (row.pica, row.marc)]


@cache
def fate(head: str, code: str) -> Fate:
    own = [row for row in rows() if row.pica == head[:4]]
    if any(code in row.subfields or (row.has_dollar and code.isdigit()) for row in own):
        return "mapped"
    is_kept = head[:4] in facts()["kept"] or any(code in row.kept for row in own)
    return "kept" if is_kept else "unknown"
