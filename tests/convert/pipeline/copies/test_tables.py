"""Copies in a table beside the titles."""

from datetime import date

import openpyxl
import pytest

from marcferry.convert import MarcferryError

from copies_support import carry, holdings, title
from support import saved

TITLES = title("1") + title("0002", "907 ##$a.b10000011")


def from_table(text, data=TITLES, name="items.csv", **options):
    return carry(data, copies_from=saved(name, text), **options)


@pytest.mark.parametrize("mark", [",", ";", "\t"])
def test_rows_join_their_titles_and_keep_their_zeros(mark):
    rows = [
        "Bib ID,Barcode,Branch,Shelf",
        "1,0041,MAIN,a",
        "2,0042,MAIN,",
        "b1000001,43,LAW,",
        "9,44,,",
    ]
    found = from_table("\n".join(rows).replace(",", mark))
    assert found.fields("952") == [
        ["##$aMAIN$bMAIN$p0041"],
        ["##$aMAIN$bMAIN$p0042", "##$aLAW$bLAW$p43"],
    ]
    assert (found.counts, found.warns("no place", "Shelf (1)")) == ((4, 3, 0, 1), 1)
    assert found.copies("source")[-1] == ("items.csv, row 5: Bib ID 9 | Barcode 44",)
    assert found.proves_and_reverts()


def test_a_workbook():
    book = openpyxl.Workbook()
    book.active.append(["BIB_ID", "BARCODE", "PRICE", "ACQUIRED"])
    book.active.append([1, "0041", 12.5, date(1995, 3, 12)])
    book.save("items.xlsx")
    assert carry(TITLES, copies_from="items.xlsx").fields("952") == [
        ["##$p0041$d1995-03-12$g12.50"]
    ]


@pytest.mark.parametrize("target", ["koha", "folio"])
def test_a_row_has_its_holdings_record_s_shelf(target):
    data = TITLES + holdings("h1", "1", "852 0#$bMAIN$cSTK$hVK600")
    found = from_table(
        "MFHD_ID,ITEM_BARCODE,PERM_LOCATION\nh1,41,\nh1,42,REF\nh9,43,", data, target=target
    )
    assert found.copies("library", "location", "call_number", "outcome") == [
        ("MAIN", "STK", "VK600", "carried"),
        ("MAIN", "REF", "VK600", "carried"),
        ("", "", "", "left"),
    ]


@pytest.mark.parametrize("cell", ['"1"";""0002"', "\"['1', '0002']\""])
def test_a_cell_with_several_titles_is_one_bound_volume(cell):
    found = from_table(f"RECORD #(BIBLIO),BARCODE\n{cell},41")
    assert (found.counts, found.fields("773")) == ((1, 1, 0, 0), [["08$iBound with:$tTides.$w1"]])


def test_the_order_of_dates_is_never_guessed():
    text = "bib_id,acquired\n1,03/04/1995\n"
    assert from_table(text).rows("copy.unreadable.acquired") == [("1", "03/04/1995")]
    assert from_table(text + "1,25/04/1995").copies("acquired")[0] == ("1995-04-03",)
    assert from_table(text, config='copies.date_order = "mdy"').copies("acquired") == [
        ("1995-03-04",)
    ]


def test_a_damaged_row_is_left_behind():
    found = from_table("bib_id,barcode\n1,3.91234E+13\n1,41,stray\n1,42")
    assert [reason[:12] for [reason] in found.copies("reason")] == [
        "",
        "A cell holds",
        "Its row has ",
    ]


def test_a_site_names_its_own_columns():
    text = "Titel,Strichcode\n1,41"
    with pytest.raises(MarcferryError, match=r"items\.csv has no row that names the columns"):
        from_table(text)
    config = 'copies.from = { title = "Titel", barcode = "Strichcode" }'
    assert from_table(text, config=config).fields("952") == [["##$p41"]]
    with pytest.raises(MarcferryError, match='no column "Signatur"'):
        from_table(text, config=config.replace(" }", ', call_number = "Signatur" }'))


def test_a_stray_comma_is_noticed_before_an_empty_last_cell():
    assert from_table("bib_id,call_number,type,note\n1,QA1, v.2,BK,\n1,QA2,BK,").counts == (
        2,
        1,
        0,
        1,
    )
    assert from_table("bib_id,barcode\n1,41,\n1,42,").counts == (2, 2, 0, 0)


def test_a_number_that_fits_two_titles_loosely_fits_none():
    found = from_table("bib_id,barcode\n012,41\n12,42", title("12") + title("0012"))
    assert found.copies("id", "outcome") == [("12", "carried"), ("012", "left")]
