"""What workbooks and delimited files do to the values in them."""

import io
import zipfile

import openpyxl
import pytest
import xlsxwriter

from marcferry.convert.settings.decisions import read_decisions
from marcferry.mappings import MarcferryError

from support import saved, through

HEADER = ["ID", "RT", "BL", "245"]


def workbook(*rows, id_format="General"):
    """As a script saves it: no formula has a result."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.active["A2"].number_format = id_format
    book.save(file)
    return file.getvalue()


def with_shared_strings(title, formula_result=None):
    """As Excel saves it: text is in a table of its own, and a formula has its result."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["A1", "a", "m"])
        if formula_result is None:
            sheet.write_string(1, 3, title)
        else:
            sheet.write_formula(1, 3, title, None, formula_result)
    return file.getvalue()


def edited(data, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(file, "w") as after:
        assert any(old in before.read(name) for name in before.namelist())
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return file.getvalue()


def titles(outcome):
    return [record[-1] for record in outcome.records]


def test_a_formula_without_a_saved_result_costs_its_record():
    outcome = through(workbook(HEADER, ["A1", "a", "m", "=UPPER(B2)"], ["A2", "a", "m", "Two"]))
    assert titles(outcome) == ["245 ##$aTwo"]
    assert "column 245 holds a formula with no saved result" in outcome.cause
    assert b"=UPPER(B2)" in outcome.rejections[0].raw
    assert through(outcome.rejections[0].raw).written == 0


def test_a_row_of_nothing_but_such_formulas_is_counted():
    assert "formula" in through(workbook(HEADER, ["=Z1", "=Z2", "=Z3", "=Z4"])).cause


def test_a_formula_is_read_by_its_saved_result():
    data = with_shared_strings("=Z1", "One")
    assert titles(through(data)) == ["245 ##$aOne"]
    assert through(edited(data, b"<v>One</v>", b"<v></v>")).written == 1


def test_a_formula_without_a_result_does_not_widen_a_decision():
    header = ["rule", "id", "decision", "note"]
    path = saved("d.xlsx", workbook(header, ["code.invalid", "=Z1", "accept"]))
    with pytest.raises(MarcferryError, match="row 2: column id holds a formula"):
        read_decisions(path)
    path = saved("d.xlsx", workbook(header, ["code.invalid", "A1", "accept", "=Z1"]))
    assert [decision.id for decision in read_decisions(path)] == ["A1"]


@pytest.mark.parametrize("cell", ["#REF!", "#N/A", "#NAME?", "9.78031E+12"])
def test_a_value_that_the_spreadsheet_lost_costs_its_record(cell):
    assert cell in through(f"ID,RT,BL,020\nA1,a,m,{cell}\n").cause


def test_an_id_too_long_for_a_number_gets_no_invented_digits():
    assert "digits" in through(workbook(HEADER, [9.91234567890123e17, "a", "m", "One"])).cause


@pytest.mark.parametrize(
    ("id_format", "shown"),
    [
        ("0000000", "0001234"),
        ("00", "1234"),
        ("#000000;-0", "001234"),
        ('"ABC"0000', "ABC1234"),
        ("00\\-0000", "00-1234"),
        ("#,##0", "1234"),
        ("0.00", "1234"),
    ],
)
def test_a_number_format_that_pads_keeps_its_zeros(id_format, shown):
    data = workbook(HEADER, [1234, "a", "m", "One"], id_format=id_format)
    assert through(data).field("001") == shown


def test_an_escaped_carriage_return_is_a_line_break():
    inline = edited(workbook(HEADER, ["A1", "a", "m", "One~two"]), b"~", b"_x000D_\n")
    for data in (with_shared_strings("One\r\ntwo"), inline):
        outcome = through(data)
        assert titles(outcome) == ["245 ##$aOne two"]
        assert outcome.rows("notis.cell") == [("", "One\r\ntwo", "One#two", "applied")]


@pytest.mark.parametrize("title", ["file_x0041_name", "x005F_"])
def test_text_that_only_looks_like_an_escape_is_kept(title):
    assert titles(through(with_shared_strings(title))) == [f"245 ##$a{title}"]


def delimited(separator, *titles):
    rows = [HEADER, *([f"A{n}", "a", "m", title] for n, title in enumerate(titles, 1))]
    return "".join(separator.join(row) + "\r\n" for row in rows)


@pytest.mark.parametrize(
    "given",
    [
        ['"Hamlet" retold', "Two"],
        ['"Never closed', "Two"],
        ["One", '"Never closed'],
        ['"Closed by chance', "Two", 'Disc of 12"'],
        ['"One', '"Two', '"Three" and "four"'],
    ],
)
def test_a_stray_quote_in_tsv_is_text(given):
    assert titles(through(delimited("\t", *given))) == [f"245 ##$a{title}" for title in given]


@pytest.mark.parametrize("separator", ",\t")
def test_a_quoted_line_break_is_no_stray_quote(separator):
    outcome = through(delimited(separator, '"One\r\ntwo"', "Three"))
    assert titles(outcome) == ["245 ##$aOne two", "245 ##$aThree"]


@pytest.mark.parametrize("title", ['"Never, closed', '"Hamlet" retold'])
def test_a_stray_quote_in_csv_costs_one_row(title):
    outcome = through(delimited(",", "One", title, "Three", '"Four"', "#REF!"))
    assert titles(outcome) == ["245 ##$aOne", "245 ##$aThree", "245 ##$aFour"]
    assert [found.place for found in outcome.rejections] == ["row 3", "row 6"]
    assert "quotation mark" in outcome.rejections[0].cause


def test_a_stray_quote_that_hides_where_its_row_ends_refuses_the_file():
    with pytest.raises(MarcferryError, match="row 2: a quotation mark"):
        through(delimited(",", '"The "first\r\nline"', "Two"))


def test_a_stray_quote_in_a_title_above_the_header():
    assert through('"Films" of 1983\r\n' + delimited(",", "One")).written == 1


def test_a_stray_quote_does_not_hide_a_decision():
    path = saved("d.csv", 'note,rule,decision\n"Why" not,code.invalid,accept\n')
    with pytest.raises(MarcferryError, match=r"row 2.*quotation mark"):
        read_decisions(path)


def test_the_header_of_a_second_file_with_its_byte_order_mark_is_no_record():
    outcome = through(("\ufeff" + delimited(",", "One")) * 2)
    assert (outcome.written, outcome.rejections) == (2, [])


@pytest.mark.parametrize("note", [b"caf\xc3\xa9 \xff", b"\x81"])
def test_a_decisions_file_that_is_not_utf8_is_not_told_of_an_option_it_lacks(note):
    path = saved("d.csv", b"rule,decision,note\ncode.invalid,accept," + note)
    with pytest.raises(MarcferryError, match="Save it as UTF-8") as raised:
        read_decisions(path)
    assert "--encoding" not in str(raised.value)
