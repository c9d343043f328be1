"""What an audit must not pass, and what it must not fail."""

import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from marcferry.convert import convert_file, diff_files, revert_file
from marcferry.convert.pipeline import chunks
from marcferry.mappings.marc21.field_list import FieldList

from support import BOOK, BOOK_008, FIXTURES, book, put, run, saved

OLD = put(BOOK_008, 39, "b")
BOOKS = [book(f"b{n}", f"245 00$aTitle {n}.", text_008=OLD) for n in range(5)]


def unexplained(before, after, ledger="report", **options):
    with diff_files(before, after, ledger=ledger, **options) as audit:
        found = [(each.kind, each.id) for each in audit if not each.rule]
        assert bool(found) == bool(audit.unexplained)
        return found


def converted(data, output="out.mrc", **options):
    convert_file(saved("in.mrc", data), output, report="report", **options)
    return Path(output)


def written_records():
    return [raw + b"\x1d" for raw in Path("out.mrc").read_bytes().split(b"\x1d")[:-1]]


@pytest.mark.parametrize(
    ("pattern", "instead"), [(r"(?s)101@.*", ""), (r"\$aA 1", "$aB 2")], ids=["gone", "changed"]
)
def test_a_record_that_the_run_made_is_read(pattern, instead):
    source = book("b1", "245 00$aTides.", "924 0#$a999001$bDE-Zz1$gA 1")
    output = converted(source, "out.pica", profile="k10plus")
    assert unexplained("in.mrc", output) == []
    saved(output, re.sub(pattern, instead, output.read_text("utf-8")))
    assert unexplained("in.mrc", output)


def test_the_output_is_not_its_own_input():
    converted(BOOKS[0])
    found = unexplained("out.mrc", "out.mrc")
    assert found == [("wrong file", ""), ("row that does not fit", "b0")]


def test_a_change_to_both_sides_is_found_by_the_checksum():
    converted(BOOKS[0])
    for name in ("in.mrc", "out.mrc"):
        saved(name, Path(name).read_bytes().replace(b"Title", b"Tithe"))
    assert unexplained("in.mrc", "out.mrc") == [("wrong file", "")]


@pytest.mark.parametrize("jobs", [1, 2])
def test_only_the_record_that_is_out_of_step_is_named(jobs, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 1)
    converted(b"".join(BOOKS))
    first, second, *rest = written_records()
    short, swapped = saved("short", b"".join([second, *rest])), second + first + b"".join(rest)
    assert unexplained("in.mrc", short, jobs=jobs) == [("missing record", "b0")]
    assert unexplained("in.mrc", saved("swapped", swapped), jobs=jobs) == [("moved record", "b1")]
    found = unexplained(saved("less", b"".join(BOOKS[1:])), "out.mrc", jobs=jobs)
    assert found == [("wrong file", ""), ("added record", "b0")]


def test_the_parts_of_an_output_are_read_in_the_encoding_that_the_run_wrote():
    # One character of UTF-8 and one of MARC-8: only the records around it can say which it is.
    doubtful = book("x", "245 00$a\xc3\xa9 \xe2e", leader=put(BOOK, 13, "#"), encoding="latin-1")
    marc8 = book("m", "245 00$aCaf\xe2e", leader=put(BOOK, 13, "#"), encoding="latin-1")
    utf8 = book("u", "245 00$aCafé")
    config = saved("site.toml", '[[edit]]\nname = "m"\nmove = "245"\nto = "246"')
    source = marc8 * 13 + utf8 * 2 + doubtful + b"".join(BOOKS[:2])
    converted(source, "parts/out.mrc", split=3, config=config)
    assert unexplained("in.mrc", "parts") == []
    revert_file("parts", "back.mrc", ledger="report")
    assert Path("back.mrc").read_bytes() == source


def test_a_record_in_another_part_is_a_change():
    converted(b"".join(BOOKS), split=3)
    one, two = (Path(f"out-000{n}.mrc").read_bytes() for n in (1, 2))
    saved("out-0001.mrc", one + two[: len(BOOKS[0])])
    saved("out-0002.mrc", two[len(BOOKS[0]) :])
    assert unexplained("in.mrc", "out.mrc") == [("wrong file", "")] * 2


@pytest.mark.parametrize(
    ("source", "output", "again"),
    [
        ("marc-legacy.mrk", "out.mrc", "again.xml"),
        ("marc-legacy.mrk", "out.xml", "again.json"),
        ("k10plus-titles.pica", "out.pica.gz", "again.pica"),
        ("marc-legacy.mrk", "out.pica", "again.dat"),
    ],
)
def test_the_output_may_be_in_another_notation(source, output, again):
    convert_file(FIXTURES / source, output, report="report")
    convert_file(output, again)
    assert unexplained(FIXTURES / source, again) == []


