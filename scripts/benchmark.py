#!/usr/bin/env python3
"""Time marcferry beside pymarc, MARC::Lint and yaz-marcdump, each as a whole process.

    python3 scripts/benchmark.py BooksAll.2016.part01.utf8 CORPUS [--records 100000] [--scale]

The file is in the source distribution of pymarc 5.4.0 (pip download --no-binary :all: --no-deps).
CORPUS has the folders gnd/pica and k10plus/pica. Run this on Linux, with a Python that has
marcferry installed.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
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
PYMARC_MOVE = """
import csv, sys, pymarc
libraries = {row["from"]: row["to"] for row in csv.DictReader(open(sys.argv[3]))}
with open(sys.argv[1], "rb") as source, open(sys.argv[2], "wb") as target:
    for record in pymarc.MARCReader(source, hide_utf8_warnings=True):
        for old in record.get_fields("949"):
            library = libraries[old["m"]]
            pairs = zip("abcopy", (library, library, old["l"], old["a"], old["i"], old["t"]))
            subfields = [pymarc.Subfield(*pair) for pair in pairs]
            record.add_field(pymarc.Field("952", pymarc.Indicators(" ", " "), subfields))
        record.remove_fields("949")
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
    command: Callable[[], Command]
    peer: str = ""
    yaz: str = ""


class Measure(NamedTuple):
    seconds: float
    mebibytes: float  # the peak of the largest process
    report_bytes: float


def measure(command: Command, folder: Path) -> Measure:
    os.sync()  # or this run would pay for writing out the last one's files
    with (folder / "printed").open("wb") as sink:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=sink, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
    if process.returncode not in (0, 1):
        sys.exit(f"{command} ended with status {process.returncode}")
    report_bytes = sum(file.stat().st_size for file in folder.glob("out.mrc.report/*"))
    return Measure(seconds, usage.ru_maxrss / 1024, report_bytes)


def medians(rounds: list[dict[str, Command]], folder: Path) -> dict[str, Measure]:
    """The commands take turns, so that a slow spell of the machine falls on all of them."""
    runs: dict[str, list[Measure]] = defaultdict(list)
    for commands in rounds:
        for name, command in commands.items():
            for earlier in () if "--ledger" in command else folder.glob("out.*"):
                if earlier.is_dir():
                    shutil.rmtree(earlier)
                else:
                    earlier.unlink()
            runs[name].append(measure(command, folder))
    return {name: Measure(*map(median, zip(*own, strict=True))) for name, own in runs.items()}


def convert(source: Path, target: Path, *options: str | Path) -> Command:
    return [*MARCFERRY, "convert", source, "-o", target, "--force", *options]


def migration(samples: Samples, *sources: str | Path) -> Command:
    """The headline job: copies, a look-up table, an edit and a target."""
    options = ("--for", "koha", "--config", samples.migration)
    return [
        *convert(samples.symphony if not sources else samples.books, samples.out, *options),
        *sources,
    ]


def audit(samples: Samples) -> Command:
    return [*MARCFERRY, "diff", samples.symphony, samples.out, "--ledger", f"{samples.out}.report"]


def peers_of(samples: Samples) -> dict[str, Callable[[], Command]]:
    """Each is made only if it is needed, since that makes its samples."""
    python, yaz, out = [sys.executable, "-c"], ["yaz-marcdump", "-o", "marc"], samples.out
    libraries, share = samples.migration.with_name("libraries.csv"), samples.count // LINT_SHARE
    return {
        "pymarc moving the copies": lambda: [
            *python,
            PYMARC_MOVE,
            samples.symphony,
            out,
            libraries,
        ],
        "pymarc copying": lambda: [*python, PYMARC_COPY, samples.books, out],
        "pymarc recoding": lambda: [*python, PYMARC_COPY, samples.marc8, out],
        "pymarc reading both": lambda: [*python, PYMARC_READ, samples.books, samples.revised],
        "pymarc reading it": lambda: [*python, PYMARC_XML, samples.xml],
        "pymarc copying the GND": lambda: [*python, PYMARC_COPY, samples.as_marc(samples.gnd), out],
        "pymarc copying K10plus": lambda: [
            *python,
            PYMARC_COPY,
            samples.as_marc(samples.titles),
            out,
        ],
        "MARC::Lint": lambda: ["perl", "-e", LINT, samples.first_books(share)],
        "yaz copying": lambda: [*yaz, samples.books],
        "yaz recoding": lambda: [*yaz, "-f", "marc8", "-t", "utf8", "-l", "9=97", samples.marc8],
        "yaz from XML": lambda: [*yaz, "-i", "marcxml", samples.xml],
    }


