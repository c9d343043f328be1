import csv
import hashlib
from pathlib import Path

import pymarc
import pytest

from marcferry.convert import MarcferryError, convert_file
from marcferry.convert.report.views import Views

from support import AUTHORITY, AUTHORITY_008, BOOK, book, iso, run, saved, summary_json

TITLE = "245 00$aTides."
HEADING = iso(AUTHORITY, "001 n1", "003 XX", f"008 {AUTHORITY_008}", "150 ##$aTides")


def copy(barcode, library="MAIN", more=""):
    return f"999 ##$aQB415$wLC$i{barcode}$lSTACKS$m{library}$tBOOK{more}"


MIXED = book("b1", TITLE, copy(1), copy(2, "=EAST")) + HEADING + book("b2", TITLE, copy(3))


def loaded(data=MIXED, output="out.mrc", target="koha", **options):
    convert_file(saved("in.mrc", data), output, target=target, **options)
    return Path(f"{output}.load")


def ids_in(file):
    if file.suffix == ".xml":
        return [record["001"].data for record in pymarc.parse_xml_to_array(str(file))]
    return [record["001"].data for record in pymarc.MARCReader(file.read_bytes())]


def rows_of(file):
    return list(csv.reader(file.read_text("utf-8-sig").splitlines()))


def readme(folder):
    return (folder / "README.txt").read_text("utf-8")


@pytest.mark.parametrize(
    ("output", "suffix"),
    [("out.mrc", "mrc"), ("out.xml", "xml"), ("out.mrc.gz", "mrc"), ("out.json", "xml")],
)
def test_each_kind_has_a_file_that_the_loader_reads(output, suffix):
    folder = loaded(output=output)
    assert ids_in(folder / f"bibliographic.{suffix}") == ["b1", "b2"]
    assert ids_in(folder / f"authority.{suffix}") == ["n1"]
    text = readme(folder)
    assert text.index(f"--file authority.{suffix}") < text.index(f"-file bibliographic.{suffix}")
    assert ("-m MARCXML" in text) == (suffix == "xml")


def test_an_output_of_one_kind_is_loaded_itself():
    folder = loaded(book("b1", TITLE, copy(1)), "my out.mrc")
    assert not list(folder.glob("*.mrc"))
    assert "-file '../my out.mrc'" in readme(folder)


@pytest.mark.parametrize(
    ("split", "expected"),
    [
        ("kind", {}),
        (2, {"authority-0001": ["n1"], "bibliographic-0001": ["b1"], "bibliographic-0002": ["b2"]}),
    ],
)
def test_a_split_output_keeps_its_parts(split, expected):
    folder = loaded(split=split)
    assert {file.stem: ids_in(file) for file in folder.glob("*.mrc")} == expected
    assert ("-file ../out-bibliographic.mrc" in readme(folder)) == (split == "kind")


def test_the_codes_are_listed_with_their_counts():
    folder = loaded()
    assert rows_of(folder / "libraries.csv") == [
        ["library", "copies"],
        ["'=EAST", "1"],
        ["MAIN", "2"],
    ]
    assert rows_of(folder / "locations.csv")[1:] == [
        ["STACKS", "'=EAST", "1"],
        ["STACKS", "MAIN", "2"],
    ]
    assert rows_of(folder / "types.csv")[1:] == [["BOOK", "3"]]


def test_the_summary_has_every_file_and_the_audit_misses_no_edit():
    folder = loaded(target="folio")
    stated = {
        each["file"]: each["sha256"] for each in summary_json("out.mrc.report")["load"]["files"]
    }
    assert stated == {f.name: hashlib.sha256(f.read_bytes()).hexdigest() for f in folder.iterdir()}
    audit = ("diff", "in.mrc", "out.mrc", "--ledger", "out.mrc.report")
    assert run(*audit).exit_code == 0
    saved(folder / "items.tsv", "ITEM_ID\n")
    assert run(*audit).exit_code != 0


def test_a_persons_work_is_kept_and_an_earlier_runs_files_go():
    folder = loaded(target="folio")
    saved(folder / "item-locations.tsv", "mine")
    saved(folder / "notes.txt", "also mine")
    summary = convert_file("in.mrc", "out.mrc", target="koha", force=True)
    assert (folder / "item-locations-edited-1.tsv").read_text() == "mine"
    assert (folder / "notes.txt").read_text() == "also mine"
    assert not (folder / "items.tsv").exists() and "Koha" in readme(folder)
    assert any("item-locations-edited-1.tsv" in warning for warning in summary.warnings)


