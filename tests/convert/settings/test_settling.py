"""Seen, skip, corrections and a record's number, from the file to the output."""

from pathlib import Path

import openpyxl
import pytest

from marcferry.convert import MarcferryError, convert_file, diff_files, revert_file
from marcferry.convert.report.needs import Needs
from marcferry.convert.settings.decisions import COLUMNS, cells_of, decision_of, read_decisions

from support import (
    BOOK,
    BOOK_008,
    FIXTURES,
    HOLDINGS,
    HOLDINGS_008,
    book,
    changes_csv,
    iso,
    put,
    records_in,
    saved,
    summary_json,
)

REPORT = "out.mrc.report"
ODD = ("245 00$aTides.", "287 ##$aOdd", "288 ##$aOdder")
INVALID = put(BOOK_008, 15, "zz#")


def converted(records, decisions="", **options):
    files = [saved("d.csv", decisions)] if isinstance(decisions, str) and decisions else decisions
    source = saved("in.mrc", records)
    return convert_file(source, "out.mrc", decisions=files or None, force=True, **options)


def output():
    return records_in(Path("out.mrc").read_bytes())


def ids():
    return [record[1][4:] for record in output()]


def rows(*columns):
    return [tuple(row[column] for column in columns) for row in changes_csv(REPORT)]


def holdings(record_id, title):
    return iso(HOLDINGS, f"001 {record_id}", f"004 {title}", f"008 {HOLDINGS_008}", "852 0#$bmain")


def test_seen_settles_findings_and_leaves_proposals():
    records = book("b1", *ODD, text_008=INVALID) + book("b1")
    converted(records, "rule,field,decision\nfield,287,seen\nid,,seen\ncode,,seen")
    assert sorted(rows("field", "status")) == [
        ("001", "seen"),
        ("008", "proposed"),
        ("287", "seen"),
        ("288", "finding"),
    ]
    assert summary_json(REPORT)["needs"] == 2
    converted(records, "rule,decision\n,accept\n,seen")
    assert summary_json(REPORT)["needs"] == 0


def test_a_number_picks_one_of_two_records_with_an_id_or_one_with_none():
    nameless = iso(BOOK, f"008 {INVALID}", "245 00$aTides.")
    records = book("b1", text_008=INVALID) * 2 + nameless * 2
    converted(records, "rule,id,record,decision\ncode,b1,2,accept\ncode,,3.0,accept")
    assert ["|||" in " ".join(record) for record in output()] == [False, True, True, False]


@pytest.mark.parametrize(
    ("columns", "cells", "mended"),
    [
        ("", "", [True, True]),
        (",known_by", ",id", [True, True]),
        (",known_by", ",record", [False, True]),
    ],
)
def test_in_a_copy_of_a_report_the_number_counts_only_where_it_says_so(columns, cells, mended):
    text = f"record,id,rule,status,kind,decision{columns}\n2,b1,code,proposed,books,accept{cells}"
    converted(book("b1", text_008=INVALID) * 2, text)
    assert ["|||" in record[2] for record in output()] == mended


def test_a_skipped_title_takes_its_holdings_and_is_kept_as_read():
    gone = holdings("h2", "b2") + book("b2")
    summary = converted(
        book("b1") + gone + holdings("h1", "b1"), "rule,id,decision\nrecord,b2,skip"
    )
    assert (ids(), summary.skipped, summary.warnings) == (["b1", "h1"], 2, ())
    assert Path(REPORT, "skipped.mrc").read_bytes() == gone
    with diff_files("in.mrc", "out.mrc", ledger=REPORT) as audit:
        assert audit.unexplained == 0


@pytest.mark.parametrize("links", [[], [holdings("h2", "b2")]])
def test_the_copies_of_a_skipped_title_are_skipped(links):
    def title(number):
        return book(
            f"b{number}", "245 00$aTides.", f"999 ##$aQA1$wLC$i3{number}$lSTACKS$mMAIN$tBOOK"
        )

    titles = title(1) + (book("b2") if links else title(2))
    converted(titles + b"".join(links), "rule,id,decision\nrecord,b2,skip", target="koha")
    copies = summary_json(REPORT)["copies"]
    assert [copies[key] for key in ("read", "carried", "skipped", "left")] == [2, 1, 1, 0]


def test_skipping_by_rule_yields_to_a_more_specific_row():
    records = book("b1", *ODD) + book("b2", *ODD) + book("b3") * 2 + holdings("h3", "b3")
    text = "rule,id,decision\nfield.undefined-tag,,skip\nfield,b2,seen\nid.duplicate,,skip"
    converted(records, text)
    assert (ids(), summary_json(REPORT)["needs"]) == (["b2", "b3", "h3"], 0)


