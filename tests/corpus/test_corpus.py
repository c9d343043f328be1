"""The product on real files."""

import csv
import gzip
import os
import shlex
import subprocess
import sys
import unicodedata
from pathlib import Path

import pytest

from marcferry.convert import check_file, convert_file, diff_files, revert_file, roundtrip_file

from support import (
    COMMAND,
    CORPUS,
    SHARED,
    needs_shared,
    needs_yaz,
    records_in,
    saved,
    summary_json,
    through,
)

pytestmark = needs_shared
MARC = CORPUS / "marc"
AUTHORITIES = MARC / "stripes-testing/100_MARC_authority_records.mrc"
INVENTORY = (
    list(csv.DictReader((MARC / "INVENTORY.tsv").read_text("utf-8").splitlines(), delimiter="\t"))
    if MARC.is_dir()
    else []
)
# Directories with fewer tags than fields, and a file that ends inside a record.
BEYOND_REPAIR = {
    "Catmandu-MARC/bu_bibs.mrc": 8,
    "marc4j/008008027.mrc": 1,
    "marc4j/pride-and-prejudice-with-many-errors.mrc": 17,
}  # those are UNIMARC


@pytest.mark.parametrize("entry", INVENTORY, ids=lambda entry: entry["file"])
def test_every_record_is_read_and_survives_pica(entry):
    with roundtrip_file(MARC / entry["file"], via="pica") as result:
        assert (result.unexplained, result.rejected) == (0, BEYOND_REPAIR.get(entry["file"], 0))
        assert result.identical + result.explained + result.rejected == int(entry["records"])
        assert not [found for found in result if found.field.isdigit() and found.field >= "010"]


@pytest.mark.parametrize("topic", ["all", "copies", "loading", "pica", "review"])
def test_the_worked_examples(topic):
    environment = os.environ | {"MARCFERRY": shlex.join(COMMAND)}
    done = subprocess.run(
        [sys.executable, SHARED / "cases/run.py", topic], env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stdout


def test_every_pica_file_is_read():
    invalid = {"invalid.dat": 1, "DUMP.dat.gz": 1}
    for path in CORPUS.glob("pica/*/*"):
        if path.parent.name != "pica-data-js":  # a list of parser tests, not of records
            assert len(through(path.read_bytes(), "pica-json").rejections) == invalid.get(
                path.name, 0
            ), path
    ada = {
        path.suffix: through(path.read_bytes(), "pica").output
        for path in CORPUS.glob("pica/*/ada.*")
    }
    # That file has lost the record's occurrences, and is the same in all else.
    assert ada.pop(".xml") == ada[".plain"].replace(b"A/03 ", b"A ")
    assert (len(ada), len(set(ada.values()))) == (5, 1)
    assert (
        through((CORPUS / "pica/qa-catalogue/picaplus-sample.txt").read_bytes(), "pica").written
        == 373
    )
    assert (
        gzip.decompress((CORPUS / "pica/pica-rs/math.dat.gz").read_bytes())
        == through((CORPUS / "pica/pica-rs/math.dat.gz").read_bytes(), "pica-normalized").output
    )


def test_notis_holdings_come_out_with_a_clean_008():
    records = through((MARC / "solrmarc-sw/summaryHld_1-1000.mrc").read_bytes()).records
    texts = [line[4:] for record in records for line in record if line.startswith("008")]
    assert [(len(text), "?" in text) for text in texts] == [(32, False)] * 49


def test_audit_and_revert():
    source = MARC / "solrmarc/uva_001_2000.mrc"
    convert_file(source, "out.mrc")
    revert_file("out.mrc", "back.mrc", ledger="out.mrc.report")
    assert Path("back.mrc").read_bytes() == source.read_bytes()
    with diff_files(source, "out.mrc", ledger="out.mrc.report") as audit:
        assert audit.unexplained == 0
    saved("out.mrc", Path("out.mrc").read_bytes().replace(b"History", b"Histery", 1))
    with diff_files(source, "out.mrc", ledger="out.mrc.report") as audit:
        assert audit.unexplained == 1


COPIES = sorted(
    path.name for path in CORPUS.glob("copies/*") if path.suffix not in (".tsv", ".csv")
)


@pytest.mark.parametrize("name", COPIES)
def test_a_run_that_moves_copies_passes_the_audit_and_reverts(name):
    """Each file goes to one target, unless more examples are asked for."""
    source, targets = CORPUS / "copies" / name, ["koha", "evergreen", "folio"]
    if "MARCFERRY_EXAMPLES" not in os.environ:
        targets = [targets[COPIES.index(name) % 3]]
    for target in targets:
        summary = convert_file(source, f"{target}.xml", target=target)
        with diff_files(source, f"{target}.xml", ledger=summary.report, brief=True) as audit:
            assert [str(found) for found in audit] == []
        back = revert_file(f"{target}.xml", f"{target}-back.xml", ledger=summary.report)
        assert "revert.conflict" not in summary_json(back.report)["rules"]
        with diff_files(source, f"{target}-back.xml") as comparison:
            assert [str(found) for found in comparison if not found.rule] == []


def advice(source):
    check_file(source, report="report")
    return {(b["kind"], b["position"]): b["advice"] for b in summary_json("report")["blanks"]}


def test_advice():
    assert advice(AUTHORITIES)["authority", "39"] == "keep"
    [guam] = MARC.glob("*/West__guam*")
    blanked = []
    for raw in map(bytearray, guam.read_bytes().split(b"\x1d")[:-1]):
        entry = next(at for at in range(24, len(raw), 12) if raw[at : at + 3] == b"008")
        start = int(raw[12:17]) + int(raw[entry + 7 : entry + 12])
        raw[start + 28] = raw[start + 39] = ord(" ")
        blanked.append(raw + b"\x1d")
    found = advice(saved("guam.mrc", b"".join(blanked)))
    assert {found[kind, at] for kind in ("books", "maps", "continuing") for at in ("28", "39")} == {
        "clear"
    }


@pytest.mark.parametrize("name", ["nist_gcr", "nbs_monograph"])
def test_gpo_files_in_both_encodings_are_the_same(name):
    with diff_files(
        *(MARC / f"cataloging-records/{name}_{e}.mrc" for e in ("marc8", "utf8"))
    ) as result:
        assert [str(found) for found in result] == []


@needs_yaz
@pytest.mark.parametrize(
    "name", ["Evergreen/lul_fre_100.mrc", "marc4j/brkrtest.mrc", "solrmarc/uva_001_2000.mrc"]
)
def test_marc8_agrees_with_yaz(name):
    def text(data):
        lines = [line for record in records_in(data) for line in record[1:] if line >= "010"]
        # yaz writes one double-width mark where MARC-8 has two halves.
        halves = str.maketrans("\ufe20\ufe22", "\u0361\u0360", "\ufe21\ufe23")
        return [unicodedata.normalize("NFC", line.translate(halves)) for line in lines]

    command = ["yaz-marcdump", "-o", "marc", "-f", "marc8", "-t", "utf8", MARC / name]
    theirs = subprocess.run(command, capture_output=True, check=True).stdout
    assert text(through((MARC / name).read_bytes(), to_encoding="utf-8").output) == text(theirs)
