import pytest

from marcferry.convert import check_file
from marcferry.convert.report.readiness import verdict

from support import book, saved, summary_json

TITLE = "245 00$aTides."


def readiness(target, data):
    check_file(saved("in.mrc", data), target=target, report="report")
    return summary_json("report")["target"]


def test_copies_are_counted_as_copies_and_their_title_is_not():
    items = [f"952 ##$aMAIN$bMAIN$yBK$p3{n}$o{'x' * 256}$t{'1' * 33}" for n in range(3)]
    found = readiness("koha", book("b1", TITLE, *items, "952 ##$aMAIN$bMAIN$p9"))
    assert (found["lost"], found["copies"]) == (0, {"refused": 0, "lost": 3, "later": 1})
    assert verdict(found) == (
        "Koha would refuse 0 records, and lose data in 3 copies. 1 copy would need attention."
    )


def test_koha_loses_a_code_that_is_just_zero():
    items = [f"952 ##$aMAIN$bMAIN$y{code}$p1{code}" for code in ("0", "00")]
    assert readiness("koha", book("b1", TITLE, *items))["copies"]["lost"] == 1


def test_what_hangs_on_a_refused_title_is_refused_and_under_no_other_head():
    copies = [f"999 ##$aQB415$wLC$i{n}$lSTACKS$mMAIN$tBOOK" for n in (1, 2)]
    found = readiness("folio", book("b1", "100 1#$aReed.", "110 2#$aQuay.", *copies))
    assert [(each["effect"], each["count"]) for each in found["reasons"]] == [
        ("refused", "2 copies"),
        ("refused", "1 title"),
        ("refused", "1 holdings record"),
    ]
    assert verdict(found) == "FOLIO would refuse 2 records and 2 copies, and lose data in 0."


def test_a_title_bound_in_a_refused_volume_loses_it():
    copy = "999 ##$aQB415$wLC$i3100$lSTACKS$mMAIN$tBOOK"
    found = readiness("folio", book("b1", "500 ##$aWorn.", copy) + book("b2", TITLE, copy))
    assert found["bibliographic"] == {"refused": 1, "lost": 1, "later": 0}


@pytest.mark.parametrize(
    ("target", "data"),
    [
        ("evergreen", book("b1") + book("b1")),
        ("folio", book("b1", TITLE, "999 ##$aGift.")),
        ("koha", book("b1", TITLE, "689 00$Ds$aTides", "999 ##$aGift.")),
    ],
)
def test_what_a_real_load_took_is_not_counted(target, data):
    assert readiness(target, data)["reasons"] == []


def test_a_summary_from_before_copies_still_has_its_sentence():
    old = {"title": "Koha", "refused": 1, "lost": 0, "later": 0, "reasons": []}
    assert verdict(old) == "Koha would refuse 1 record, and lose data in 0."
