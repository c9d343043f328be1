"""The labels of a record as a Leader and an 008.

A catalogue has few sets of labels, and under neighbouring labels few sets of values. So a set of
labels is resolved once, and each run of positions is worked out once for the values that it gets.
"""

from bisect import bisect
from collections.abc import Callable, Mapping
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

from ..changes import Change, Journal
from ..decisions import Policy
from ..errors import RecordError
from ..kinds import typical_leader
from ..marc21.layout import BLANK, FILL, layout_008, leader_layout, unshow
from ..site import Site
from .labels import RECORD_LABELS, Label, resolve, screen_order
from .values import read_status, read_value

_ABSENT = "\0"
_SERIAL_BY_LEVEL_ALONE = ("maps", "music", "visual", "computer")  # their 008 stays the same
_RUNS_BEGIN = (15, 18, 35)  # in the 008: after the dates, the place, and the material's own


class _Run(NamedTuple):
    tag: str
    start: int
    absent: str  # its text when no label speaks
    names: tuple[str, ...]
    labels: tuple[Label, ...]
    values_of: Callable[[Mapping[str, str]], tuple[str, ...]]


class Positions(NamedTuple):
    leader: str  # with gaps, until `whole_leader`
    text_008: str
    inexact: list[str]  # the labels whose values these would not give back

    def still_stand_in(self, leader: str, text_008: str) -> bool:
        """Whether a record has, under every label, the value that the label gave it."""
        return text_008[6:] == self.text_008[6:] and _fills_only_gaps(self.leader, leader)


@lru_cache(maxsize=2048)
def _fills_only_gaps(with_gaps: str, leader: str) -> bool:
    return all(given in (_ABSENT, now) for given, now in zip(with_gaps, leader, strict=True))


class Workform:
    """A set of labels, as one kind of record has them."""

    def __init__(self, names: tuple[str, ...], kind: str, language_code: bool, site: Site) -> None:
        self.kind = kind
        self.labels = resolve(dict.fromkeys(names, "eng" * language_code), kind, site)
        self.others = [name for name in names if name not in self.labels]
        self.unknown = [name for name in self.others if name not in RECORD_LABELS]
        self.has_008 = any(label.tag == "008" for label in self.labels.values())
        self._absent = {"LDR": _ABSENT * 24, "008": layout_008(kind).unfilled()}
        grouped: dict[tuple[str, int], dict[str, Label]] = {}
        for name, label in self.labels.items():
            run = bisect(_RUNS_BEGIN, label.start) if label.tag == "008" else 0
            grouped.setdefault((label.tag, run), {})[name] = label
        self._runs = [self._run(tag, labels) for (tag, _), labels in sorted(grouped.items())]
        self._defaulted = [
            label
            for label in screen_order(kind, site)
            if site.notis_use_defaults and label not in self.labels.values()
        ]
        self._read = lru_cache(maxsize=20_000)(self._read_run)

    def _run(self, tag: str, labels: dict[str, Label]) -> _Run:
        start = min(label.start for label in labels.values())
        end = max(label.end for label in labels.values())
        names, absent = tuple(labels), self._absent[tag][start:end]
        # With its first name twice, since itemgetter makes no tuple of a single value.
        return _Run(tag, start, absent, names, tuple(labels.values()), itemgetter(*names, names[0]))

    def positions(self, values: Mapping[str, str], journal: Journal) -> Positions:
        texts, inexact = self._absent.copy(), list[str]()
        for index, (tag, start, _, _, _, values_of) in enumerate(self._runs):
            text, changes, odd = self._read(index, journal.policy, values_of(values))
            whole = texts[tag]
            texts[tag] = f"{whole[:start]}{text}{whole[start + len(text) :]}"
            journal.changes += changes
            inexact += odd
        for label in self._defaulted:
            if label.default and label.default.strip("?"):
                width, whole = label.end - label.start, texts[label.tag]
                value = unshow(label.default).ljust(width)
                if journal.offer("notis.default", label.place(), FILL * width, value):
                    texts[label.tag] = whole[: label.start] + value + whole[label.end :]
        return Positions(texts["LDR"], texts["008"], inexact)

    def _read_run(
        self, index: int, policy: Policy, values: tuple[str, ...]
    ) -> tuple[str, list[Change], list[str]]:
        run, given = self._runs[index], dict[Label, str]()
        text, changes, inexact = run.absent, list[Change](), []
        for name, label, value in zip(run.names, run.labels, values, strict=False):
            if given.setdefault(label, value) != value:
                raise RecordError(f"{name} and another spelling of it have different values")
            marc, own_changes = read_value(label, value, policy)
            text = text[: label.start - run.start] + marc + text[label.end - run.start :]
            changes += own_changes
            if not label.gives_back(marc, name, value):
                inexact.append(name)
        return text, changes, inexact


workform_for = lru_cache(maxsize=64)(Workform)


@lru_cache(maxsize=2048)
def whole_leader(
    leader: str,
    kind: str,
    status: str,
    revised: bool,
    has_items: bool,
    ongoing: bool,
    policy: Policy,
) -> tuple[str, list[Change]]:
    """Fill the gaps that the labels leave in a Leader."""
    usual, journal = typical_leader(kind), Journal.under(policy, "read")
    if status.isascii() and status.strip("?"):
        leader = leader[:5] + read_status(status, revised, journal) + leader[6:]
    if ongoing and kind in _SERIAL_BY_LEVEL_ALONE:
        usual = usual[:7] + "s" + usual[8:]
    if kind == "holdings":
        leader = leader[:18] + ("i" if has_items else "n") + leader[19:]
    parts = []
    for element in leader_layout(kind).elements:
        value = element.of(leader)
        # Where ? has a code to become, it is still here only because that was declined.
        if value[0] == _ABSENT or (value == "?" and element.unstated not in ("u", "o")):
            before = value.strip(_ABSENT)
            from_usual = element.type == "length" or element.start in (6, 7)
            value = element.of(usual) if from_usual else element.unstated
            if element.type == "code" and element.start != 9 and (value != BLANK or before):
                journal.offer("notis.unstated", element.place(), before, value)
        parts.append(value)
    return "".join(parts), journal.changes
