#!/usr/bin/env python3
"""How well `--clear-blanks advised` tells a program's blanks from a cataloguer's.

    python3 scripts/calibrate_blanks.py [--each] NAME=PATH...

A PATH is a file of catalogued MARC 21 or a folder of them, and NAME says in words what they are.
Paths with one name make one catalogue. In each trial, one batch of one kind of record has its
blanks with a meaning wiped, as a program would have left them. The batches are the smallest, the
middle and the largest of each sort. --each prints every trial.
"""

import argparse
import json
import random
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from calibrate import records_in

from marcferry.convert import convert_file, read_ledger
from marcferry.convert.formats import format_named
from marcferry.mappings.changes import Journal
from marcferry.mappings.marc21.layout import layout_008, span_of
from marcferry.mappings.marc21.record import Record, subfield
from marcferry.mappings.rules.fixed.blanks import meaningful_blanks

SMALLEST = 30
ENOUGH, TOO_MANY = 0.9, 0.01  # of a batch's blanks, and of the others'
SORTS: dict[str, Callable[[Record], str]] = {
    "agency": lambda record: subfield(record.first("040"), "a").strip(),
    "year": lambda record: record.first("008")[:2],
    "level": lambda record: record.leader[17],
}
# They have no bearing on blanks, and take most of a run's time.
CONFIG = "[rules]\nfield = false\nobsolete = false\nderive = false\n"


class Result(NamedTuple):
    """Counts of blanks."""

    wiped: int
    wiped_cleared: int
    others: int
    others_cleared: int

    @property
    def is_enough(self) -> bool:
        return self.wiped_cleared >= ENOUGH * self.wiped

    @property
    def is_safe(self) -> bool:
        return self.others_cleared <= TOO_MANY * self.others


def catalogue(paths: list[Path]) -> list[Record]:
    """Each record once, if its 008 is whole."""
    found = {
        (record.first("008"), record.heading): record
        for path in paths
        for record in records_in(path)
        if meaningful_blanks(record.kind)
        and len(record.first("008")) == layout_008(record.kind).length
    }
    return list(found.values())


def batches_in(records: list[Record], kind: str) -> Iterator[tuple[str, str, set[int]]]:
    """Each with its sort and its name. Enough records of its kind are left as they are."""
    own = [at for at, record in enumerate(records) if record.kind == kind]
    for size in dict.fromkeys((SMALLEST, len(own) // 4, len(own) // 2)):
        if SMALLEST <= size <= len(own) - SMALLEST:
            yield "file", str(size), set(random.Random(size).sample(own, size))
    for sort, value_of in SORTS.items():
        by_value: dict[str, set[int]] = defaultdict(set)
        for at in own:
            by_value[value_of(records[at])].add(at)
        fit = [v for v, some in by_value.items() if SMALLEST <= len(some) <= len(own) - SMALLEST]
        fit.sort(key=lambda value: (len(by_value[value]), value))
        for value in dict.fromkeys(fit and (fit[0], fit[len(fit) // 2], fit[-1])):
            yield sort, value, by_value[value]


def wiped(record: Record) -> Record:
    text, result = record.first("008"), record.copy()
    for start, end in map(span_of, meaningful_blanks(record.kind)):
        text = text[:start] + " " * (end - start) + text[end:]
    result.set(result.indexes("008")[0], text)
    return result


def trial(records: list[Record], batch: set[int], *, apart: bool) -> Result:
    """With `apart`, the batch comes in a file of its own."""
    order = sorted(range(len(records)), key=lambda at: apart and at in batch)
    numbers = {number for number, at in enumerate(order, 1) if at in batch}
    files: dict[str, list[bytes]] = defaultdict(list)
    for at in order:
        record = wiped(records[at]) if at in batch else records[at]
        data = format_named("marc").write(record, at, Journal())
        files["load.mrc" if apart and at in batch else "catalogue.mrc"].append(data)
    with TemporaryDirectory() as folder:
        for name, data in {**files, "site.toml": [CONFIG.encode()]}.items():
            Path(folder, name).write_bytes(b"".join(data))
        report = convert_file(
            [Path(folder, name) for name in files],
            Path(folder, "out.mrc"),
            clear_blanks="advised",
            config=Path(folder, "site.toml"),
        ).report
        rows = read_ledger(report)
        blanks = json.loads((report / "summary.json").read_bytes())["blanks"]
    cleared = rows[rows.rule.str.startswith("blank.clear")].record.isin(numbers)
    own = sum(len(meaningful_blanks(records[at].kind)) for at in batch)
    others = sum(blank["blank"] for blank in blanks) - own
    return Result(own, int(cleared.sum()), others, int((~cleared).sum()))


def percent(part: int, whole: int) -> str:
    return f"{part / whole:.1%}" if whole else "-"


def calibrate(name: str, records: list[Record], *, each: bool) -> Iterator[str]:
    """A line of the table for each kind of record."""
    untouched = trial(records, set(), apart=False)
    for kind in sorted({record.kind for record in records}):
        results = []
        for sort, value, batch in batches_in(records, kind):
            results.append(result := trial(records, batch, apart=sort == "file"))
            if each:
                print(name, kind, sort, repr(value), len(batch), result, sep="\t")
        if results:
            total = Result(*map(sum, zip(*results, strict=True)))
            cells = (
                f"{name}: {kind}",
                f"{sum(record.kind == kind for record in records):,}",
                len(results),
                percent(total.wiped_cleared, total.wiped),
                percent(total.others_cleared, total.others),
                sum(result.is_enough and result.is_safe for result in results),
                percent(untouched.others_cleared, untouched.others),
            )
            yield f"| {' | '.join(map(str, cells))} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", metavar="NAME=PATH")
    parser.add_argument("--each", action="store_true")
    arguments = parser.parse_args()
    paths: dict[str, list[Path]] = defaultdict(list)
    for name, _, path in (source.rpartition("=") for source in arguments.sources):
        paths[name].append(Path(path))
    print(
        "| catalogue | records | trials | batch cleared | others cleared | met both | untouched |"
    )
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, own in paths.items():
        for line in calibrate(name, catalogue(own), each=arguments.each):
            print(line, flush=True)


if __name__ == "__main__":
    main()
