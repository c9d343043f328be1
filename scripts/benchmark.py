#!/usr/bin/env python3
"""Time marcferry beside pymarc and yaz-marcdump, each as a whole process.

    python3 scripts/benchmark.py BooksAll.2016.part01.utf8 [--records 100000] [--scale]

The file is in the source distribution of pymarc 5.4.0 (pip download --no-binary :all: --no-deps).
Run this on Linux, with a Python that has marcferry installed.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from statistics import median
from typing import NamedTuple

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


Command = list[str | Path]


class Measure(NamedTuple):
    seconds: float
    mebibytes: float  # the peak of the largest process


def measure(command: Command, folder: Path) -> Measure:
    os.sync()  # or this run would pay for writing out the last one's files
    with (folder / "printed").open("wb") as sink:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=sink, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        sys.exit(f"{command} ended with status {process.returncode}")
    return Measure(seconds, usage.ru_maxrss / 1024)


def medians(commands: dict[str, Command], folder: Path, repeats: int) -> dict[str, Measure]:
    """The commands take turns, so that a slow spell of the machine falls on all of them."""
    runs: dict[str, list[Measure]] = {name: [] for name in commands}
    for _ in range(repeats):
        for name, command in commands.items():
            for earlier in folder.glob("out.*"):
                if earlier.is_dir():
                    shutil.rmtree(earlier)
                else:
                    earlier.unlink()
            runs[name].append(measure(command, folder))
    return {name: Measure(*map(median, zip(*own, strict=True))) for name, own in runs.items()}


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


def convert(source: Path, target: Path, *options: str) -> Command:
    return [*MARCFERRY, "convert", source, "-o", target, "--force", *options]


def compare_with_peers(source: Path, folder: Path, count: int, repeats: int) -> None:
    marc = write_sample(source, folder / "books.mrc", count, unedited)
    revised = write_sample(source, folder / "revised.mrc", count, every_tenth_revised)
    marc8, pica, notis, out = (folder / name for name in ("8.mrc", "b.pica", "b.notis", "out.mrc"))
    measure(convert(marc, marc8, "--to-encoding", "marc-8"), folder)
    measure(convert(marc, pica), folder)
    measure(convert(marc, notis), folder)

    python = [sys.executable, "-c"]
    commands: dict[str, Command] = {
        "pymarc copy": [*python, PYMARC_COPY, marc, out],
        "pymarc recode": [*python, PYMARC_COPY, marc8, out],
        "pymarc read": [*python, PYMARC_READ, marc, revised],
    }
    if shutil.which("yaz-marcdump"):
        yaz = ["yaz-marcdump", "-o", "marc"]
        commands["yaz copy"] = [*yaz, marc]
        commands["yaz recode"] = [*yaz, "-f", "marc8", "-t", "utf8", "-l", "9=97", marc8]
    # Each job, and the peers that it is held against.
    jobs: dict[str, tuple[Command, str, str]] = {
        "ISO 2709 to ISO 2709": (convert(marc, out), "pymarc copy", "yaz copy"),
        "MARC-8 to UTF-8": (
            convert(marc8, out, "--to-encoding", "utf-8"),
            "pymarc recode",
            "yaz recode",
        ),
        "MARC 21 to PICA+": (convert(marc, folder / "out.pica"), "pymarc copy", ""),
        "PICA+ to MARC 21": (convert(pica, out), "pymarc copy", ""),
        "NOTIS to MARC 21": (convert(notis, out), "pymarc copy", ""),
        "`diff`, a tenth differing": ([*MARCFERRY, "diff", marc, revised], "pymarc read", ""),
        "`--help`": ([*MARCFERRY, "--help"], "", ""),
        "`explain`": ([*MARCFERRY, "explain", "880910s1987####nyuag##bd#a##f|#1#o#eng#d"], "", ""),
    }
    found = medians(commands | {job: own for job, (own, _, _) in jobs.items()}, folder, repeats)

    print("| job | seconds | peak MiB | pymarc, seconds | times pymarc | yaz, seconds |")
    print("|---|--:|--:|--:|--:|--:|")
    for job, (_, pymarc, other) in jobs.items():
        own, peer = found[job], found.get(pymarc)
        against = f"{peer.seconds:.1f} | {peer.seconds / own.seconds:.1f}" if peer else " | "
        yaz_seconds = f"{found[other].seconds:.1f}" if other in found else ""
        print(f"| {job} | {own.seconds:.2f} | {own.mebibytes:.0f} | {against} | {yaz_seconds} |")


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
            own = measure(command, folder)
            print(f"| {job} | {size:,} | {own.seconds:.1f} | {own.mebibytes:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("source", type=Path)
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument(
        "--repeats", type=int, default=3, help="runs of each job, of which the median counts"
    )
    parser.add_argument("--scale", action="store_true", help="measure growth to ten times the size")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.scale:
            measure_growth(options.source, Path(folder), options.records)
        else:
            compare_with_peers(options.source, Path(folder), options.records, options.repeats)


if __name__ == "__main__":
    main()
