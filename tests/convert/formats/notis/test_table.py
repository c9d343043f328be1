import datetime
import io

import openpyxl
import pytest

from support import through

HEADER = ["ID", "FMT", "DT", "PLACE", "D/CODE", "DT/1", "DT/2", "GOVT", "R/TIME", "245"]
ROW = ["ABC1234", "F", "12/25/83", "nyu", "s", "1987", "", "f", "094", "10$aCafé; noir"]
EXPECTED = [
    "001 ABC1234",
    "008 831225s1987####nyu094#|#####f|###||||||".ljust(44, "|"),
    "245 10$aCafé; noir",
]


def table(separator=",", header=HEADER, **cells):
    row = [cells.get(name.replace("/", "_"), cell) for name, cell in zip(HEADER, ROW, strict=True)]
    return "".join(separator.join(f'"{cell}"' for cell in line) + "\r\n" for line in (header, row))


def workbook(*rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


SAVED = {
    "comma": table(),
    "semicolon": table(";"),
    "tab": table("\t"),
    "utf16": table("\t").encode("utf-16"),
    "windows_1252": table().encode("cp1252"),
    "separator_line": "sep=;\r\n" + table(";"),
    "title_above_the_header": "Films, 1983\r\n\r\n" + table(),
    "empty_rows": table().replace("\r\n", "\r\n,,,\r\n\r\n"),
    "lower_case_header": table(header=[name.lower() for name in HEADER]),
    "letter_case": table(ID="abc1234", FMT="f", PLACE="NYU", D_CODE="S", GOVT="F"),
    "year_as_a_decimal": table(DT_1="1987.0"),
    "lost_leading_zeros": table(R_TIME="94"),
    **{
        f"blank_spelled_{n}": table(DT_2=word)
        for n, word in enumerate(["blank", "BLANK", "#", "^"])
    },
    **{
        f"date_{date}": table(DT=date)
        for date in [
            "12/25/1983",
            "25/12/83",
            "25.12.1983",
            "1983-12-25",
            "1983-12-25 00:00:00",
            "25-Dec-83",
            "December 25, 1983",
            "30675",
            "831225",
        ]
    },
    "excel": workbook(
        ["Films"],
        [],
        [*HEADER[:-1], 245],
        [*ROW[:2], datetime.datetime(1983, 12, 25), "nyu", "s", 1987.0, None, "f", 94, ROW[-1]],
    ),
}


@pytest.mark.parametrize("data", SAVED.values(), ids=SAVED)
def test_a_table_as_a_spreadsheet_saves_it(data):
    outcome = through(data)
    assert (outcome.records[0][1:], outcome.format, outcome.written) == (EXPECTED, "notis-table", 1)
    assert "notis.cell-doubt" not in outcome.rules


def test_every_repair_has_a_row():
    assert through(table(DT_1="1987.0")).rows("notis.cell") == [
        ("07-10", "1987.0", "1987", "applied")
    ]


def test_an_empty_cell_is_blank_only_where_the_element_has_one():
    text = through("ID,RT,DT,GOVT,ROM\nA1,z,12/25/83,,\n").field("008")
    assert (text[28], text[7]) == ("#", "|")


def test_day_and_month():
    header = "ID,RT,DT,ROM\nA1,z,03/04/85,n\n"
    unsettled = through(header)
    assert (unsettled.field("008")[:6], "notis.cell-doubt" in unsettled.rules) == ("850304", True)
    for settled in (
        through(header + "A2,z,25/04/85,n\n"),
        through(header, config='notis.date_order = "dmy"'),
    ):
        assert (settled.records[0][2][4:10], "notis.cell-doubt" in settled.rules) == (
            "850403",
            False,
        )


def test_a_row_in_capitals_is_not_taken_for_deleted():
    outcome = through("ID,RT,STAT,ROM,KIND\nA1,Z,NN,N,A\nA2,z,nN,n,a\n")
    assert [record[0][9] for record in outcome.records] == ["n", "d"]
    assert outcome.rules.count("notis.cell-doubt") == 1
    assert "notis.cell-doubt" in through("ID,RT,STAT,ROM\nA1,z,NN,n\n").rules


def test_a_rejected_row_can_be_mended_and_read_again():
    outcome = through(table(GOVT="ff"))
    assert outcome.rejections[0].place == "row 2"
    assert through(outcome.rejections[0].raw.replace(b"ff", b"f")).records[0][1:] == EXPECTED


def test_an_unknown_column_is_kept():
    assert "$aSHELF top" in through("ID,RT,ROM,KIND,Shelf\nA1,z,n,a,top\n").field("988")


def test_a_price_is_no_subfield():
    outcome = through('ID,RT,BL,020\nA1,a,m,"$a0123456789$c$12.95"\n')
    assert (outcome.field("020"), "notis.cell-doubt" in outcome.rules) == (
        "##$a0123456789$c$12.95",
        True,
    )
    assert b"\x1fc$12.95" in outcome.output


def test_a_row_that_resembles_a_header_is_a_record():
    assert through("ID,RT,BL,DT/1,245\nA1,a,m,1987,One\n12,a,,,Place\n").written == 2


def dates_entered(*dates, config=""):
    rows = "".join(f"A{n},z,{date},n\n" for n, date in enumerate(dates))
    outcome = through("ID,RT,DT,ROM\n" + rows, config=config)
    return [record[2][4:10] for record in outcome.records], outcome.rules.count("notis.cell-doubt")


@pytest.mark.parametrize("date", ["122583", "251283", "83/12/25", "83-12-25", "12251983"])
def test_a_date_with_one_right_reading(date):
    assert dates_entered(date) == (["831225"], 0)


@pytest.mark.parametrize(
    ("shows_the_order", "date", "expected"),
    [
        ("122583", "030405", "050304"),
        ("122583", "30405", "050304"),
        ("251283", "030405", "050403"),
        ("831225", "030405", "030405"),
        ("83/12/25", "03/04/05", "030405"),
        ("12/25/83", "85/03/04", "850304"),
    ],
)
def test_one_date_settles_the_order_of_those_written_like_it(shows_the_order, date, expected):
    assert dates_entered(shows_the_order, date) == (["831225", expected], 0)


def test_six_digits_that_nothing_settles_get_a_finding():
    assert dates_entered("030405") == (["030405"], 1)
    assert dates_entered("030485") == (["850304"], 1)
    assert dates_entered("030485", config='notis.date_order = "dmy"') == (["850403"], 0)
    assert dates_entered("831225", "03/04/05") == (["831225", "050304"], 1)


def test_five_digits_too_early_for_an_excel_date_have_lost_a_zero():
    assert dates_entered("12585") == (["850125"], 0)


def test_a_mistyped_day_is_not_taken_for_a_year():
    assert "notis.bad-date" in through("ID,RT,DT,ROM\nA1,z,32/04/05,n\n").rules


def field_from(cell, tag="245"):
    outcome = through(f'ID,RT,BL,{tag}\nA1,a,m,"{cell}"\n', "mrk")
    [line] = [line.rstrip() for line in outcome.lines if line.startswith(f"={tag}")]
    return line[6:], "notis.cell-doubt" in outcome.rules


@pytest.mark.parametrize("title", ["50 $1 bills", "20 $1M deals", "10$5.00 dinners"])
def test_two_figures_before_a_price_are_no_indicators(title):
    assert field_from(title) == ("\\\\$a" + title.replace("$", "{dollar}"), True)


def test_a_first_subfield_may_have_a_figure_for_its_code():
    assert field_from("10$6880-01$aTitle") == ("10$6880-01$aTitle", False)
    assert field_from("40$81.1$av.1", "863") == ("40$81.1$av.1", True)


@pytest.mark.parametrize(("given", "number"), [("abc1234", "ABC1234"), ("1234.0", "1234")])
def test_a_mended_id_has_a_row(given, number):
    outcome = through(table(ID=given))
    assert outcome.field("001") == number
    assert outcome.rows("notis.cell") == [("", given, number, "applied")]


def test_a_status_in_mixed_case_is_deleted_even_among_capitals():
    outcome = through("ID,RT,STAT,ROM,KIND\nA1,Z,nN,N,A\n")
    assert (outcome.field("LDR")[5], "notis.cell-doubt" in outcome.rules) == ("d", False)


@pytest.mark.parametrize(("year", "proposal"), [("87", "||||"), ("198", "198u")])
def test_a_short_year_is_not_filled_with_zeros(year, proposal):
    outcome, kept = through(table(DT_1=year)), year.ljust(4, "#")
    assert (outcome.field("008")[7:11], "notis.cell-doubt" in outcome.rules) == (kept, True)
    assert outcome.rows("code.invalid") == [("07-10", kept, proposal, "proposed")]


@pytest.mark.parametrize(("cell", "date_2"), [("312", "0312"), ("6", "06##"), ("11", "11##")])
def test_the_month_of_a_detailed_date_gets_its_zero_back(cell, date_2):
    outcome = through(table(D_CODE="e", DT_2=cell))
    assert (outcome.field("008")[11:15], "notis.cell-doubt" in outcome.rules) == (date_2, False)


def test_two_capitals_as_a_place_are_lowered_only_in_a_row_of_capitals():
    outcome = through(table(PLACE="GB"))
    assert outcome.rows("country.capitals") == [("15-17", "GB#", "gb#", "proposed")]
    assert through(table(PLACE="GW", D_CODE="S", GOVT="F")).field("008")[15:18] == "gw#"


def test_a_stray_byte_in_a_utf8_table_costs_only_its_character():
    rows = "ID,RT,DT,ROM,100\nABC1001,z,12/25/83,n,Émile Noël\nABC1002,z,12/25/83,n,René Zo?\n"
    outcome = through(rows.encode().replace(b"?", b"\xeb"))
    names = [line for record in outcome.records for line in record if line.startswith("100")]
    assert names == ["100 ##$aÉmile Noël", "100 ##$aRené Zo\ufffd"]
    assert outcome.rules.count("encoding.unmappable") == 1
