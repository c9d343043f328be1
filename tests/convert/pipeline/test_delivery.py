from pathlib import Path

import pytest

from marcferry.convert import convert_file, read_records

from support import AUTHORITY, AUTHORITY_008, book, iso, run, saved, summary_json

NAME = iso(AUTHORITY, "001 a1", f"008 {AUTHORITY_008}", "100 1#$aTidewell, Jon")


def ids_by_file():
    files = sorted(path for path in Path("out").iterdir() if path.is_file())
    return {path.name: [record["001"].data for record in read_records(path)] for path in files}


def convert(name, *options):
    saved("in.mrc", book("b1") + NAME + book("b2") + book("b3"))
    return run("convert", "in.mrc", "-o", f"out/{name}", *options)


@pytest.mark.parametrize("extension", [".mrc", ".json", ".xml.gz"])
def test_by_kind_and_number(extension):
    convert(f"x{extension}", "--split", "kind", "--split", "2")
    assert ids_by_file() == {
        f"x-authority-0001{extension}": ["a1"],
        f"x-bibliographic-0001{extension}": ["b1", "b2"],
        f"x-bibliographic-0002{extension}": ["b3"],
    }
    assert run("diff", "in.mrc", "out", "--ledger", f"out/x{extension}.report").exit_code == 0


def test_parts_need_force_and_stale_ones_are_named():
    convert("x.mrc", "--split", "1")
    assert convert("x.mrc", "--split", "3").exit_code == 2
    assert "x-0003.mrc is not from this run" in convert("x.mrc", "--split", "3", "--force").stderr
    parts = summary_json("out/x.mrc.report")["output"]["parts"]
    assert [part["records"] for part in parts] == [3, 1]


def test_a_mistake_is_named():
    assert "--split takes" in convert("y.mrc", "--split", "0").stderr


def test_a_run_into_its_input_folder_never_reads_its_own_parts():
    Path("dir").mkdir()
    saved("dir/in.mrc", book("b1") + NAME)
    for split in ("kind", "kind", "kind", ()):
        assert convert_file("dir", "dir/new.mrc", split=split, force=True).read == 2


def test_a_stale_partial_file_hides_no_good_one():
    Path("dir").mkdir()
    saved("dir/part.mrc", book("b1"))
    saved("dir/.part.mrc.0123abcd.partial", book("b2"))
    assert convert_file("dir", "out.mrc").read == 1
