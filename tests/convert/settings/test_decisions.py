"""Typed values and kinds, from the file to the output."""

from pathlib import Path

import openpyxl
import pytest

from marcferry.convert import MarcferryError, convert_file, diff_files, revert_file
from marcferry.convert.settings.decisions import read_decisions

from support import BOOK_008, SERIAL, SERIAL_008, book, changes_csv, put, records_in, saved

HEADER = "rule,position,before,after,kind,id,decision\n"


def in_country(record_id, code, *fields):
    return book(record_id, "245 00$aTides.", *fields, text_008=put(BOOK_008, 15, code))


def converted(records, decisions=None):
    summary = convert_file(saved("in.mrc", records), "out.mrc", decisions=decisions, force=True)
    return summary, [record[2][4:] for record in records_in(Path("out.mrc").read_bytes())]


@pytest.mark.parametrize(
    ("position", "typed", "value"),
    [
        ("15-17", "CI", "ci "),
        ("15-17", "ci#", "ci "),
        ("18-21", '"a, b"', "ab  "),
        ("18-21", "|", "||||"),
        ("07-10", "1994.0", "1994"),
        ("07-10", '"1,994"', "1994"),
        ("07-10", "19XX", "19uu"),
        ("00-05", "50312", "050312"),
        ("06-14", "S1994", "s1994    "),
        ("28", "#", " "),
    ],
)
def test_a_value_is_taken_as_people_type_it(position, typed, value):
    [decision] = read_decisions(saved("d.csv", f"{HEADER}code,{position},,{typed},,,accept"))
    assert decision.after == value


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("code.invalid,15-17,,nyx,,,accept", r"d\.csv, row 2.*nyx.*nyu \(New York"),
        ("country.split,,,Croatia,,,accept", r"ci \(Croatia"),
        ("country.split,,,yu,,,accept", r"nearest codes are \w+ \("),
        ("code.invalid,34,,x,books,,accept", r"The codes are # \(.*a \(Autobiography"),
        ("code.invalid,07-10,,198,,,accept", "4 characters"),
        ("field.no-title,,,A title,,,accept", "needs its position"),
        ("code.invalid,,,,boks,,accept", 'Did you mean "books"'),
        ("code.invalid,,,,,,keep", "is for blanks"),
    ],
)
def test_a_mistake_is_refused_before_any_work(row, words):
    with pytest.raises(MarcferryError, match=words):
        read_decisions(saved("d.csv", HEADER + row))


def test_a_typed_value_is_in_the_ledger_and_is_audited_and_reverted():
    records = in_country("b1", "yu#") + in_country("b2", "ny#") + in_country("b3", "yu#")
    rows = "country.split,15-17,yu#,ci,,b1,accept\ncode.invalid,15-17,ny#,nyu,,,accept"
    summary, fixed = converted(records, saved("d.csv", HEADER + rows))
    assert ([text[15:18] for text in fixed], summary.warnings) == (["ci#", "nyu", "yu#"], ())
    assert changes_csv(summary.report)[0]["reason"] == "Typed in d.csv, row 2."
    with diff_files("in.mrc", "out.mrc", ledger=summary.report) as audit:
        assert (audit.explained, audit.unexplained) == (2, 0)
    revert_file("out.mrc", "back.mrc", ledger=summary.report)
    assert Path("back.mrc").read_bytes() == records


def test_a_value_is_not_written_where_it_is_no_code():
    serial = book("s1", text_008=put(SERIAL_008, 34, "!"), leader=SERIAL)
    records = book("b1", text_008=put(BOOK_008, 34, "!")) + serial
    summary, fixed = converted(records, saved("d.csv", HEADER + "code.invalid,34,!,b,,,accept"))
    assert [text[34] for text in fixed] == ["b", "!"]
    assert "not valid in 1 of its records" in summary.warnings[0]


def edited_workbook(wanted, **cells):
    review = openpyxl.load_workbook("out.mrc.report/review.xlsx")
    titles, *rows = review["Groups"].iter_rows()
    [row] = [row for row in rows if wanted <= {cell.value for cell in row}]
    for title, cell in zip(titles, row, strict=True):
        cell.value = cells.get(title.value, cell.value)
    review.save("back.xlsx")
    return "back.xlsx"


def test_groups_of_two_kinds_take_a_decision_each():
    serial = book("s1", text_008=put(SERIAL_008, 23, "!"), leader=SERIAL)
    records = book("b1", text_008=put(BOOK_008, 23, "!")) + serial
    converted(records)
    _, fixed = converted(records, edited_workbook({"books"}, Decision="accept"))
    assert [text[23] for text in fixed] == ["|", "!"]


def test_typing_over_the_after_cell_and_keeping_it_for_the_next_round():
    records = in_country("b1", "yu#")
    converted(records)
    with pytest.raises(MarcferryError, match="the decision is not accept"):
        converted(records, edited_workbook({"country.split"}, After="CI"))
    _, [fixed] = converted(
        records, edited_workbook({"country.split"}, After="CI", Decision="accept")
    )
    again = saved("again.xlsx", Path("out.mrc.report/review.xlsx").read_bytes())
    assert fixed[15:18] == converted(records, again)[1][0][15:18] == "ci#"


def test_an_untouched_derived_value_picks_its_own_group():
    records = in_country("b1", "yu#", "260 ##$aZagreb") + in_country(
        "b2", "yu#", "260 ##$aLjubljana"
    )
    converted(records)
    _, fixed = converted(records, edited_workbook({"ci#"}, Decision="accept"))
    assert [text[15:18] for text in fixed] == ["ci#", "yu#"]


def test_the_after_of_a_format_1_report_is_no_typed_value():
    text = (
        "Decision,Status,Field,Position,Before,After,Rule\naccept,proposed,006,15-17,ny#,zzz,code"
    )
    _, [fixed] = converted(in_country("b1", "ny#"), saved("d.csv", text))
    assert fixed[15:18] == "|||"