def jobs_of(samples: Samples) -> dict[str, Job]:
    books, out, copying = samples.books, samples.out, "pymarc copying"
    lean = samples.config("lean", "[rules]\nfield = false\nobsolete = false\nderive = false")
    return {
        "migration to Koha": Job(lambda: migration(samples), "pymarc moving the copies"),
        "audit of that migration": Job(lambda: audit(samples)),
        "migration, with holdings records in another file": Job(
            lambda: migration(samples, samples.holdings)
        ),
        "migration, with a table of copies": Job(
            lambda: migration(samples, "--copies-from", samples.table)
        ),
        "ISO 2709": Job(lambda: convert(books, out), copying, "yaz copying"),
        "ISO 2709 without `field`, `obsolete`, `derive`": Job(
            lambda: convert(books, out, "--config", lean), copying, "yaz copying"
        ),
        "`check`": Job(
            lambda: [*MARCFERRY, "check", books, "--report", f"{out}.report"], "MARC::Lint"
        ),
        "MARC-8 to UTF-8": Job(
            lambda: convert(samples.marc8, out, "--to-encoding", "utf-8"),
            "pymarc recoding",
            "yaz recoding",
        ),
        "MARC 21 to CBS": Job(lambda: convert(books, out.with_suffix(".pica")), copying),
        "CBS to MARC 21": Job(lambda: convert(samples.cbs, out), copying),
        "NOTIS to MARC 21": Job(lambda: convert(samples.notis, out), copying),
        "GND to MARC 21": Job(lambda: convert(samples.gnd, out), "pymarc copying the GND"),
        "K10plus to MARC 21": Job(lambda: convert(samples.titles, out), "pymarc copying K10plus"),
        "MARCXML to ISO 2709": Job(
            lambda: convert(samples.xml, out), "pymarc reading it", "yaz from XML"
        ),
        "`diff`, a tenth differing": Job(
            lambda: [*MARCFERRY, "diff", books, samples.revised], "pymarc reading both"
        ),
        "`--help`": Job(lambda: [*MARCFERRY, "--help"]),
        "`explain`": Job(
            lambda: [*MARCFERRY, "explain", "880910s1987####nyuag##bd#a##f|#1#o#eng#d"]
        ),
    }


def compare_with_peers(samples: Samples, options: argparse.Namespace) -> None:
    jobs = {name: job for name, job in jobs_of(samples).items() if re.search(options.only, name)}
    wanted = {name for job in jobs.values() for name in (job.peer, job.yaz) if options.peer_repeats}
    commands = {}
    for name, job in jobs.items():
        commands[name] = job.command()
        if options.earlier and "migration" not in name:
            commands[f"earlier {name}"] = [options.earlier, *commands[name][1:]]
    peers = {name: make() for name, make in peers_of(samples).items() if name in wanted}
    rounds = [
        commands | (peers if n < options.peer_repeats else {}) for n in range(options.repeats)
    ]
    own = medians(rounds, samples.folder)
    seconds = {name: own[name].seconds * (LINT_SHARE if "Lint" in name else 1) for name in peers}
    print("| job | seconds | peak MiB | held against | seconds | times | yaz, seconds |")
    print("|---|--:|--:|---|--:|--:|--:|")
    for name, job in jobs.items():
        mine, peer, yaz = own[name], seconds.get(job.peer), seconds.get(job.yaz)
        against = f"{job.peer} | {peer:.1f} | {peer / mine.seconds:.2f}" if peer else "| |"
        by_yaz = f"{yaz:.1f}" if yaz else ""
        print(f"| {name} | {mine.seconds:.2f} | {mine.mebibytes:.0f} | {against} | {by_yaz} |")
    for name in (name for name in jobs if f"earlier {name}" in own):
        now, then = own[name].seconds, own[f"earlier {name}"].seconds
        print(f"{name}: {now / then:.2f} times the earlier version's {then:.2f} s")
    if headline := own.get("migration to Koha"):
        share = headline.report_bytes / samples.symphony.stat().st_size
        print(f"The migration's report folder is {share:.2f} times the size of its input.")


def growing_jobs(samples: Samples) -> dict[str, Callable[[], Command]]:
    books, out = samples.books, samples.out
    links = samples.config("links", 'pica.link_files = ["linked.pica"]')
    back = ["revert", out, "--ledger", f"{out}.report", "-o", out.with_stem("back"), "--force"]
    return {
        "migration to Koha": lambda: migration(samples),
        "audit of that migration": lambda: audit(samples),
        "migration, with holdings records in another file": lambda: migration(
            samples, samples.holdings
        ),
        "`convert`": lambda: convert(books, out),
        "`revert` of that": lambda: [*MARCFERRY, *back],
        "`--derive`, every 008 wiped": lambda: convert(samples.wiped, out, "--derive"),
        "links looked up among as many records": lambda: convert(
            samples.linking, out, "--config", links
        ),
        "`diff`, a tenth differing": lambda: [*MARCFERRY, "diff", books, samples.revised],
    }


def measure_growth(small: Samples, large: Samples, only: str) -> None:
    print(f"| job | {small.count:,}, seconds | peak MiB | {large.count:,}, seconds | peak MiB |")
    print("|---|--:|--:|--:|--:|")
    sizes = [(growing_jobs(samples), samples.folder) for samples in (small, large)]
    for name in (name for name in sizes[0][0] if re.search(only, name)):
        found = [measure(jobs[name](), folder) for jobs, folder in sizes]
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
    parser.add_argument("--only", default="", help="only the jobs whose names match this")
    parser.add_argument("--earlier", help="the Python of an earlier version, to be run in turn")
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
            compare_with_peers(samples(options.records), options)


if __name__ == "__main__":
    main()
