import pytest

from marcferry.mappings.copies.links import loosely
from marcferry.mappings.copies.values import plain_date, plain_price


@pytest.mark.parametrize(
    ("text", "order", "expected"),
    [
        ("7/18/2008", "mdy", "2008-07-18"),
        ("06-22-00", "mdy", "2000-06-22"),
        ("05-09-94", "mdy", "1994-05-09"),
        ("920710", "mdy", "1992-07-10"),
        ("20070820", "", "2007-08-20"),
        ("2017-06-20 06:04:05", "", "2017-06-20"),
        ("12/03/1995", "dmy", "1995-03-12"),
        ("12.03.1995", "", "1995-03-12"),
        ("13/03/1995", "", "1995-03-13"),
        ("12/03/1995", "", None),
        ("2/30/1995", "mdy", None),
        ("25-Mar-95", "", "1995-03-25"),
        ("March 25, 1995", "", "1995-03-25"),
        ("365", "days", "1971-01-01"),
        ("NEVER", "mdy", ""),
        ("00000000", "", ""),
        ("  -  -  ", "mdy", ""),
    ],
)
def test_a_date(text, order, expected):
    assert plain_date(text, order) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("$25.00", "25.00"),
        ("23.54USD", "23.54"),
        ("12,50", "12.50"),
        ("EUR 12,5", "12.50"),
        ("12,- €", "12.00"),
        ("$1,250.00", "1250.00"),
        ("1.250,00", "1250.00"),
        ("1\u202f250,00", "1250.00"),
        ("7", "7.00"),
        ("$0.00", ""),
        ("1,250", None),
        ("gift", None),
    ],
)
def test_a_price(text, expected):
    assert plain_price(text) == expected


def test_a_number_is_known_however_it_was_exported():
    assert loosely(".b10032800") == loosely("b10032800") == loosely("b1003280")
    assert loosely("000000167") == loosely("a167") == "167"
    assert loosely("ocm00167") != "167"
