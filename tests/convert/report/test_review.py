"""The loop of report, decisions and a second run; check; revert."""

import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest

from marcferry.convert import read_ledger
from marcferry.convert.report import workbook

from support import (
    BOOK_008,
    CHROMIUM,
    book,
    changes_csv,
    needs_chromium,
    put,
    records_in,
    run,
    saved,
    summary_json,
)

OLD = put(put(BOOK_008, 39, "b"), 15, "us#")
RECORDS = book("001", text_008=OLD) + book("002", text_008=OLD)
HEADER = "rule,position,before,id,decision\n"


def convert(*options):
    return run("convert", saved("in.mrc", RECORDS), "-o", "out.mrc", "--force", *options)


def at(position):
    return [record[2][4 + position] for record in records_in(Path("out.mrc").read_bytes())]


@needs_chromium
def test_deciding_in_the_browser():
    from playwright.sync_api import sync_playwright

    convert("--dry-run")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.goto(Path("out.mrc.report/report.html").resolve().as_uri())
        page.get_by_label("Search").fill("medicine")
        [item] = page.locator(".item:visible").all()
        assert "National Library of Medicine to National bibliographic agency" in item.inner_text()
        item.get_by_role("button", name="Decline").first.press("Enter")
        with page.expect_download() as download:
            page.get_by_role("button", name="Save decisions").click()
        download.value.save_as("decisions.csv")
        page.reload()
        page.set_input_files("#file", "decisions.csv")
        assert page.wait_for_selector("[aria-pressed=true]").inner_text() == "Decline"
    convert("--decisions", "decisions.csv")
    assert (at(39), at(15)) == (["b", "b"], ["x", "x"])


def test_deciding_in_the_workbook():
    convert("--dry-run")
    review = openpyxl.load_workbook("out.mrc.report/review.xlsx")
    for sheet, wanted, word in (
        ("Groups", {"39"}, "decline"),
        ("Blanks", {"28"}, "accept"),
        ("Changes", {"001", "39"}, "accept"),
    ):
        [row] = [row for row in review[sheet].iter_rows() if wanted <= {cell.value for cell in row}]
        row[0].value = word
    review.save("back.xlsx")
    assert "Warning" not in convert("--decisions", "back.xlsx").stderr
    assert (at(39), at(28)) == (["#", "b"], ["|", "|"])
    convert("--decisions", saved("again.xlsx", Path("out.mrc.report/review.xlsx").read_bytes()))
    assert (at(39), at(28)) == (["#", "b"], ["|", "|"])


def test_the_workbook_says_what_it_left_out(monkeypatch):
    monkeypatch.setattr(workbook, "EXCEL_ROWS", 4)
    convert()
    review = openpyxl.load_workbook("out.mrc.report/review.xlsx")
    assert review["Changes"].max_row == 4
    assert "Only 3 of the 4 rows" in str(list(review["Summary"].values))


def test_a_decision_that_matches_nothing_gets_a_warning():
    result = convert("--decisions", saved("d.csv", HEADER + "code.invalide,,,,accept\n"))
    assert "d.csv, row 2: this decision matches nothing" in result.stderr


@pytest.mark.parametrize(
    "rows", [",39,,,accept\n,39,,,decline\n", ",39,,,accept\nsource,,,,decline\n"]
)
def test_contradictory_decisions_are_an_error(rows):
    result = convert("--decisions", saved("d.csv", HEADER + rows))
    assert (result.exit_code, "contradict" in result.stderr, Path("out.mrc").exists()) == (
        2,
        True,
        False,
    )


def test_check_finds_what_convert_does():
    convert()
    assert run("check", "in.mrc", "--report", "r").exit_code == 1
    assert changes_csv("r") == changes_csv("out.mrc.report")
    assert summary_json("r")["blanks"] == summary_json("out.mrc.report")["blanks"]
    assert run("check", "out.mrc").exit_code == 0


def revert(source, *options):
    return run(
        "revert", source, "--ledger", "out.mrc.report", "-o", "back.mrc", "--force", *options
    )


def test_revert_undoes_all_or_one_rule():
    convert("--clear-blanks", "all")
    assert (revert("out.mrc").exit_code, Path("back.mrc").read_bytes()) == (0, RECORDS)
    revert("out.mrc", "--rule", "country.successor")
    text = records_in(Path("back.mrc").read_bytes())[0][2][4:]
    assert (text[15:18], text[39]) == ("us#", "#")


def test_revert_says_how_many_rows_of_the_mapping_it_cannot_undo():
    rows = "ID,RT,BL,STAT,DT/1,PLACE\nA1,a,m,nN,19??,us\nA2,a,m,nn,18??,us\n"
    run("convert", saved("in.csv", rows), "-o", "out.mrc")
    said = " ".join(revert("out.mrc", "--rule", "fill.partial-year").stderr.split())
    assert "Warning: 2 of the applied changes cannot be undone" in said
    assert "(fill.partial-year 2)" in said
    assert "notis.deleted 1" in " ".join(revert("out.mrc").stderr.split())
    assert "cannot be undone" not in revert("out.mrc", "--rule", "country.successor").stderr


def test_revert_on_a_later_export_lists_conflicts():
    convert()
    new = put(put(BOOK_008, 39, "#"), 15, "xxu")
    result = revert(
        saved("later.mrc", book("002", text_008=put(new, 15, "fr#")) + book("001", text_008=new))
    )
    assert (result.exit_code, "Conflict in record 1 (002), 008/15-17" in result.stderr) == (1, True)
    assert Path("back.mrc").read_bytes() == book("002", text_008=put(OLD, 15, "fr#")) + book(
        "001", text_008=OLD
    )


def test_a_ledger_of_a_later_format_is_refused():
    convert()
    assert len(read_ledger("out.mrc.report")) == 4
    with closing(sqlite3.connect("out.mrc.report/ledger.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    assert "Upgrade" in revert("out.mrc").stderr


@pytest.mark.parametrize(
    "text", ["rule,record id,decision\nsource,001,decline\n", HEADER + "source,decline\n"]
)
def test_a_misplaced_cell_is_an_error_and_no_wildcard(text):
    assert convert("--decisions", saved("d.csv", text)).exit_code == 2


def test_the_decisions_file_is_never_overwritten():
    result = convert("--decisions", saved("d.csv", HEADER), "-o", "d.csv", "--to", "mrk")
    assert (result.exit_code, Path("d.csv").read_text()) == (2, HEADER)


def test_a_group_is_worded_by_what_the_old_code_meant():
    run(
        "convert",
        saved("in.mrc", book(text_008=put(put(BOOK_008, 6, "c19981990"), 35, "scr"))),
        "-o",
        "o.mrc",
    )
    page = Path("o.mrc.report/report.html").read_text(encoding="utf-8")
    assert "The old code for a copyright date to Publication date and copyright date" in page
    assert "Language: Croatian, recoded" in page
