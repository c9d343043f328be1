#!/usr/bin/env python3
"""How often each derivation gives the code that a cataloguer gave.

    python3 scripts/calibrate.py [--write] [--misses] NAME=PATH...

A PATH is a file of MARC 21 or a folder of them, and NAME says in words what they are. Each record
loses its 008, which is derived again. A record that comes twice counts once. --write stores the
figures that reports show: for each rule those of the first source, if that tried it often enough,
or else of all together. --misses prints the commonest disagreements.
"""

import argparse
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from marcferry.convert.formats import format_named
from marcferry.convert.formats.base import Reading
from marcferry.convert.pipeline.chunks import Inputs
from marcferry.mappings.catalogue import covers, rules
from marcferry.mappings.changes import Journal
from marcferry.mappings.errors import MarcferryError, RecordError
from marcferry.mappings.marc21.layout import show
from marcferry.mappings.marc21.record import Record
from marcferry.mappings.rules.derive.agreement import UNKNOWN, coded_values
from marcferry.mappings.site import Site

TABLE = Path(__file__).parent.parent / "mappings/rules/derive/calibration.toml"
ENOUGH = 30
NOT_STATED = ("", "0", "xx", "uuuu")  # nothing to find


def records_in(path: Path) -> Iterator[Record]:
    """What cannot be read is passed over: a folder of samples has damaged files on purpose."""
    for file in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
        with suppress(MarcferryError):
            for chunk in Inputs([file], None, Reading(Site(), None)).chunks():
                source, reading = (
                    format_named(chunk.format),
                    Reading(Site(), None, chunk.prevailing),
                )
                for frame in chunk.frames:
                    with suppress(RecordError):
                        record = source.read(frame[1], reading, Journal())
                        if isinstance(record, Record):
                            yield record


class Trial:
    def __init__(self, name: str, path: Path) -> None:
        self.name = name
        self.tried, self.right, self.same = Counter[str](), Counter[str](), Counter[str]()
        self.coded, self.found = Counter[str](), Counter[str]()  # by subject
        self.proposed, self.borne_out = Counter[str](), Counter[str]()
        self.misses: dict[str, Counter[str]] = defaultdict(Counter)
        self.seen: set[tuple[str, str]] = set()
        for record in records_in(path):
            text = record.first("008")
            if text and (key := (text, record.heading)) not in self.seen:
                self.seen.add(key)
                record.remove(record.indexes("008")[0])
                self._try(record, text)

    def _try(self, record: Record, text: str) -> None:
        for target, coded in coded_values(record.kind, text, with_blanks=True):
            found = target.derive(record)
            value = found.value if found else ""
            right = bool(found) and target.agrees(value, coded)
            if found and coded not in UNKNOWN:
                self.tried[found.rule] += 1
                self.right[found.rule] += right
                self.same[found.rule] += value == coded
                if not right:
                    self.misses[found.rule][f"{show(value)} for {show(coded)}"] += 1
            subject = target.subject
            if subject == "dates":
                subject, coded, right = "Date 1", coded[1:5], value[1:5] == coded[1:5]
            if subject == "place":
                self._count("place, with xx as a miss", coded, bool(found), right)
            if coded not in UNKNOWN:
                self._count(subject, coded, bool(found), right)

    def _count(self, subject: str, coded: str, proposed: bool, right: bool) -> None:
        self.proposed[subject] += proposed
        self.borne_out[subject] += right
        if coded.strip() not in NOT_STATED and (subject != "bibliographies" or "b" in coded):
            self.coded[subject] += 1
            self.found[subject] += right

    def print(self, *, misses: bool) -> None:
        print(f"\n{self.name}: {len(self.seen):,} records")
        print(f"{'rule':30}{'tried':>8}{'right':>8}{'same':>8}")
        for rule, tried in sorted(self.tried.items()):
            right, same = self.right[rule] / tried, self.same[rule] / tried
            print(f"{rule:30}{tried:8,}{right:8.1%}{same:8.1%}")
            if misses and self.misses[rule]:
                print("   ", self.misses[rule].most_common(6))
        print(f"{'subject':30}{'coded':>8}{'right':>8}{'found':>8}")
        for subject, coded in sorted(self.coded.items()):
            right = self.borne_out[subject] / (self.proposed[subject] or 1)
            print(f"{subject:30}{coded:8,}{right:8.1%}{self.found[subject] / coded:8.1%}")


def as_table(trials: list[Trial]) -> str:
    lines = ["# Written by scripts/calibrate.py. A rule that no record could test is left out."]
    for rule in sorted(rule for rule in rules() if covers("derive", rule)):
        chosen = trials[:1] if trials[0].tried[rule] >= ENOUGH else trials
        if chosen := [trial for trial in chosen if trial.tried[rule]]:
            names = dict.fromkeys(trial.name for trial in chosen)
            lines += [
                f'\n["{rule}"]',
                f"right = {sum(trial.right[rule] for trial in chosen)}",
                f"tried = {sum(trial.tried[rule] for trial in chosen)}",
                f'on = "{" and ".join(names)}"',
            ]
    return "\n".join([*lines, ""])


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("sources", nargs="+")
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--misses", action="store_true")
    options = parser.parse_args()
    sources = [source.rpartition("=") for source in options.sources]
    for _, _, path in sources:
        if not Path(path).exists():
            parser.error(f"there is no {path}")
    trials = [Trial(name or path, Path(path)) for name, _, path in sources]
    for trial in trials:
        trial.print(misses=options.misses)
    if options.write:
        TABLE.write_text(as_table(trials), encoding="utf-8")


if __name__ == "__main__":
    main()
