import zipfile
from pathlib import Path

import pytest

from marcferry.convert import MarcferryError, check_file, convert_file, extract_records

from support import BOOK_008, FIXTURES, book, put, records_in, saved


def from_place(record_id, code):
    return book(record_id, text_008=put(BOOK_008, 15, code))


@pytest.fixture
def report():
    saved("in.mrc", from_place("a", "us#") + book("b") + from_place("c", "cn#"))
    return convert_file("in.mrc", "out.mrc").report


@pytest.mark.parametrize(
    ("filters", "ids"),
    [
        ({}, "abc"),
        ({"kind": "bibliographic"}, "abc"),
        ({"kind": "maps"}, ""),
        ({"rule": "country"}, "ac"),
        ({"status": "applied", "field": "00X", "position": "15-17"}, "ac"),
        ({"status": "declined"}, ""),
        ({"value": "US#"}, "a"),
        ({"value": "xxc"}, "c"),
        ({"value": "xx"}, ""),
    ],
)
def test_filters(report, filters, ids):
    assert extract_records(report, "ids.txt", **filters) == len(ids)
    assert Path("ids.txt").read_text().split() == list(ids)


def test_without_the_output_the_input_serves_unless_it_has_changed(report):
    saved("out.mrc", book("another"))
    extract_records(report, "some.mrc", value="us#")
    assert records_in(Path("some.mrc").read_bytes()) == records_in(from_place("a", "xxu"))
    saved("in.mrc", book("another"))
    with pytest.raises(MarcferryError, match=r"in\.mrc has changed"):
        extract_records(report, "more.mrc")
    assert not Path("more.mrc").exists()


@pytest.mark.parametrize(
    "name", ["notis-catalogue.txt", "k10plus-titles.pica", "cbs-title-with-copies.cbs"]
)
def test_a_dry_run_gives_what_a_real_run_writes(name):
    convert_file(FIXTURES / name, "real.mrc")
    extract_records(convert_file(FIXTURES / name, "dry.mrc", dry_run=True).report, "all.mrc")
    assert Path("all.mrc").read_bytes() == Path("real.mrc").read_bytes()


def test_a_split_output_is_put_in_order_again():
    source = saved("in.cbs", (FIXTURES / "cbs-title-with-copies.cbs").read_bytes() + b"\n")
    convert_file([source, source], "whole.mrc")
    report = convert_file([source, source], "parts.mrc", split="kind,1").report
    source.unlink()
    extract_records(report, "all.mrc")
    assert Path("all.mrc").read_bytes() == Path("whole.mrc").read_bytes()


def test_members_of_an_archive_are_found():
    with zipfile.ZipFile("in.zip", "w") as archive:
        archive.writestr("1.mrc", book("a"))
        archive.writestr("2.mrc", from_place("b", "us#"))
    check_file("in.zip", report="checked")
    extract_records("checked", "some.mrc", status="applied")
    assert records_in(Path("some.mrc").read_bytes()) == records_in(from_place("b", "xxu"))


@pytest.mark.parametrize(
    ("output", "options", "message"),
    [
        ("in.mrc", {"force": True}, "never overwritten"),
        ("out.mrc", {"force": True}, "never overwritten"),
        ("x.pica", {}, "writes MARC 21"),
        ("x.mrc", {"rule": "contry"}, "no rule"),
        ("x.mrc", {"status": "findings"}, "not a status"),
    ],
)
def test_refusals(report, output, options, message):
    with pytest.raises(MarcferryError, match=message):
        extract_records(report, output, **options)
