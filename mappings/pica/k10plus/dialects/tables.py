"""The tables that put a catalogue's fields into K10plus terms.

`same` lists the fields that are just as in K10plus, and `kept` those that are known to hold
something else, for which K10plus has no place. A row of `fields` has:

as     the K10plus tag, if it is another; 245h for the material designation, which K10plus lacks
also   further K10plus tags that are written as this field on the way back
codes  the subfields that K10plus has a place for; `c>i` is $c, which is $i there. Without this, all
keeps  subfields that are understood, but have no place
joins  the K10plus subfield in which several values are joined
needs  a subfield without which the field says nothing that K10plus has a place for
when   a code and the value that it must have
link   what $9 leads to: a `set` or series, another `title`, or an authority record, given as the
       type to assume if the link shows none
after  subfields that follow the text behind a link, though they could be part of it
rule   a function in rules.py, for what renaming cannot do
since  the first edition of the local field whose way back uses the row
"""

from dataclasses import dataclass
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

from ....tables import table

DESIGNATION = "245h"  # stands in for a tag while the fields are in K10plus terms


@dataclass(frozen=True, slots=True)
class DialectRow:
    tag: str
    k10plus: str  # with an occurrence, if that is always the same
    also: list[str]
    codes: dict[str, str] | None
    codes_back: dict[str, str] | None
    keeps: str
    joins: str
    needs: str
    when: tuple[str, str] | None
    link: str
    after: str
    rule: str
    since: int


class Tables(NamedTuple):
    rows: dict[str, list[DialectRow]]  # by the catalogue's own tag
    rows_back: dict[str, list[DialectRow]]  # by the K10plus tag, the likeliest first
    kept: frozenset[str]
    links: dict[
        str, DialectRow
    ]  # the fields with an expansion of the catalogue's own, placed or not


def _row(tag: str, entry: dict[str, Any]) -> DialectRow:
    renamed = [(word[0], word[-1]) for word in entry.get("codes", "").split()]
    back = {theirs: own for own, theirs in reversed(renamed)}
    back |= {own: own for own, theirs in renamed if own == theirs == entry.get("joins")}
    when = entry.get("when")
    return DialectRow(
        tag=tag,
        k10plus=entry.get("as", tag),
        also=entry.get("also", "").split(),
        codes=dict(renamed) or None,
        codes_back=back or None,
        keeps=entry.get("keeps", ""),
        joins=entry.get("joins", ""),
        needs=entry.get("needs", ""),
        when=(when[0], when[1:]) if when else None,
        link=entry.get("link", ""),
        after=entry.get("after", ""),
        rule=entry.get("rule", ""),
        since=entry.get("since", 1),
    )


@cache
def tables_of(name: str, dialect: str, edition: int) -> Tables:
    source = table(f"pica/k10plus/dialects/{name}")
    entries = {tag: {} for tag in source["same"].split()} | source["fields"]
    rows = {
        tag: [_row(tag, part) for part in (entry if isinstance(entry, list) else [entry])]
        for tag, entry in entries.items()
    }
    back: dict[str, list[DialectRow]] = {}
    preferred = source.get("preferred", {}).get(dialect, "").split()
    for row in sorted(
        (row for row in chain.from_iterable(rows.values()) if row.since <= edition),
        key=lambda row: (row.tag not in preferred, row.k10plus[:4] != row.tag),
    ):
        for tag in (row.k10plus[:4], *row.also):
            back.setdefault(tag, []).append(row)
    links = {tag: found[0] for tag, found in rows.items() if found[0].link}
    for link, tags in source.get("other_links", {}).items():
        links |= {tag: _row(tag, {"link": link}) for tag in tags.split()}
    return Tables(rows, back, frozenset(source["kept"].split()), links)