def test_a_file_of_the_folder_is_not_replaced_while_it_is_an_input():
    folder = loaded()
    with pytest.raises(MarcferryError, match="Copy it to another place"):
        convert_file(folder / "authority.mrc", "out.mrc", target="koha", force=True)


def test_a_run_that_fails_leaves_the_earlier_folder_and_nothing_else(monkeypatch):
    loaded()
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}

    def fail(*_):
        raise MarcferryError("The disk is full.")

    monkeypatch.setattr(Views, "finish", fail)
    with pytest.raises(MarcferryError, match="full"):
        convert_file("in.mrc", "out.mrc", target="folio", force=True)
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before


def test_a_dry_run_has_no_folder_and_a_stale_one_is_named():
    assert not loaded(dry_run=True).exists()
    loaded(force=True)
    summary = convert_file("in.mrc", "out.mrc", force=True)
    assert "out.mrc.load is from an earlier run" in " ".join(summary.warnings)


def test_nothing_having_come_out_is_said():
    folder = loaded(
        book(leader=BOOK.replace("nam", "dam")), config=saved("s.toml", "skip_deleted = true")
    )
    assert "no records" in readme(folder)


def test_what_would_be_refused_is_listed():
    folder = loaded(book("b1", TITLE, copy("a1"), copy("A1"), copy(2, "DE-1234-5678")))
    assert [row[1:4] for row in rows_of(folder / "refused.csv")[1:]] == [
        ["b1", "copy", "2"],
        ["b1", "copy", "A1"],
    ]
    assert "would refuse 2 copies" in readme(folder) and "1 code CANNOT" in readme(folder)


def test_evergreen_gets_a_profile_only_for_what_the_stock_one_cannot_say():
    assert "Evergreen 852 export format" in readme(loaded(target="evergreen"))
    table = saved(
        "copies.csv", "title_id,barcode,library,hidden,loan\nb1,1,A,yes,\nb1,2,,,no\nb1,,A,,\n"
    )
    folder = loaded(book("b1"), "own.mrc", "evergreen", copies_from=table)
    assert "'marcferry 852'" in (folder / "import-profile.sql").read_text("utf-8")
    for words in ('profile "marcferry 852"', "lend 2 copies", "barcode.auto: 1 copy"):
        assert words in readme(folder)
    assert ["UNKNOWN", "1"] in rows_of(folder / "libraries.csv")


HIDDEN_IN_NOTIS = """\
CU# ABC1234 FMT B RT a BL m DT 01/04/99 R/DT none STAT nn E/L DCF a D/S S
SRC d PLACE nyu LANG eng D/CODE s DT/1 1998
245:00: |a Tides.
"""


def test_a_title_that_notis_hid_is_hidden_in_each_target_that_can():
    table = saved("copies.csv", "title_id,barcode,library\nABC1234,31,MAIN\n")
    for target in ("koha", "evergreen", "folio", "alma"):
        convert_file(
            saved("in.txt", HIDDEN_IN_NOTIS), f"{target}.mrc", target=target, copies_from=table
        )
    assert next(pymarc.MARCReader(Path("koha.mrc").read_bytes()))["942"]["n"] == "1"
    assert "OpacSuppression" in readme(Path("koha.mrc.load"))
    assert b"\x1fxhidden" in Path("evergreen.mrc").read_bytes()
    assert Path("evergreen.mrc.load/import-profile.sql").exists()
    assert ids_in(Path("folio.mrc.load/bibliographic-hidden.mrc")) == ["ABC1234"]
    assert "NOT hidden" in readme(Path("alma.mrc.load"))


def test_a_record_too_long_for_folios_tools_is_set_aside():
    note = "x" * 10_000
    lines = [f"=LDR  00000nam a2200000 a 4500\n=001  b{n}\n=245  00$aTides.\n" for n in (1, 2)]
    source = saved("in.mrk", f"{lines[0]}=500  \\\\$a{note}\n\n{lines[1]}")
    convert_file(source, "out.xml", target="folio")
    assert ids_in(Path("out.xml.load/set-aside.xml")) == ["b1"]
    assert ids_in(Path("out.xml.load/bibliographic.mrc")) == ["b2"]
