"""Copies in holdings records, wherever in the input those stand."""

import pytest

from marcferry.convert.pipeline import chunks

from copies_support import carry, holdings, symphony, title
from support import HOLDINGS, book, iso, put, run, saved, summary_json

FIRST = holdings(
    "h1",
    "b2",
    "852 8#$bMAIN$cREF$kOversize$hQB415$i.V37",
    "866 30$av.1-3",
    "876 ##$p311$t1",
    "876 ##$p312$t2$d19950312$eGift",
)
MIXED = FIRST + book("b1") + holdings("h2", "b1", "852 ##$bARTS") + book("b2")
MIXED += holdings("h3", "b1", "852 ##$bLAW")


@pytest.mark.parametrize("jobs", [1, 2])
def test_they_become_items(jobs, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 1)
    found = carry(MIXED, jobs=jobs)
    one, two = found.records
    assert one[4:] == ["952 ##$aARTS$bARTS", "952 ##$aLAW$bLAW"]
    assert two[4:] == [
        "866 30$av.1-3$zMAIN, REF",
        "952 ##$aMAIN$bMAIN$cREF$oOversize QB415 .V37$p311$t1$2z",
        "952 ##$aMAIN$bMAIN$cREF$oOversize QB415 .V37$p312$t2$d1995-03-12$2z",
    ]
    assert (found.summary.read, found.summary.written, found.summary.output_records) == (5, 5, 2)
    assert found.warns("no place", "876 $e (1)") == found.warns("No item type", "4 copies") == 1
    assert found.proves_and_reverts()


def test_standard_input_is_read_twice():
    result = run("convert", "-", "-o", "out.mrc", "--for", "koha", stdin=MIXED)
    assert "3 holdings records became items" in result.stderr


def test_a_declined_or_orphaned_record_is_written_as_it_is():
    decisions = saved("d.csv", "rule,id,decision\ntarget.items,h2,decline")
    found = carry(MIXED + holdings("h4", "gone", "852 0#$bLAW"), decisions=decisions)
    assert [record[1][4:] for record in found.records] == ["b1", "h2", "b2", "h4"]
    assert (found.rows("target.unattached"), found.counts) == ([("h4", "gone")], (5, 3, 1, 1))


def test_a_title_takes_only_as_many_as_iso_2709_has_room_for():
    many = [holdings(f"h{n}", "b1", f"852 0#$bMAIN$z{'x' * 9000}") for n in range(13)]
    found = carry(book("b1") + b"".join(many))
    assert (found.counts, found.summary.rejected) == ((13, 10, 0, 3), 0)
    assert found.proves_and_reverts()


def test_edits_come_first_and_the_released_settings_still_add_subfields():
    config = """
        target.items = { y = "BK", e = "876$e", 8 = "ART" }
        edit = [{ name = "law", replace = "852$b", pattern = "LAW", with = "JUR" }]
    """
    one, two = carry(MIXED, config=config).fields("952")
    assert (one[-1], two[-1][-14:]) == ("##$aJUR$bJUR$yBK$8ART", "$2z$eGift$8ART")


def test_two_titles_with_one_number_get_nothing_unless_the_003_tells():
    twins = book("7", "003 A", "245 00$aTides.") + book("7", "003 B", "245 00$aBread.")
    found = carry(
        twins + holdings("h", "7", "852 ##$p1") + holdings("i", "7", "003 B", "852 ##$p2")
    )
    assert (found.counts, found.records[1][-1]) == ((2, 1, 0, 1), "952 ##$p2")


@pytest.mark.parametrize("target", ["koha", "folio"])
def test_a_deleted_record_makes_no_copy(target):
    found = carry(
        book("1") + holdings("h", "1", "852 ##$bA$p1", leader=put(HOLDINGS, 9, "d")), target
    )
    assert (len(found.records), found.counts) == (1, (1, 0, 1, 0))


