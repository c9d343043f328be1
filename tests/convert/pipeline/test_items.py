"""Holdings as Koha's items."""

from pathlib import Path

import pytest

from marcferry.convert import convert_file, diff_files, revert_file
from marcferry.convert.pipeline import chunks, undoing

from support import (
    HOLDINGS,
    HOLDINGS_008,
    book,
    changes_csv,
    iso,
    records_in,
    run,
    saved,
    summary_json,
)


def holdings(number, title, *fields):
    return iso(HOLDINGS, f"001 {number}", f"004 {title}", f"008 {HOLDINGS_008}", *fields)


FIRST = holdings(
    "h1",
    "b2",
    "852 0#$bMAIN$cREF$kOversize$hQB415$i.V37",
    "866 30$av.1-3",
    "876 ##$p311$t1",
    "876 ##$p312$t2$d19950312",
)
MIXED = FIRST + book("b1") + holdings("h2", "b1", "852 0#$bARTS") + book("b2")
MIXED += holdings("h3", "b1", "852 0#$bLAW")


def for_koha(data, **options):
    summary = convert_file(saved("in.mrc", data), "out.mrc", target="koha", force=True, **options)
    return summary, records_in(Path("out.mrc").read_bytes())


def rows(summary, rule):
    return [(r["id"], r["before"]) for r in changes_csv(summary.report) if r["rule"] == rule]


@pytest.mark.parametrize("jobs", [1, 2])
def test_holdings_anywhere_in_the_input_become_items(jobs, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 1)
    summary, [one, two] = for_koha(MIXED, jobs=jobs)
    assert one[4:] == ["952 ##$aARTS$bARTS", "952 ##$aLAW$bLAW"]
    assert two[4:] == [
        "866 30$av.1-3",
        "952 ##$aMAIN$bMAIN$cREF$oOversize QB415 .V37$p311$t1",
        "952 ##$aMAIN$bMAIN$cREF$oOversize QB415 .V37$p312$t2",
    ]
    assert (summary.read, summary.written, summary.output_records) == (5, 5, 2)
    assert rows(summary, "target.not-in-item") == [("h1", "##$d19950312")]


def test_they_are_audited_and_reverted_byte_for_byte():
    summary, _ = for_koha(MIXED)
    with diff_files("in.mrc", "out.mrc", ledger=summary.report) as audit:
        assert (audit.explained, audit.unexplained) == (5, 0)
    revert_file("out.mrc", "back.mrc", ledger=summary.report)
    assert Path("back.mrc").read_bytes() == MIXED


def test_very_many_go_back_behind_their_titles(monkeypatch):
    monkeypatch.setattr(undoing, "_MOST_PUT_BACK", 1)
    revert_file("out.mrc", "back.mrc", ledger=for_koha(MIXED)[0].report)
    ids = [record[1][4:] for record in records_in(Path("back.mrc").read_bytes())]
    assert ids == ["b1", "h2", "h3", "b2", "h1"]


def test_a_declined_or_orphaned_holdings_record_is_written_as_it_is():
    decisions = saved("d.csv", "rule,id,decision\ntarget.items,h2,decline")
    summary, records = for_koha(MIXED + holdings("h4", "gone", "852 0#$bLAW"), decisions=decisions)
    assert [record[1][4:] for record in records] == ["b1", "h2", "b2", "h4"]
    assert rows(summary, "target.unattached") == [("h4", "gone")]
    assert summary_json(summary.report)["target"]["refused"] >= 1


def test_a_title_takes_only_as_many_items_as_iso_2709_has_room_for():
    many = [holdings(f"h{n}", "b1", f"852 0#$bMAIN$z{'x' * 9000}") for n in range(13)]
    summary, [title, *left] = for_koha(book("b1") + b"".join(many))
    assert (len(title) - 4, len(left), summary.rejected) == (11, 2, 0)


def test_edits_come_first_and_a_site_can_add_subfields():
    config = """
        target.items = { y = "BK", d = "876$d" }
        edit = [{ name = "law", replace = "852$b", pattern = "LAW", with = "JUR" }]
    """
    _, [one, two] = for_koha(MIXED, config=saved("site.toml", config))
    assert (one[-1], two[-1][-14:]) == ("952 ##$aJUR$bJUR$yBK", "$yBK$d19950312")


def test_standard_input_is_read_twice():
    result = run("convert", "-", "-o", "out.mrc", "--for", "koha", stdin=MIXED)
    assert "3 holdings records became items" in result.stderr


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_checks_across_records(jobs, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 1)
    data = MIXED + holdings("h4", "gone", "852 0#$bLAW$p312", "876 ##$p312")
    summary = convert_file(saved("in.mrc", data), "out.mrc", jobs=jobs)
    assert rows(summary, "field.orphan") == [("h4", "gone")]
    assert rows(summary, "field.barcode") == [("h4", "312")]
