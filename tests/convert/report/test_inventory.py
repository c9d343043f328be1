from pathlib import Path

import openpyxl

from marcferry.mappings.marc21 import inventory

from support import book, records_in, run, saved, summary_json

BOOKS = (
    book("b1", "245 00$aA$bB", "650 #0$aC", "650 #0$aD", "949 ##$lattic$l=1+1")
    + book("b2", "245 00$aE", "949 ##$lattic", "949 ##$lattic")
    + book("b3", "500 ##$aNo title")
)


def found(*options):
    run("convert", saved("in.mrc", BOOKS), "-o", "out.mrc", "--force", *options)
    return {
        row["tag"] + row["subfield"]: row for row in summary_json("out.mrc.report")["inventory"]
    }


def test_each_tag_and_subfield_is_counted_by_records():
    rows = found()
    counts = {key: row["records"] for key, row in rows.items() if key > "010"}
    twice, once = ("245", "245a", "949", "949l"), ("245b", "500", "500a", "650", "650a")
    assert counts == dict.fromkeys(twice, 2) | dict.fromkeys(once, 1)
    assert rows["949l"]["values"] == {"attic": 2, "=1+1": 1}
    sheet = openpyxl.load_workbook("out.mrc.report/review.xlsx")["Fields"]
    assert [c.data_type for row in sheet for c in row if c.value == "=1+1"] == ["s"]
    assert "attic" in Path("out.mrc.report/report.html").read_text("utf-8")


def test_a_table_to_fill_in_serves_a_lookup():
    found()
    lookup = ("lookup", "949$l", "--ledger", "out.mrc.report", "-o", "table.csv")
    run(*lookup)
    text = Path("table.csv").read_text("utf-8-sig")
    assert text == "from,to,records\nattic,,2\n'=1+1,,1\n"
    saved("table.csv", text.replace(",,2", ",UP,2").replace(",,1", ",TWO,1"))
    assert run(*lookup).exit_code == 2
    assert "is CSV" in run(*lookup[:-1], "table.xlsx").output
    config = saved("site.toml", 'edit = [{name = "l", lookup = "949$l", table = "table.csv"}]')
    assert found("--config", config)["949l"]["values"] == {"attic": 2, "=1+1": 1}
    assert records_in(Path("out.mrc").read_bytes())[0][-1] == "949 ##$lUP$lTWO"


def test_no_table_is_written_from_an_incomplete_count(monkeypatch):
    monkeypatch.setattr(inventory, "MOST_VALUES", 1)
    assert found()["949l"]["complete"] is False
    assert run("lookup", "949l", "--ledger", "out.mrc.report", "-o", "t.csv").exit_code == 2


def test_the_report_opens_with_what_the_target_would_refuse():
    found("--for", "folio")
    target = summary_json("out.mrc.report")["target"]
    assert (target["refused"], target["reasons"][0]["rule"]) == (1, "field.no-title")
    assert "would refuse 1 record," in Path("out.mrc.report/report.html").read_text("utf-8")
