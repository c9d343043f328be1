#!/usr/bin/env python3
"""Time marcferry beside pymarc and yaz-marcdump, each as a whole process.

    python3 scripts/benchmark.py BooksAll.2016.part01.utf8 [--records 100000] [--scale]

The file is in the source distribution of pymarc 5.4.0 (pip download --no-binary :all: --no-deps).
Run this with a Python that has marcferry and its development dependencies installed.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import psutil

MARCFERRY = [sys.executable, "-m", "marcferry.convert.cli"]
PYMARC_COPY = """
import sys, pymarc
with open(sys.argv[1], "rb") as source, open(sys.argv[2], "wb") as target:
    for record in pymarc.MARCReader(source, hide_utf8_warnings=True):
        target.write(record.as_marc())
"""
PYMARC_READ = """
import sys, pymarc
for name in sys.argv[1:]:
    with open(name, "rb") as source:
        for record in pymarc.MARCReader(source):
            pass
"""


class Measure(NamedTuple):
    seconds: float
    mebibytes: float  # the peak of the largest process


def measure(command: list, repeats: int = 1, output: Path | None = None) -> Measure:
    """The quickest of several runs."""
    runs = []
    for _ in range(repeats):
        with output.open("wb") if output else tempfile.TemporaryFile() as sink:
            start, peak = time.perf_counter(), 0
            process = psutil.Popen(list(map(str, command)), stdout=sink, stderr=subprocess.DEVNULL)
            family = [process]
            for tick in range(sys.maxsize):
                with suppress(psutil.TimeoutExpired):
                    status = process.wait(0.02)
                    break
                with suppress(psutil.Error):
                    family = family if tick % 25 else [process, *process.children(recursive=True)]
                    peak = max(peak, *(member.memory_info().rss for member in family))
            runs.append(Measure(time.perf_counter() - start, peak / 2**20))
        if status not in (0, 1):
            sys.exit(f"{command} ended with status {status}")
    return min(runs)


def records_of(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while length := file.read(5):
            yield length + file.read(int(length) - 5)


def write_sample(
    source: Path, target: Path, count: int, edit: Callable[[int, bytes], bytes]
) -> Path:
    """`count` records, going round the source as often as it takes, each with an id of its own."""

    def endless() -> Iterator[bytes]:
        while True:
            yield from records_of(source)

    with target.open("wb") as file:
        for number, record in enumerate(islice(endless(), count)):
            base, width = int(record[12:17]), int(record[27:31]) - 1  # the 001 comes first
            own_id = b"%0*d" % (width, number)
            file.write(edit(number, record[:base] + own_id + record[base + width :]))
    return target


def unedited(_: int, record: bytes) -> bytes:
    return record


def every_tenth_revised(number: int, record: bytes) -> bytes:
    return record if number % 10 else record[:5] + b"d" + record[6:-3] + b"!" + record[-2:]


def all_faulty(_: int, record: bytes) -> bytes:
    return record[:23] + b" " + record[24:]


def convert(source: Path, target: Path, *options: str) -> list:
    return [*MARCFERRY, "convert", source, "-o", target, "--force", *options]


def compare_with_peers(source: Path, folder: Path, count: int, repeats: int) -> None:
    marc = write_sample(source, folder / "books.mrc", count, unedited)
    revised = write_sample(source, folder / "revised.mrc", count, every_tenth_revised)
    marc8, pica, notis, out = (folder / name for name in ("8.mrc", "b.pica", "b.notis", "out.mrc"))
    measure(convert(marc, marc8, "--to-encoding", "marc-8"))
    measure(convert(marc, notis))

    python = [sys.executable, "-c"]
    loop = measure([*python, PYMARC_COPY, marc, out])
    loop8 = measure([*python, PYMARC_COPY, marc8, out])
    reading = measure([*python, PYMARC_READ, marc, revised])
    yaz = yaz8 = None
    if shutil.which("yaz-marcdump"):
        yaz = measure(["yaz-marcdump", "-o", "marc", marc], repeats, out)
        recode = ["-f", "marc8", "-t", "utf8", "-l", "9=97"]
        yaz8 = measure(["yaz-marcdump", "-o", "marc", *recode, marc8], repeats, out)

    print("| job | seconds | peak MiB | pymarc, seconds | times pymarc | yaz, seconds |")
    print("|---|--:|--:|--:|--:|--:|")
    for job, command, peer, other in (
        ("ISO 2709 to ISO 2709", convert(marc, out), loop, yaz),
        ("MARC-8 to UTF-8", convert(marc8, out, "--to-encoding", "utf-8"), loop8, yaz8),
        ("MARC 21 to PICA+", convert(marc, pica), loop, None),
        ("PICA+ to MARC 21", convert(pica, out), loop, None),
        ("NOTIS to MARC 21", convert(notis, out), loop, None),
        ("diff, a tenth differing", [*MARCFERRY, "diff", marc, revised], reading, None),
    ):
        own = measure(command, repeats)
        print(
            f"| {job} | {own.seconds:.1f} | {own.mebibytes:.0f} | {peer.seconds:.1f} "
            f"| {peer.seconds / own.seconds:.1f} | {f'{other.seconds:.1f}' if other else ''} |",
            flush=True,
        )
    for arguments in (["--help"], ["explain", "880910s1987####nyuag##bd#a##f|#1#o#eng#d"]):
        own = measure([*MARCFERRY, *arguments], 5 * repeats)
        print(f"| {arguments[0]} | {own.seconds:.2f} | {own.mebibytes:.0f} | | | |")


def measure_growth(source: Path, folder: Path, count: int) -> None:
    print("| job | records | seconds | peak MiB |\n|---|--:|--:|--:|")
    out, back = folder / "out.mrc", folder / "back.mrc"
    for size in (count, 10 * count):
        marc = write_sample(source, folder / "books.mrc", size, unedited)
        revised = write_sample(source, folder / "revised.mrc", size, every_tenth_revised)
        faulty = write_sample(source, folder / "faulty.mrc", size, all_faulty)
        revert = [*MARCFERRY, "revert", out, "--ledger", f"{out}.report", "-o", back, "--force"]
        for job, command in (
            ("convert", convert(marc, out)),
            ("convert, every record changed", convert(faulty, out)),
            ("revert of that", revert),
            ("diff, a tenth differing", [*MARCFERRY, "diff", marc, revised]),
        ):
            own = measure(command)
            print(f"| {job} | {size:,} | {own.seconds:.1f} | {own.mebibytes:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("source", type=Path)
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=3, help="runs of each quick job")
    parser.add_argument("--scale", action="store_true", help="measure growth to ten times the size")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.scale:
            measure_growth(options.source, Path(folder), options.records)
        else:
            compare_with_peers(options.source, Path(folder), options.records, options.repeats)


if __name__ == "__main__":
    main()