def test_no_barcodes_or_codes_are_joined():
    lines = ["852 ##$bMAIN$bREF$zREF", "852 ##$bLAW$p3", "876 ##$p1$p2"]
    found = carry(book("1") + holdings("h", "1", *lines))
    assert found.copies("library", "location", "barcode") == [
        ("MAIN", "REF", "1"),
        ("MAIN", "REF", "2"),
        ("LAW", "", "3"),
    ]


def test_a_value_is_not_taken_for_carried_because_another_has_its_text():
    found = carry(book("1") + holdings("h", "1", "852 ##$bMAIN$qMAIN"))
    assert summary_json(found.summary.report)["copies"]["no_place"] == {"852 $q": 1}


def test_every_title_of_a_bound_volume_has_its_way_to_it():
    lines = ["004 1", "004 gone", "014 1#$a3", "852 ##$bMAIN$p41"]
    found = carry(title("1") + title("2") + title("3") + holdings("h", "2", *lines))
    assert found.fields("773") == [["08$iBound with:$tTides.$w2"]] * 2
    assert (found.copies("id"), found.rows("copy.bound-with-nothing")) == (
        [("2",)],
        [("h", "gone")],
    )


def test_beside_pieces_they_give_only_statements():
    run_of_years = ["853 20$81$av.$i(year)", "863 40$81.1$a1-2$i1980-1981"]
    data = title("u1", symphony("41")) + holdings("u1", "", "852 ##$bMAIN$zAsk.", *run_of_years)
    found = carry(data + holdings("h", "u1", "852 ##$bLAW$p99"))
    assert found.fields("866") == [["#1$80$av.1(1980)-v.2(1981)$zMAIN$zAsk."]]
    assert found.copies("barcode", "outcome") == [("41", "carried"), ("99", "left")]


def test_for_folio_they_get_a_number_a_link_and_a_library():
    data = title("u1") + holdings("u1", "", "852 ##$aZZU") + holdings("h", "u1", "852 ##$hA 1")
    found = carry(data, "folio")
    assert (found.fields("001")[1:], found.fields("004")) == ([["u1-h2"], ["h"]], [["u1"]] * 2)
    assert found.fields("852") == [["##$aZZU$bZZU"], ["##$hA 1$bUNKNOWN"]]
    assert found.proves_and_reverts()


def test_an_unrelated_number_is_no_link():
    data = title("5") + title("6") + iso(HOLDINGS, "001 5", "852 ##$bMAIN")
    assert carry(data).counts == (1, 0, 0, 1)


def test_other_libraries_and_skipped_titles_take_their_records_with_them():
    found = carry(MIXED, config='copies.only = ["arts"]')
    assert (found.counts, found.summary.skipped) == ((4, 1, 3, 0), 2)
    found = carry(MIXED, decisions=saved("d.csv", "rule,id,decision\nrecord,b1,skip"))
    assert (found.counts, found.summary.skipped) == ((4, 2, 2, 0), 3)


@pytest.mark.parametrize("jobs", [1, 2])
def test_where_copies_stay_links_and_barcodes_are_still_checked(jobs, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 1)
    found = carry(
        MIXED + holdings("h4", "gone", "852 0#$bLAW$p312", "876 ##$p312"), None, jobs=jobs
    )
    assert found.rows("field.orphan") == [("h4", "gone")]
    assert found.rows("field.barcode") == [("h4", "312")]


def test_another_library_s_holdings_beside_pieces_are_counted():
    found = carry(title("1", symphony("41")) + holdings("h", "1", "852 ##$bEAST$hQB2"))
    assert found.copies("library", "outcome") == [("MAIN", "carried"), ("EAST", "left")]


@pytest.mark.parametrize("rule", ["target.items", "copy.moved"])
def test_a_title_can_decline_them(rule):
    found = carry(MIXED, decisions=saved("d.csv", f"rule,id,decision\n{rule},b1,decline"))
    assert (found.counts, len(found.records), found.warns("matches nothing")) == (
        (4, 2, 2, 0),
        4,
        0,
    )
