#!/usr/bin/env python3
"""How many of MARC::Lint's faults in tags, indicators, subfields and repeatability we report.

    python3 scripts/lint_figures.py FOLDER

FOLDER has an INVENTORY.tsv with the columns `file` and `format`. Lint knows only bibliographic
records. Both programs are given each one as marcferry writes it in ISO 2709. A fault counts as
reported if a `field.*` or `obsolete.*` row is about the same field and the same part of it.
"""

import csv
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from marcferry.convert import convert_file
from marcferry.mappings.changes import Change, Journal
from marcferry.mappings.decisions import Decisions
from marcferry.mappings.errors import MarcferryError
from marcferry.mappings.marc21.record import Record, subfield, subfields
from marcferry.mappings.rules.screen import Checks
from marcferry.mappings.site import Site

LINT = r"""
use MARC::File::USMARC; use MARC::Lint;
my ($lint, $number) = (MARC::Lint->new, 0); local $/ = "\x1d"; binmode STDOUT, ":utf8";
while (my $raw = <STDIN>) {
    my @said = eval { $lint->check_record(MARC::File::USMARC->decode($raw)); $lint->warnings };
    print "$number $_\n" for map { s/[\r\n]/ /gr } @said;
    $number++;
}
"""
FAULT = re.compile(
    r"(?P<number>\d+) (?P<tag>...): (?P<fault>Indicator (?P<indicator>[12]) must be .*"
    r"|Subfield _(?P<code>.) is not (?:allowed|repeatable)|Field is not repeatable"
    r"|Only one 1XX|No 245|No subfield 6|Must have a subfield _a|Subfields are not allowed.*)"
)
WHOLE_FIELD_RULES = ("field.repeated", "field.no-title", "field.unpaired")


def records_of(path: Path) -> Iterator[bytes]:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "records.mrc")
        try:
            convert_file(path, output, jobs=1)
        except MarcferryError:
            return
        written = output.read_bytes() if output.exists() else b""
    yield from (raw + b"\x1d" for raw in written.split(b"\x1d")[:-1] if raw[6] not in b"quvwxyz")


def parsed(raw: bytes) -> Record:
    base = int(raw[12:17])
    entries = [raw[at : at + 12] for at in range(24, base - 1, 12)]
    tagline = "".join(entry[:3].decode("latin-1") + "\x1e" for entry in entries)
    data = [raw[base + int(entry[7:]) :][: int(entry[3:7]) - 1] for entry in entries]
    encoding = "utf-8" if raw[9:10] == b"a" else "marc-8"
    return Record(raw[:24].decode("latin-1"), tagline, data, encoding)


def answers(row: Change, fault: re.Match[str]) -> bool:
    tag = subfield(row.before, "6")[:3] if row.field == "880" else row.field
    if fault["tag"] == "1XX":
        return row.rule == "field.main-entries"
    if fault["tag"] not in (tag, row.field):
        return False
    is_obsolete = row.rule.startswith("obsolete.")
    if fault["indicator"]:
        element = ("First indicator", "Second indicator")[int(fault["indicator"]) - 1]
        return is_obsolete or row.element in (element, "Indicators")
    if code := fault["code"]:
        if is_obsolete or row.rule == "field.odd-code":
            return code in dict(subfields(row.before))
        return row.element == f"Subfield ${code}"
    return row.rule in WHOLE_FIELD_RULES


def main(folder: Path) -> None:
    inventory = (folder / "INVENTORY.tsv").read_text(encoding="utf-8").splitlines()
    records = [
        raw
        for entry in csv.DictReader(inventory, delimiter="\t")
        if entry["format"].startswith(("iso2709", "marcxml"))
        for raw in records_of(folder / entry["file"])
    ]
    said = subprocess.run(
        ["perl", "-e", LINT], input=b"".join(records), capture_output=True, check=True
    ).stdout.decode("utf-8", "replace")
    faults = [fault for line in said.split("\n") if (fault := FAULT.match(line))]
    checks, missed = Checks(Site(), Decisions()), Counter()
    for fault in faults:
        journal = Journal(stage="clean")
        checks.run(parsed(records[int(fault["number"])]), journal)
        if not any(answers(row, fault) for row in journal.changes):
            missed[f"{fault['tag']}: {fault['fault']}"] += 1
    reported = len(faults) - missed.total()
    print(f"{len(records):,} records, {len(faults):,} faults, {reported:,} reported. The rest:")
    for fault, count in missed.most_common():
        print(f"{count:>7,}  {fault}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