@pytest.mark.parametrize("form", ["notis", "pica"])
def test_other_line_ends_are_no_change(form):
    convert_file(FIXTURES / "notis-catalogue.txt", "out", to_format=form, report="report")
    saved("out", Path("out").read_bytes().replace(b"\n", b"\r\n"))
    assert unexplained(FIXTURES / "notis-catalogue.txt", "out") == []


@pytest.mark.parametrize(("output", "end"), [("out.xml", b"</collection>"), ("out.json", b"]")])
def test_a_file_that_is_never_closed_fails(output, end):
    saved(output, converted(BOOKS[0], output).read_bytes().rpartition(end)[0])
    assert unexplained("in.mrc", output) == [("wrong file", "")]


def test_the_rejected_records_are_audited_too():
    converted(BOOKS[0] + BOOKS[1][:-30])
    assert unexplained("in.mrc", "out.mrc") == []
    saved("report/rejected.mrc", b"")
    assert unexplained("in.mrc", "out.mrc") == [("wrong file", "")]
    assert unexplained("in.mrc", "out.mrc", shutil.copy("report/ledger.sqlite", ".")) == []


def test_the_load_folder_beside_the_output_is_audited():
    converted(b"".join(BOOKS), "here/out.mrc", target="folio")
    shutil.copytree("here", "there")
    assert unexplained("in.mrc", "there/out.mrc") == unexplained("in.mrc", "there") == []
    files = list(Path("there/out.mrc.load").iterdir())
    for file in files:
        saved(file, file.read_bytes() + b"x")
    files[0].unlink()
    assert unexplained("in.mrc", "there/out.mrc") == [("wrong file", "")] * len(files)
    saved("here/out.mrc.load/stale.tsv", "")
    with diff_files("in.mrc", "here", ledger="report") as audit:
        assert ["stale.tsv" in warning for warning in audit.warnings] == [True]


def as_if_mapped_otherwise(version):
    """The ledger of a run whose mapping gave at once what a rule now gives."""
    converted(BOOKS[0])
    with closing(sqlite3.connect("report/ledger.sqlite")) as database, database:
        [[facts]] = database.execute("SELECT value FROM run WHERE key = 'summary'")
        facts = json.loads(facts) | ({"version": version} if version else {})
        database.execute("UPDATE run SET value = ? WHERE key = 'summary'", [json.dumps(facts)])
        database.execute("DELETE FROM steps")
    return lambda *options: run("diff", "in.mrc", "out.mrc", "--ledger", "report", *options)


def test_what_an_earlier_version_mapped_otherwise_is_listed_and_passes():
    audit = as_if_mapped_otherwise("0.1.0")
    assert audit().exit_code == 0
    assert "008/39 Cataloging source" in audit().stdout.partition("earlier marcferry")[2]
    assert "From an earlier version" in audit("--format", "html").stdout
    saved("out.mrc", Path("out.mrc").read_bytes() + b"\n")
    assert audit().exit_code == 1


def test_this_version_has_no_such_excuse():
    assert as_if_mapped_otherwise(None)().exit_code == 1


def test_a_brief_audit_counts_the_same_and_tells_its_progress(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 1)
    converted(b"".join([*BOOKS, book("new")]))
    told = []
    for options in ({}, {"brief": True, "progress": lambda records, _: told.append(records)}):
        with diff_files("in.mrc", "out.mrc", ledger="report", **options) as audit:
            assert (audit.identical, audit.by_rule) == (1, {"source.national-library": 5})
            assert len(list(audit)) == (0 if options else 5)
    assert told == [2, 4, 6]


def test_the_work_on_a_title_grows_with_its_fields(monkeypatch):
    edits = """edit = [
        { name = "a", replace = "991$a", pattern = "x", with = "y" },
        { name = "b", move = "991$b", to = "590$a" },
        { name = "c", move = "991", to = "945" },
    ]"""
    looks, text = [], FieldList.text
    monkeypatch.setattr(FieldList, "text", lambda *given: looks.append(0) or text(*given))
    counts = []
    for copies in (20, 200):
        title = book("b1", "245 00$aT.", *(f"991 ##$ax{n}$b{n}" for n in range(copies)))
        converted(title, config=saved("site.toml", edits), force=True)
        looks.clear()
        assert unexplained("in.mrc", "out.mrc") == []
        counts.append(len(looks))
    assert 0 < counts[1] <= 10 * counts[0]
