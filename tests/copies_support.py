"""Records with copies, and a run on them."""

import csv
from pathlib import Path
from typing import NamedTuple

from marcferry.convert import Summary, convert_file, diff_files, revert_file

from support import HOLDINGS, HOLDINGS_008, book, changes_csv, iso, records_in, saved, summary_json

TITLE = "245 00$aTides."


def symphony(barcode, library="MAIN", more="", call_number="VK600 .T5", tag="949"):
    return f"{tag} ##$a{call_number}$wLC$i{barcode}$lSTACKS$m{library}$tBOOK{more}"


def title(number, *lines):
    return book(number, TITLE, *lines)


def holdings(number, title_number, *lines, leader=HOLDINGS):
    link = [f"004 {title_number}"] if title_number else []
    return iso(leader, f"001 {number}", *link, f"008 {HOLDINGS_008}", *lines)


class Carried(NamedTuple):
    summary: Summary
    records: list

    def fields(self, tag):
        """Those of each record that has any."""
        found = ([line[4:] for line in record if line[:3] == tag] for record in self.records)
        return [own for own in found if own]

    def copies(self, *columns):
        with (self.summary.report / "copies.csv").open(encoding="utf-8-sig", newline="") as file:
            return [tuple(row[name] for name in columns) for row in csv.DictReader(file)]

    def rows(self, rule):
        rows = changes_csv(self.summary.report)
        return [(row["id"], row["before"]) for row in rows if row["rule"] == rule]

    @property
    def counts(self):
        copies = summary_json(self.summary.report)["copies"]
        return tuple(copies[name] for name in ("read", "carried", "skipped", "left"))

    def warns(self, *words):
        return sum(all(word in each for word in words) for each in self.summary.warnings)

    def proves_and_reverts(self):
        with diff_files("in.mrc", "out.mrc", ledger=self.summary.report) as audit:
            assert audit.unexplained == 0
        revert_file("out.mrc", "back.mrc", ledger=self.summary.report, force=True)
        return Path("back.mrc").read_bytes() == Path("in.mrc").read_bytes()


def carry(data, target="koha", config="", **options):
    if config:
        options["config"] = saved("site.toml", config)
    summary = convert_file(saved("in.mrc", data), "out.mrc", target=target, force=True, **options)
    assert summary.copies_read == (
        summary.copies_carried + summary.copies_skipped + summary.copies_left
    )
    return Carried(summary, records_in(Path("out.mrc").read_bytes()))
