"""The runs of a serial that a library holds: 231@, a statement in 866, and coded MARC fields."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ....marc21.record import data_field, subfields
from ...record import PicaField
from ...subfields import Pairs, first, only

_PART = "[^.,; -]+"
_POINT = rf"(?:({_PART})\.)?({_PART})?(?:,({_PART}))?"
_RUN = re.compile(rf"{_POINT}(?:(-){_POINT})?")
_YEAR = re.compile("[12][0-9]{3}(?![0-9])")


class Point(NamedTuple):
    volume: str = ""
    issue: str = ""
    year: str = ""
    month: str = ""
    day: str = ""

    def __str__(self) -> str:
        """`8.1984,2`, `31.8.1914`, or with both `8.1914,2 (31.8.1914)`. `8.` is a volume."""
        numbering = f"{self.volume}.{self.year}" if self.volume else self.year
        if self.issue:
            numbering = f"{numbering.removesuffix('.')},{self.issue}".removeprefix(",")
        if not (self.month or self.day):
            return numbering
        date = ".".join(filter(None, (self.day, self.month, self.year)))
        is_plain_date = self.day and self.month and not (self.volume or self.issue)
        return date if is_plain_date else f"{numbering} ({date})".lstrip()

    def coded(self, codes: str) -> Pairs:
        """`codes` are those of as many parts as the field has a place for."""
        return [pair for pair in zip(codes, self, strict=False) if pair[1]]


class SerialRun(NamedTuple):
    start: Point
    end: Point = Point()
    goes_on: bool = False

    def __str__(self) -> str:
        if any(self.end):
            return f"{self.start}-{self._whole_end()}"
        return f"{self.start}-" if self.goes_on else str(self.start)

    def _whole_end(self) -> Point:
        """An end in the volume or the year of its start need not repeat them."""
        start, end = self.start, self.end
        if end.volume not in ("", start.volume) or end.year not in ("", start.year):
            return end
        month = end.month or (end.day and start.month)
        return end._replace(volume=start.volume, year=start.year, month=month)


def _point(pairs: Pairs, codes: str) -> Point:
    return Point(*(first(pairs, code) for code in codes))


def _parted(text: str, separator: str) -> list[Pairs]:
    groups: list[Pairs] = [[]]
    for code, value in subfields(text):
        if code == separator:
            groups.append([])
        groups[-1].append((code, value))
    return groups


def _runs(groups: Iterable[Pairs], start: str, end: str, open_end: str) -> list[SerialRun]:
    runs = (SerialRun(_point(g, start), _point(g, end), open_end in dict(g)) for g in groups)
    return [run for run in runs if any(run.start) or any(run.end)]


def _untangled(pairs: Pairs) -> list[Pairs]:
    """Runs with no $0 between them. The nth first volume and the nth first year open the nth."""
    groups: dict[int, Pairs] = defaultdict(list)
    opened = {"d": 0, "j": 0}
    for code, value in pairs:
        opening = "d" if code in "deno" else "j"
        opened[opening] += code == opening
        if code != "6":
            groups[max(opened[opening], 1)].append((code, value))
    groups[max(*opened.values(), 1)] += only(pairs, "6")
    return list(groups.values())


def _coded(
    runs: Iterable[SerialRun], separator: Pairs, start: str, end: str, open_end: Pairs
) -> list[tuple[str, str]]:
    pairs: Pairs = []
    for run in runs:
        pairs += [*separator, *run.start.coded(start), *run.end.coded(end)]
        pairs += open_end if run.goes_on else []
    return pairs[1:]


def from_pica(field: PicaField) -> list[SerialRun]:
    groups = (group for pairs in _parted(field, "0") for group in _untangled(pairs))
    return _runs(groups, "dejcb", "nokml", "6")


def to_pica(runs: list[SerialRun]) -> PicaField:
    """Empty if there are no runs."""
    pairs = _coded(runs, [("0", " ")], "dej", "nok", [("6", "")])
    return data_field("231@ ", pairs) if pairs else ""


def statement_of(runs: list[SerialRun]) -> str:
    """As in `1.1964-12.1975,3; 14.1977-`."""
    return "; ".join(map(str, runs))


def from_statement(text: str) -> list[SerialRun]:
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
        runs.append(SerialRun(start, end, bool(hyphen) and not any(end)))
    return runs


def to_924(runs: list[SerialRun]) -> Pairs:
    """The export has the last volume in $v and the last year in $r."""
    return _coded(runs, [("w", ";")], "mnq", "vsr", [("x", "-")])


def from_924(text: str) -> list[SerialRun]:
    """The documentation has $r and $v the other way round, so go by which is a year."""
    runs = _runs(_parted(text, "w"), "mnq", "vsr", "x")
    return [
        run._replace(end=Point(run.end.year, run.end.issue, run.end.volume))
        if _YEAR.match(run.end.volume) and not _YEAR.match(run.end.year)
        else run
        for run in runs
    ]


def from_859(fields: Iterable[tuple[str, Pairs]]) -> list[SerialRun]:
    """From indicators and subfields. The SWB has one field for a run's start, one for its end."""
    runs: list[SerialRun] = []
    for indicators, pairs in fields:
        if not any(point := _point(pairs, "abi")):
            continue
        if indicators[0] != "1":
            runs.append(SerialRun(point, goes_on=indicators[1] == "1"))
        elif runs and not any(runs[-1].end):
            runs[-1] = SerialRun(runs[-1].start, point)
        else:
            runs.append(SerialRun(Point(), point))
    return runs


def from_863(pairs: Pairs) -> list[SerialRun]:
    """Each subfield holds a value or a range. A year alone stands where the volume would."""
    volume, issue, year = (first(pairs, code) for code in "abi")
    if not year and _YEAR.match(volume):
        volume, year = "", volume
    parts = [value.partition("-") for value in (volume, issue, year)]
    start, is_range = Point(*(part[0] for part in parts)), any(part[1] for part in parts)
    if not any(start):
        return []
    if not any(part[2] for part in parts):
        return [SerialRun(start, goes_on=is_range)]
    return [SerialRun(start, Point(*(last or only for only, _, last in parts)))]