def test_a_rejected_record_can_be_skipped():
    summary = converted(book("b1") + b"00026junk\x1d", "rule,record,decision\nrecord,2,skip")
    assert (summary.rejected, summary.skipped) == (0, 1)


def test_rows_that_miss_or_hit_several_records_are_warned_of():
    text = """rule,id,field,after,decision
record,b9,,,skip
record,b1,,,skip
correction,b2,500,##$aNote,accept
correction,b8,500,##$aNote,accept
feild,,,,seen"""
    warnings = converted(book("b1") * 2 + book("b2") * 2, text).warnings
    words = ("matches nothing", "2 records have", "2 records have", "matches nothing", "no rule")
    assert len(warnings) == len(words)
    for number, each in enumerate(sorted(warnings), 2):
        assert (f"row {number}: " in each, words[number - 2] in each) == (True, True)
    assert summary_json(REPORT)["misses"] == 2


def test_the_last_line_is_no_good_news_where_there_is_none():
    converted(book("b1"), "rule,id,decision\nrecord,b1,skip")
    assert Needs.of(summary_json(REPORT)).words == "Look again: every record was left out."
    converted(book("b1") + holdings("h1", "b9"), "rule,decision\n,seen\n,accept", target="koha")
    assert "anyone, but the run leaves 1 copy behind" in Needs.of(summary_json(REPORT)).words


def test_corrections_run_before_the_checks_and_are_audited_and_reverted():
    records = book("b1", "245 00$aCafe\u0301  .", "287 ##$aOdd", "500 ##$aOld") + book("b2")
    text = f"""rule,id,field,before,after,decision
correction,b1,245,00$aCaf\u00e9  .,00$aHigh$jtides.,accept
correction,b1,287,##$aOdd,,accept
correction,b1,20,,\\\\$cUS{{dollar}}5.00,accept
correction,b1,20,,##$c5 EUR,accept
correction,b1,LDR,{BOOK[4:]},{put(BOOK[4:], 17, "7")},accept
correction,b1,500,##$aOlder,##$aNew,accept"""
    summary = converted(records, text)
    assert output()[0][0][4 + 17] == "7"
    assert output()[0][3:] == [
        "020 ##$cUS$5.00",
        "020 ##$c5 EUR",
        "245 00$aHigh$jtides.",
        "500 ##$aOld",
    ]
    assert b"US$5.00" in Path("out.mrc").read_bytes()
    found = {
        row["rule"]: row["reason"] for row in changes_csv(REPORT) if row["status"] != "applied"
    }
    assert sorted(found) == ["correction.not-found", "field.undefined-subfield"]
    assert found["correction.not-found"].endswith("instead: ##$aOld")
    with diff_files("in.mrc", "out.mrc", ledger=summary.report) as audit:
        assert (audit.explained, audit.unexplained) == (1, 0)
    revert_file("out.mrc", "back.mrc", ledger=summary.report)
    assert Path("back.mrc").read_bytes() == records


