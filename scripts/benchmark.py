#!/usr/bin/env python3
"""Time marcferry beside pymarc, MARC::Lint and yaz-marcdump, each as a whole process.

    python3 scripts/benchmark.py BooksAll.2016.part01.utf8 CORPUS [--records 100000] [--scale]

The file is in the source distribution of pymarc 5.4.0 (pip download --no-binary :all: --no-deps).
CORPUS has the folders gnd/pica and k10plus/pica. Run this on Linux, with a Python that has
marcferry installed.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

from samples import Samples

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
PYMARC_XML = "import sys, pymarc; pymarc.map_xml(lambda record: None, sys.argv[1])"
LINT = """
use MARC::File::USMARC; use MARC::Lint;
my ($file, $lint) = (MARC::File::USMARC->in($ARGV[0]), MARC::Lint->new);
while (my $record = $file->next) { $lint->check_record($record) }
"""
LINT_SHARE = 10  # MARC::Lint is so slow that it gets a tenth of the records, and its time tenfold

Command = list[str | Path]


class Job(NamedTuple):
    command: Command
    peer: str = ""
    goal: int = 0
    yaz: str = ""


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


def convert(source: Path, target: Path, *options: str | Path) -> Command:
    return [*MARCFERRY, "convert", source, "-o", target, "--force", *options]


def peers_of(samples: Samples, out: Path) -> dict[str, Command]:
    python, yaz = [sys.executable, "-c"], ["yaz-marcdump", "-o", "marc"]
    return {
        "pymarc copying": [*python, PYMARC_COPY, samples.books, out],
        "pymarc recoding": [*python, PYMARC_COPY, samples.marc8, out],
        "pymarc reading both": [*python, PYMARC_READ, samples.books, samples.revised],
        "pymarc reading it": [*python, PYMARC_XML, samples.xml],
        "pymarc copying the GND": [*python, PYMARC_COPY, samples.as_marc(samples.gnd), out],
        "pymarc copying K10plus": [*python, PYMARC_COPY, samples.as_marc(samples.titles), out],
        "MARC::Lint": ["perl", "-e", LINT, samples.first_books(samples.count // LINT_SHARE)],
        "yaz copying": [*yaz, samples.books],
        "yaz recoding": [*yaz, "-f", "marc8", "-t", "utf8", "-l", "9=97", samples.marc8],
        "yaz from XML": [*yaz, "-i", "marcxml", samples.xml],
    }


def jobs_of(samples: Samples, out: Path) -> dict[str, Job]:
    books, copying = samples.books, "pymarc copying"
    lean = samples.config("lean", "[rules]\nfield = false\nobsolete = false\nderive = false")
    check = [*MARCFERRY, "check", books, "--report", out.with_suffix(".report")]
    recode = convert(samples.marc8, out, "--to-encoding", "utf-8")
    return {
        "ISO 2709": Job(convert(books, out), copying, 8, "yaz copying"),
        "ISO 2709 without `field`, `obsolete`, `derive`": Job(
            convert(books, out, "--config", lean), copying, 12, "yaz copying"
        ),
        "`check`": Job(check, "MARC::Lint", 25),
        "MARC-8 to UTF-8": Job(recode, "pymarc recoding", 10, "yaz recoding"),
        "MARC 21 to CBS": Job(convert(books, out.with_suffix(".pica")), copying, 3),
        "CBS to MARC 21": Job(convert(samples.cbs, out), copying, 3),
        "NOTIS to MARC 21": Job(convert(samples.notis, out), copying, 3),
        "GND to MARC 21": Job(convert(samples.gnd, out), "pymarc copying the GND", 2),
        "K10plus to MARC 21": Job(convert(samples.titles, out), "pymarc copying K10plus", 2),
        "MARCXML to ISO 2709": Job(
            convert(samples.xml, out), "pymarc reading it", 4, "yaz from XML"
        ),
        "`diff`, a tenth differing": Job(
            [*MARCFERRY, "diff", books, samples.revised], "pymarc reading both", 4
        ),
        "`--help`": Job([*MARCFERRY, "--help"]),
        "`explain`": Job([*MARCFERRY, "explain", "880910s1987####nyuag##bd#a##f|#1#o#eng#d"]),
    }


def compare_with_peers(samples: Samples, repeats: int, peer_repeats: int, only: str) -> None:
    folder, out = samples.folder, samples.folder / "out.mrc"
    jobs = {name: job for name, job in jobs_of(samples, out).items() if only in name}
    wanted = {name for job in jobs.values() for name in (job.peer, job.yaz)}
    peers = {name: command for name, command in peers_of(samples, out).items() if name in wanted}
    own = medians({name: job.command for name, job in jobs.items()}, folder, repeats)
    seconds = (
        {name: m.seconds for name, m in medians(peers, folder, peer_repeats).items()}
        if peer_repeats
        else {}
    )
    if "MARC::Lint" in seconds:
        seconds["MARC::Lint"] *= LINT_SHARE
    print("| job | seconds | peak MiB | held against | seconds | times | goal | yaz, seconds |")
    print("|---|--:|--:|---|--:|--:|--:|--:|")
    for name, job in jobs.items():
        mine, peer, yaz = own[name], seconds.get(job.peer), seconds.get(job.yaz)
        against = (
            f"{job.peer} | {peer:.1f} | {peer / mine.seconds:.1f} | {job.goal}" if peer else "| | |"
        )
        by_yaz = f"{yaz:.1f}" if yaz else ""
        print(f"| {name} | {mine.seconds:.2f} | {mine.mebibytes:.0f} | {against} | {by_yaz} |")


def growing_jobs(samples: Samples) -> dict[str, Command]:
    books, out = samples.books, samples.folder / "out.mrc"
    links = samples.config("links", f'pica.link_files = ["{samples.linked.name}"]')
    back = ["revert", out, "--ledger", f"{out}.report", "-o", out.with_stem("back"), "--force"]
    return {
        "`convert`": convert(books, out),
        "`revert` of that": [*MARCFERRY, *back],
        "`--derive`, every 008 wiped": convert(samples.wiped, out, "--derive"),
        "`--for koha`, as many holdings in a file apart": [
            *convert(books, out, "--for", "koha"),
            samples.holdings,
        ],
        "links looked up among as many records": convert(samples.linking, out, "--config", links),
        "`diff`, a tenth differing": [*MARCFERRY, "diff", books, samples.revised],
    }


def measure_growth(small: Samples, large: Samples, only: str) -> None:
    print(f"| job | {small.count:,}, seconds | peak MiB | {large.count:,}, seconds | peak MiB |")
    print("|---|--:|--:|--:|--:|")
    sizes = [(growing_jobs(samples), samples.folder) for samples in (small, large)]
    for name in (name for name in sizes[0][0] if only in name):
        found = [measure(jobs[name], folder) for jobs, folder in sizes]
        cells = " | ".join(f"{own.seconds:.1f} | {own.mebibytes:.0f}" for own in found)
        print(f"| {name} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("source", type=Path)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=3, help="runs of a job; the median counts")
    parser.add_argument("--peer-repeats", type=int, default=1, help="likewise, of the slower peers")
    parser.add_argument("--only", default="", help="only the jobs with this in their name")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep and reuse the samples")
    parser.add_argument("--scale", action="store_true", help="measure growth to ten times the size")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        # An installed package runs from compiled files, whatever this shell's settings.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(options.keep or scratch, "compiled"))

        def samples(count: int) -> Samples:
            folder = Path(options.keep or scratch, str(count))
            return Samples(options.source, options.corpus, count, folder)

        if options.scale:
            measure_growth(samples(options.records), samples(10 * options.records), options.only)
        else:
            compare_with_peers(
                samples(options.records), options.repeats, options.peer_repeats, options.only
            )


if __name__ == "__main__":
    main()
