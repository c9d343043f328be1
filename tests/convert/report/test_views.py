from contextlib import closing
from pathlib import Path

from marcferry.convert import check_file
from marcferry.convert.ledger.queries import Ledger
from marcferry.convert.pipeline import chunks
from marcferry.convert.report import groups

from support import BOOK_008, book, changes_csv, put, run, saved

# Groups of 30, 20 and 10 rows, and a fourth in which no two rows are alike.
PLACES = ["zz#", "zz#", "zz#", "qq#", "qq#", "jj#"] * 10
RECORDS = b"".join(
    book(f"b{n}", f"440 #0$aSeries {n}", text_008=put(BOOK_008, 15, place))
    for n, place in enumerate(PLACES)
)


def checked(monkeypatch, report, jobs):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 4)
    check_file(saved("in.mrc", RECORDS), report=report, jobs=jobs)
    return Path(report)


def test_workers_write_the_same_files_as_the_main_process(monkeypatch):
    alone, together = checked(monkeypatch, "alone", 1), checked(monkeypatch, "together", 2)
    for name in ("changes.csv", "report.html", "summary.json"):
        assert (alone / name).read_bytes() == (together / name).read_bytes()
    assert (together / "review.xlsx").is_file()


def test_forgetting_edits_to_bound_memory_changes_no_list(monkeypatch):
    def listed():
        found = groups.Groups(ledger)
        held = sum(len(g.edits) for own in found.by_rule("proposed").values() for g in own)
        rows = [row for _, row in found.listed(ledger, 14)]
        assert len(rows) == found.listable(14) == 14
        return rows, held

    with closing(Ledger(checked(monkeypatch, "report", 1))) as ledger:
        rows, held = listed()
        monkeypatch.setattr(groups, "MOST_LISTED", 14)
        monkeypatch.setattr(groups, "_EDITS_BETWEEN_TRIMS", 5)
        trimmed_rows, trimmed_held = listed()
    assert trimmed_rows == rows
    assert held >= 60
    assert trimmed_held <= 14


def test_a_moved_copy_shows_its_new_tag():
    record = book("b1", "245 00$aTides.", "999 ##$aQA1$wLC$i31$lSTACKS$mMAIN$tBOOK")
    run("convert", saved("in.mrc", record), "-o", "out.mrc", "--for", "koha")
    [row] = [row for row in changes_csv("out.mrc.report") if row["rule"] == "copy.moved"]
    assert (row["field"], row["before"][:7], row["after"][:7]) == ("999", "##$aQA1", "952 ##$")
    assert row["after"] in Path("out.mrc.report/report.html").read_text("utf-8")