@pytest.mark.parametrize(
    ("old", "typed", "new"),
    [
        ("##$c@12.95$qpbk", "##$c$13.50$qhbk", b"\x1fc$13.50\x1fqhbk"),
        ("##$cUS@50$qpbk", "##$cUS$55$qhbk$81", b"\x1fcUS$55\x1fqhbk\x1f81"),
        ("##$qpbk", "## $q new pbk $c 5 EUR", b"  \x1fqnew pbk\x1fc5 EUR\x1e"),
        ("##$qpbk", "##$qpbk$cabout $8.95", b"\x1fcabout $8.95"),
    ],
)
def test_a_dollar_sign_stays_text(old, typed, new):
    records = book("b1", f"020 {old}", "245 00$aTides.").replace(b"@", b"$")
    row = f"correction,b1,020,{old.replace('@', '$')},{typed},accept"
    converted(records, f"rule,id,field,before,after,decision\n{row}")
    assert new in Path("out.mrc").read_bytes()


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("correction,,,245,,00$aX,accept", "record's id"),
        ("correction,b1,,,,00$aX,accept", "needs a tag"),
        ("correction,b1,,245,,,accept", "as it is"),
        ("correction,b1,,245,,Tides,accept", "two indicators"),
        ("correction,b1,,245,,245 00$aTides,accept", "leave out the tag"),
        ("correction,b1,,245,,00$ATides,accept", "small letter"),
        ("correction,b1,,245,,00$a$bX,accept", "is empty"),
        ("correction,b1,,020,,##$cUS$5,accept", "{dollar}"),
        ("correction,b1,,500,,##$aBought for $5 in 1990.,accept", "may be a price"),
        ("correction,b1,,500,,## $a Bought for $5 each,accept", "may be a price"),
        ("correction,b1,,500,,##$aOne, two,accept", "more cells"),
        ("correction,b1,,008,,950312,accept", "6 characters"),
        ('correction,b1,,500,,"##$aOne\ntwo",accept', "line break"),
        ("correction,b1,,500,,##$aX,", "not accept"),
        ("correction,b1,,500,##$aX,##$aY,accept\ncorrection,b1,,500,##$aX,,accept", "contradict"),
        ("record,,,,,,skip", "needs a rule, an id"),
        ("record,b1,,,,,accept", "only skip"),
        ("record,,b1,,,,skip", "not a record's number"),
        ("code.invalid,,,,,,seen", "is for findings"),
        ("field,,,,,,seen\nfield,,,,,,skip", "contradict"),
        ("field,,,,,seen,", "must stand in the column decision"),
    ],
)
def test_a_mistake_is_refused_before_any_work(row, words):
    with pytest.raises(MarcferryError, match=rf"d\.csv, row 2.*{words}"):
        read_decisions(saved("d.csv", f"rule,id,record,field,before,after,decision\n{row}"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rule,id,field,before,new,decision\ncorrection,b1,500,##$aX,##$aY,accept", "column after"),
        ("rule,record no,decision\nid.duplicate,7,skip", 'call the column "record no" record'),
    ],
)
def test_a_misnamed_column_deletes_nothing(text, words):
    with pytest.raises(MarcferryError, match=words):
        read_decisions(saved("d.csv", text))


def test_notes_in_columns_that_earlier_versions_ignored_are_still_notes():
    text = "rule,id,record,batch,decision\ncode,b1,The tides,March load,accept"
    [decision] = read_decisions(saved("d.csv", text))
    assert (decision.id, decision.record, decision.batch) == ("b1", 0, "")


def test_keywords_are_taken_as_people_type_them():
    [decision] = read_decisions(saved("d.csv", "rule,record,decision\nRecord.,1\xa0003,Skip."))
    assert (decision.rule, decision.record, decision.word) == ("record", 1003, "skip")


def filled_in(**sheets):
    """The workbook, with cells typed into the first row of a sheet that has a value."""
    review = openpyxl.load_workbook(f"{REPORT}/review.xlsx")
    for name, (wanted, cells) in sheets.items():
        titles, *lines = review[name].iter_rows()
        row = next(line for line in lines if wanted in [cell.value for cell in line])
        for title, cell in zip(titles, row, strict=True):
            cell.value = cells.get(title.value, cell.value)
    review.save("back.xlsx")
    return ["back.xlsx"]


def test_a_review_ends_in_the_workbook_and_the_next_one_holds_it_all():
    records = book("b1", *ODD) + b"00026junk\x1d"
    converted(records)
    decided = filled_in(
        Groups=("288", {"Decision": "seen"}),
        Changes=("287", {"Decision": "accept", "After": "##$aEven"}),
        Rejected=(2, {"Decision": "skip"}),
        Corrections=(
            "correction",
            {"Decision": "accept", "Id": "b1", "Field": 500, "After": "##$aX"},
        ),
    )
    converted(records, decided)
    assert output()[0][4:] == ["287 ##$aEven", "288 ##$aOdder", "500 ##$aX"]
    converted(records, filled_in(Changes=("finding", {"Decision": "seen"})))
    first, again = output(), saved("again.xlsx", Path(REPORT, "review.xlsx").read_bytes())
    summary = converted(records, [again])
    assert (output(), summary.warnings, summary_json(REPORT)["needs"]) == (first, (), 0)
    for decision in read_decisions(again):
        cells = dict(zip(COLUMNS, cells_of(decision), strict=True))
        assert decision_of(cells, decision.where) == decision


def test_a_correction_of_a_pica_title_is_written_back_and_spares_its_copies():
    source = FIXTURES / "k10plus-titles.pica"
    decisions = saved(
        "d.csv", "rule,record,field,after,decision\ncorrection,1,500,##$aMy note,accept"
    )
    summary = convert_file(source, "out.pica", decisions=decisions)
    assert (Path("out.pica").read_text("utf-8").count("My note"), summary.warnings) == (1, ())
