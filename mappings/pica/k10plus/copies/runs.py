"""The runs of a serial that a library holds: 231@, a statement in 866, and coded MARC fields."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ....marc21.record import data_field, subfields
from ...record import PicaField
from ...subfields import Pairs, first

_PART = "[^.,; -]+"
_POINT = rf"(?:({_PART})\.)?({_PART})?(?:,({_PART}))?"
_RUN = re.compile(rf"{_POINT}(?:(-){_POINT})?")
_YEAR = re.compile("[12][0-9]{3}(?![0-9])")


class Point(NamedTuple):
    volume: str = ""
    issue: str = ""
    year: str = ""

    def __str__(self) -> str:
        return (self.volume and f"{self.volume}.") + self.year + (self.issue and f",{self.issue}")

    def coded(self, codes: str) -> Pairs:
        return [pair for pair in zip(codes, self, strict=True) if pair[1]]


class Run(NamedTuple):
    start: Point
    end: Point = Point()
    goes_on: bool = False

    def __str__(self) -> str:
        return f"{self.start}-{self.end}" if self.goes_on or any(self.end) else str(self.start)


def _point(pairs: Pairs, codes: str) -> Point:
    return Point(*(first(pairs, code) for code in codes))


def _runs(text: str, separator: str, start: str, end: str, open_end: str) -> list[Run]:
    groups: list[Pairs] = [[]]
    for code, value in subfields(text):
        if code == separator:
            groups.append([])
        groups[-1].append((code, value))
    runs = (Run(_point(g, start), _point(g, end), open_end in dict(g)) for g in groups)
    return [run for run in runs if any(run.start) or any(run.end)]


def _coded(
    runs: Iterable[Run], separator: Pairs, start: str, end: str, open_end: Pairs
) -> list[tuple[str, str]]:
    pairs: Pairs = []
    for run in runs:
        pairs += [*separator, *run.start.coded(start), *run.end.coded(end)]
        pairs += open_end if run.goes_on else []
    return pairs[1:]


def from_pica(field: PicaField) -> list[Run]:
    return _runs(field, "0", "dej", "nok", "6")


def to_pica(runs: list[Run]) -> PicaField:
    """Empty if there are no runs."""
    pairs = _coded(runs, [("0", " ")], "dej", "nok", [("6", "")])
    return data_field("231@ ", pairs) if pairs else ""


def statement_of(runs: list[Run]) -> str:
    """As in `1.1964-12.1975,3; 14.1977-`."""
    return "; ".join(map(str, runs))


def from_statement(text: str) -> list[Run]:
    """None at all, unless the whole text is such as `statement_of` writes."""
    runs = []
    for part in text.split("; "):
        if not (found := _RUN.fullmatch(part)):
            return []
        volume, year, issue, hyphen, last_volume, last_year, last_issue = found.groups("")
        if not all(_YEAR.match(value) for value in (year, last_year) if value):
            return []
        start, end = Point(volume, issue, year), Point(last_volume, last_issue, last_year)
        if not (any(start) or any(end)):
            return []
        runs.append(Run(start, end, bool(hyphen) and not any(end)))
    return runs


def to_924(runs: list[Run]) -> Pairs:
    """The export has the last volume in $v and the last year in $r."""
    return _coded(runs, [("w", ";")], "mnq", "vsr", [("x", "-")])


def from_924(text: str) -> list[Run]:
    """The documentation has $r and $v the other way round, so go by which is a year."""
    runs = _runs(text, "w", "mnq", "vsr", "x")
    return [
        run._replace(end=Point(*reversed(run.end)))
        if _YEAR.match(run.end.volume) and not _YEAR.match(run.end.year)
        else run
        for run in runs
    ]


def from_859(fields: Iterable[tuple[str, Pairs]]) -> list[Run]:
    """From indicators and subfields. The SWB has one field for a run's start, one for its end."""
    runs: list[Run] = []
    for indicators, pairs in fields:
        if not any(point := _point(pairs, "abi")):
            continue
        if indicators[0] != "1":
            runs.append(Run(point, goes_on=indicators[1] == "1"))
        elif runs and not any(runs[-1].end):
            runs[-1] = Run(runs[-1].start, point)
        else:
            runs.append(Run(Point(), point))
    return runs


def from_863(pairs: Pairs) -> list[Run]:
    """Each subfield holds a value or a range. A year alone stands where the volume would."""
    volume, issue, year = _point(pairs, "abi")
    if not year and _YEAR.match(volume):
        volume, year = "", volume
    parts = [value.partition("-") for value in (volume, issue, year)]
    start, is_range = Point(*(part[0] for part in parts)), any(part[1] for part in parts)
    if not any(start):
        return []
    if not any(part[2] for part in parts):
        return [Run(start, goes_on=is_range)]
    return [Run(start, Point(*(last or only for only, _, last in parts)))]
