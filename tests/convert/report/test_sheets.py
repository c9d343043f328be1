from pathlib import Path

import openpyxl
from hypothesis import example, given
from hypothesis import strategies as st

from marcferry.convert.formats.files.excel import workbook_rows
from marcferry.convert.report.sheets import Sheet, write_sheets

COLUMNS = {"Decision": 10, "Text": 10, "Rows": 10}
PIECES = ["_x0041", "_", "<r>", "</r>", "&amp;", "]]>", " ", "=1", "007", "é", "𝄞", '"', "</row>"]


def test_cells_keep_their_types_and_the_sheet_its_extent():
    rows = [["", "=1+1", 0], ["accept", "007", 1234], ["", "a\x1bb"]]
    sheets = [Sheet.of("None", COLUMNS, [], ["yes"]), Sheet.of("Some", COLUMNS, rows, ["accept"])]
    write_sheets(Path("book.xlsx"), sheets)
    none, some = openpyxl.load_workbook("book.xlsx")
    assert list(none.values) == [tuple(COLUMNS)]
    assert list(some.values)[1:] == [
        (None, "=1+1", 0),
        ("accept", "007", 1234),
        (None, "a{1B}b", None),
    ]
    kinds = [(cell.data_type, cell.number_format) for cell in some[2][1:]]
    assert kinds == [("s", "@"), ("n", "#,##0")]
    assert some.auto_filter.ref == "A1:C4"
    assert [str(check.sqref) for check in some.data_validations.dataValidation] == ["A2:A4"]
    # Reading row by row, openpyxl trusts the extent that the sheet states.
    with Path("book.xlsx").open("rb") as file:
        assert len(list(openpyxl.load_workbook(file, read_only=True)["Some"].values)) == 4


@given(st.lists(st.lists(st.sampled_from(PIECES), min_size=1).map("".join), min_size=1))
@example(["_x0041_x0041_", " <r>a</r> "])
def test_any_text_is_read_back_as_written(texts):
    write_sheets(Path("book.xlsx"), [Sheet.of("Texts", COLUMNS, ([text] for text in texts))])
    with Path("book.xlsx").open("rb") as file:
        assert [cells[0] for _, _, cells in workbook_rows(file, "book.xlsx")][1:] == texts
