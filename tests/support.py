"""Helpers for tests. ISO 2709 is built and read here without the code under test."""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pytest
from click.testing import CliRunner

from marcferry.convert.cli.group import marcferry as command_line
from marcferry.convert.formats import format_named
from marcferry.convert.formats.base import Reading
from marcferry.convert.pipeline.chunks import Inputs
from marcferry.convert.pipeline.engine import Engine
from marcferry.convert.pipeline.routes import Settings
from marcferry.convert.settings.config import parse_config
from marcferry.mappings.catalogue import rules
from marcferry.mappings.rules.fixed.blanks import clearing_of

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared"
CORPUS = SHARED / "corpus"
COMMAND = [sys.executable, "-m", "marcferry.convert.cli"]

BOOK = "LDR 00000nam#a2200000#a#4500"
SERIAL = "LDR 00000nas#a2200000#a#4500"
MAP = "LDR 00000nem#a2200000#a#4500"
AUTHORITY = "LDR 00000nz##a2200000n##4500"
HOLDINGS = "LDR 00000ny##a22000004n#4500"
BOOK_008 = "990104s1998####nyu###########000#0#eng#d"
SERIAL_008 = "990104c19759999nyuqr#p#######0###a0eng#d"
MAP_008 = "990104s1987####nyuag##bd#a##f##1###eng#d"
AUTHORITY_008 = "930225nn#acannaabn###########a#aaa#####d"
HOLDINGS_008 = "9102144p####8###1001aaeng0960722"

needs_shared = pytest.mark.skipif(
    not CORPUS.is_dir(), reason="the corpus and published tables are not in ../shared"
)


def needs(available, what):
    """Skip without an outside program, except in CI, which installs them all."""
    return pytest.mark.skipif(not available and not os.environ.get("CI"), reason=f"needs {what}")


NODE_MODULES = ROOT / ".ci" / "node_modules"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_yaz = needs(shutil.which("yaz-marcdump"), "yaz-marcdump")
needs_chromium = needs(CHROMIUM, "chromium")
needs_pica_data = needs(
    shutil.which("node") and (NODE_MODULES / "pica-data").is_dir(), "node and npm's pica-data"
)
needs_posix = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux signals and limits")


def put(text, position, value):
    return text[:position] + value + text[position + len(value) :]


def assemble(leader, fields):
    """ISO 2709 from a Leader and pairs of tag and bytes."""
    directory = body = b""
    for tag, data in fields:
        directory += b"%s%04d%05d" % (tag.encode(), len(data) + 1, len(body))
        body += data + b"\x1e"
    base = 25 + len(directory)
    head = f"{base + len(body) + 1:05}{leader[5:12]}{base:05}{leader[17:]}"
    return head.encode() + directory + b"\x1e" + body + b"\x1d"


def iso(leader, *lines, encoding="utf-8"):
    """ISO 2709 from lines such as `245 10$aTitle`, with # for a blank."""
    fields = []
    for line in lines:
        tag, text = line[:3], line[4:]
        blanks = len(text) if tag < "010" else 2
        text = text[:blanks].replace("#", " ") + text[blanks:]
        fields.append((tag, text.replace("$", "\x1f").encode(encoding)))
    return assemble(leader[4:].replace("#", " "), fields)


def book(record_id="b1", *lines, text_008=BOOK_008, leader=BOOK, encoding="utf-8"):
    fields = lines or ["245 00$aA title."]
    return iso(leader, f"001 {record_id}", f"008 {text_008}", *fields, encoding=encoding)


def records_in(data, encoding="utf-8"):
    """Each record of an ISO 2709 file as lines, with zeros for its lengths."""
    records = []
    for raw in data.split(b"\x1d")[:-1]:
        assert int(raw[:5]) == len(raw) + 1
        base, leader = int(raw[12:17]), raw[:24].decode().replace(" ", "#")
        lines = [f"LDR 00000{leader[5:12]}00000{leader[17:]}"]
        for at in range(24, base - 1, 12):
            tag, start = raw[at : at + 3].decode(), base + int(raw[at + 7 : at + 12])
            text = raw[start : start + int(raw[at + 3 : at + 7]) - 1].decode(encoding)
            blanks = len(text) if tag < "010" else 2
            text = text[:blanks].replace(" ", "#") + text[blanks:]
            lines.append(f"{tag} {text}".replace("\x1f", "$"))
        records.append(lines)
    return records


class Outcome(NamedTuple):
    output: bytes
    changes: list
    rejections: list
    written: int
    notes: list
    format: str

    @property
    def records(self):
        return records_in(self.output)

    @property
    def lines(self):
        return self.output.decode().split("\n")

    def field(self, tag):
        [record] = self.records
        return next(line[4:] for line in record if line.startswith(tag))

    def rows(self, rule=""):
        """Position, before, after and status, with # for a blank."""
        return [
            (c.position, c.before.replace(" ", "#"), c.after.replace(" ", "#"), c.status)
            for c in self.changes
            if c.rule.startswith(rule)
        ]

    @property
    def rules(self):
        return [change.rule for change in self.changes]

    @property
    def cause(self):
        [rejection] = self.rejections
        return rejection.cause


def through(data, to="marc", *, source=None, config="", clear=(), off=(), **settings):
    """Run bytes or text through the pipeline, without the cost of writing a report."""
    site = parse_config(config, "site.toml")
    site = replace(site, clearings=site.clearings + clearing_of(clear))
    silenced = {name: False for name in rules() if name.partition(".")[0] in off}
    site = replace(site, switches={**silenced, **site.switches})
    target = format_named(to)
    engine = Engine(Settings(site, target=to, separator=target.separator, **settings))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        inputs = Inputs([path], source, Reading(site, settings.get("encoding")))
        batches = [engine.run(chunk, hold_ends=False) for chunk in inputs.chunks()]
    changes = [list(batch.edits)[edit] for batch in batches for edit in batch.steps[3::4]]
    rejections = [rejection for batch in batches for rejection in batch.rejections]
    assert not [found.cause for found in rejections if "unexpected fault" in found.cause]
    written = sum(batch.written for batch in batches)
    assert written + len(rejections) == inputs.read[0].records
    return Outcome(
        target.opening + target.separator.join(b.output for b in batches) + target.closing,
        changes,
        rejections,
        written,
        inputs.notes,
        inputs.read[0].format,
    )


def without_checks(*arguments, **options):
    """For records that are too bare to pass the checks on the whole record."""
    return through(*arguments, off=("field", "obsolete", "derive"), **options)


def run(*arguments, stdin=None):
    """Run the command line in this process."""
    arguments = [str(argument) for argument in arguments]
    result = CliRunner().invoke(command_line, arguments, input=stdin, catch_exceptions=False)
    assert "unexpected fault" not in result.stderr
    return result


def saved(name, content):
    path = Path(name)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def changes_csv(report):
    with Path(report, "changes.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def summary_json(report):
    return json.loads(Path(report, "summary.json").read_text(encoding="utf-8"))


def pica_data(text, form):
    """Parse with npm's pica-data, which raises on any fault."""
    script = """
        import { parsePica } from "pica-data"; import fs from "fs";
        const options = { format: process.argv[1], error: true };
        const records = parsePica(fs.readFileSync(0, "utf8"), options);
        console.log(JSON.stringify(records.filter((record) => record.length)));
    """
    command = ["node", "--input-type=module", "-e", script, form]
    done = subprocess.run(command, input=text, capture_output=True, cwd=NODE_MODULES.parent)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)
