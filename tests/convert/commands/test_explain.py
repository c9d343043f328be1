import pytest

from marcferry.convert import explain

from support import BOOK_008, put


@pytest.mark.parametrize(
    ("dates", "note"), [("e198606##", ""), ("e198613##", "invalid"), ("m198606##", "invalid")]
)
def test_a_month_with_no_day_is_valid_in_a_detailed_date(dates, note):
    [row] = [row for row in explain(put(BOOK_008, 6, dates)) if row.position == "11-14"]
    assert (row.value, row.note) == (dates[5:].replace("#", " "), note)


def test_labels_with_no_position_keep_their_order():
    rows = explain("FMT B RT a R/DT none R/TM none D/S D")
    assert [row.notis for row in rows if not row.position] == ["FMT", "R/DT", "R/TM", "D/S"]
