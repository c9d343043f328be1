"""The exports here are written as Koha 19.06 and Evergreen's marc_export were seen to write."""

from collections import Counter
from pathlib import Path

import pymarc
import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcferry.convert import MarcferryError
from marcferry.convert.arrival.arrival import Tally
from marcferry.convert.commands.arrival import check_arrival

from support import AUTHORITY, BOOK, BOOK_008, CORPUS, HOLDINGS, book, iso, needs_shared, put, saved

LOADED = CORPUS / "loaded"
TIDES, FERRIES = "245 00$aTides.", "245 00$aFerries."
KOHA_ADDS = "$00$10$40$6SORT$70$97$d2026-01-05$r2026-01-05$w2026-01-05"


def check(system, sent, exported, **options):
    files = saved("sent.mrc", b"".join(sent)), saved("exported.mrc", b"".join(exported))
    with check_arrival(*files, system, **options) as arrival:
        arrival.found = list(arrival.losses())
        assert arrival.is_whole == (not arrival.found)
    return arrival


def lost(arrival, *columns):
    return [tuple(getattr(loss, name) for name in columns) for loss in arrival.found]


def from_koha(record_id, *lines, number=1):
    lines = [line + KOHA_ADDS if line.startswith("952") else line for line in lines]
    return book(record_id, *lines, f"999 ##$c{number}$d{number}")


def from_evergreen(number, *lines):
    return book(str(number), "003 CONS", *lines, f"901 ##$a{number}$bAUTOGEN$c{number}$tbiblio")


def test_what_koha_always_changes_is_passed_over():
    sent = book(
        "b1",
        "005 19990104120000.0",
        "020 ##$a0-306-40615-2",
        "245 00$aDvor\u030ca\u0301k.",
        "952 ##$p1$aMAIN$g12.5",
        "952 ##$p2$aMAIN$l0",
        "650 #0$aTides.",
    )
    exported = from_koha(
        "b1",
        "005 20260105090000.0",
        "020 ##$a0306406152",
        "245 00$aDvořák.",
        "650 #0$aTides.",
        "952 ##$aMAIN$p2",
        "952 ##$aMAIN$g12.50$p1",
    )
    arrival = check("koha", [sent], [exported])
    assert arrival.verdict == ["The one title arrived.", "All 2 copies arrived."]
    assert arrival.is_whole
    assert not arrival.warnings


@pytest.mark.parametrize(
    ("sent", "exported", "expected", "cause"),
    [
        ("$g12,50", "$g12.00", ("changed", "$g", "12,50", "12.00"), "such as 12.50"),
        ("$d12/03/1995", "", ("changed", "$d", "12/03/1995", "2026-01-05"), "1995-03-12"),
        ("$71", "", ("changed", "$7", "1", "0"), "does not usually"),
        ("$yABCDEFGHIJK", "$yABCDEFGHIJ", ("changed", "$y", "ABCDEFGHIJK", "ABCDEFGHIJ"), "for 10"),
        ("$y0", "", ("removed", "$y", "0", ""), "0 for none"),
        ("$zTorn", "", ("removed", "$z", "Torn", ""), "does not usually"),
        ("", "$zTorn", ("added", "$z", "", "Torn"), "does not usually"),
        ("$t01", "$t1", ("changed", "$t", "01", "1"), "does not usually"),
    ],
)
def test_a_value_of_a_copy_is_named(sent, exported, expected, cause):
    copy = "952 ##$aMAIN$p1"
    arrival = check(
        "koha", [book("b", TIDES, copy + sent)], [from_koha("b", TIDES, copy + exported)]
    )
    assert lost(arrival, "kind", "position", "sent", "exported") == [expected]
    assert cause in arrival.found[0].cause
    assert arrival.tallies["copies"] == Tally(sent=1, arrived=1, changed=1, missing=0, others=0)


def test_a_status_that_was_not_sent_is_no_default():
    exported = book("b", TIDES, "952 ##$01$aMAIN$p1", "999 ##$c1$d1")
    arrival = check("koha", [book("b", TIDES, "952 ##$aMAIN$p1")], [exported])
    assert lost(arrival, "kind", "position", "exported") == [("added", "$0", "1")]


@pytest.mark.parametrize(
    ("copy", "cause", "evidence"),
    [
        ("$aMAIN$pAB1", "Another copy has its barcode", "in use on b1"),
        (f"$aMAIN$p{'7' * 20}2", "Cut to 20 characters", "in use on b1"),
        ("$aEAST$p9", "No copy with this library arrived", "no library EAST"),
        ("$aDE-Hil2-East$p9", "longer than the 10 characters", "no library DE-Hil2-East"),
        ("$aMAIN$p9", "No cause shows", ""),
    ],
)
def test_a_missing_copy_has_its_likely_cause(copy, cause, evidence):
    first = "b1", TIDES, "952 ##$aMAIN$pab1", f"952 ##$aMAIN$p{'7' * 20}"
    sent = [book(*first), book("b2", FERRIES, f"952 ##{copy}")]
    arrival = check("koha", sent, [from_koha(*first), from_koha("b2", FERRIES, number=2)])
    assert lost(arrival, "kind", "id", "exported") == [("missing copy", "b2", evidence)]
    assert cause in arrival.found[0].cause


def test_copies_pair_by_content_where_barcodes_are_absent_or_shared():
    copies = [f"952 ##$aMAIN{rest}" for rest in ("$oA", "$oB", "$oC$p1", "$oD$p1", "$oE$zTorn")]
    exported = from_koha("b", TIDES, "952 ##$aMAIN$oE", copies[3], copies[1])
    arrival = check("koha", [book("b", TIDES, *copies)], [exported])
    assert lost(arrival, "kind", "sent") == [
        ("missing copy", "\x1faMAIN\x1foA"),
        ("missing copy", "\x1faMAIN\x1foC\x1fp1"),
        ("removed", "Torn"),
    ]


def test_many_copies_that_differ_only_in_their_date_pair_in_any_order():
    copies = [f"952 ##$aMAIN$oA$d{year}-01-01" for year in range(1900, 2020)]
    exported = book("b", TIDES, *(f"{copy}$00" for copy in reversed(copies)), "999 ##$c1$d1")
    assert check("koha", [book("b", TIDES, *copies)], [exported]).found == []


def test_another_barcode_is_another_copy():
    sent, exported = "952 ##$aMAIN$oA$p1", "952 ##$aMAIN$oA$p2"
    arrival = check("koha", [book("b", TIDES, sent)], [from_koha("b", TIDES, exported)])
    assert lost(arrival, "kind", "copy") == [("missing copy", "1"), ("added copy", "2")]


def test_a_copy_on_the_wrong_title_is_told_from_a_barcode_in_use():
    sent = [book("b1", TIDES, "952 ##$aMAIN$p1"), book("b2", FERRIES)]
    exported = [from_koha("b1", TIDES), from_koha("b2", FERRIES, "952 ##$aMAIN$p1", number=2)]
    missing, added = check("koha", sent, exported).found
    assert missing.exported == "arrived on b2"
    assert missing.cause == added.cause
    assert "on another title" in added.cause


def test_copies_that_are_ignored_are_said_to_be_unchecked():
    arrival = check("koha", [book("b", TIDES, "952 ##$p1")], [from_koha("b", TIDES)], ignore="9XX")
    assert arrival.verdict[-1] == "Copies were not checked, since --ignore leaves out 952."


@pytest.mark.parametrize("system", ["koha", "evergreen", "folio"])
def test_a_position_keeps_its_name(system):
    exported = book(leader=put(BOOK, 4 + 5, "d"), text_008=put(BOOK_008, 35, "ger"))
    arrival = check(system, [book()], [exported], ignore="008/00-05")
    assert lost(arrival, "field", "position", "sent", "exported") == [
        ("008", "35-37", "eng", "ger"),
        ("LDR", "05", "n", "d"),
    ]


def test_values_of_a_record_are_named():
    sent = book("b", "100 1#$aLee, Ann.", TIDES, "500 ##$aA note.", "999 ##$aKept$cLost")
    exported = book("b", "100 1#$aLee, Bo.$93", TIDES, "999 ##$aKept$c1$d1")
    assert lost(check("koha", [sent], [exported]), "kind", "field", "position", "sent") == [
        ("changed", "100", "$a", "Lee, Ann."),
        ("added", "100", "$9", ""),
        ("removed", "500", "", "  \x1faA note."),
        ("removed", "999", "$c", "Lost"),
    ]
    assert check("koha", [sent], [exported], ignore="1XX,500,999").is_whole


def test_kohas_authorities_pair_though_renumbered():
    def authority(number, name, *lines):
        return iso(AUTHORITY, f"001 {number}", *lines, f"150 ##$a{name}")

    adds = "003 OSt", "040 ##$aOSt$cOSt", "942 ##$aTOPIC_TERM"
    sent = [authority(2, "Tides", "035 ##$a(X)2"), authority(77, "Ferries")]
    exported = [authority(1, "Tides", "035 ##$a(X)2", *adds), authority(2, "Ferries", *adds)]
    arrival = check("koha", sent, exported)
    assert lost(arrival, "heading", "field", "sent", "exported") == [("Ferries", "001", "77", "2")]
    assert "in no 035" in arrival.found[0].cause


def test_an_authority_that_became_a_title_did_not_arrive():
    lines = AUTHORITY, "001 a1", "150 ##$aTides"
    arrival = check("koha", [iso(*lines)], [iso(*lines, "999 ##$c1$d1")])
    assert arrival.verdict == ["The one authority did not arrive."]
    assert "became a title" in arrival.found[0].cause


def test_a_missing_record_has_its_likely_cause():
    sent = [
        book("b1", TIDES),
        book("b2", FERRIES, "5#0 ##$aOdd.", "952 ##$aMAIN$p1"),
        book("b1", "245 00$aLocks."),
        book("b3", "245 00$aWeirs."),
        iso(AUTHORITY, "001 a1", "150 ##$aTides"),
    ]
    causes = [loss.cause for loss in check("koha", sent, [from_koha("b1", TIDES)]).found]
    expected = "in a tag", "title did not", "same number", "No cause shows", "has no authorities"
    assert all(words in cause for words, cause in zip(expected, causes, strict=True))


def test_a_load_that_stopped_is_told_from_records_refused():
    sent = [book(f"b{n}", f"245 00$aTides {n}.") for n in range(14)]
    exported = [from_koha(f"b{n}", f"245 00$aTides {n}.", number=n + 1) for n in (0, 2)]
    found = check("koha", sent, exported).found
    assert [loss.id for loss in found if "stopped early" not in loss.cause] == ["b1"]
    assert len(found) == 12


def test_records_that_were_there_before_are_counted_and_one_loaded_twice_is_named():
    ours, theirs = from_koha("b1", TIDES), from_koha("x", TIDES, "952 ##$aMAIN", number=2)
    arrival = check("koha", [book("b1", TIDES)], [theirs, ours])
    assert arrival.is_whole
    assert "The export also has 1 title beyond those sent." in arrival.verdict
    twice = check("koha", [book("b1", TIDES)], [ours, from_koha("b1", TIDES, number=2)])
    assert lost(twice, "kind", "id", "exported_record") == [("duplicate record", "b1", 2)]


@pytest.mark.parametrize("system", ["koha", "evergreen", "folio"])
@pytest.mark.parametrize("empty", [b"", b'<collection xmlns="http://www.loc.gov/MARC21/slim"/>'])
def test_an_empty_export_is_never_good_news(system, empty):
    arrival = check(system, [book("b1"), book("b2")], [empty])
    assert arrival.verdict[0] == "2 of 2 titles did not arrive."
    assert {loss.cause for loss in arrival.found} == {"The export holds no records at all."}
    with pytest.raises(MarcferryError, match=r"sent\.mrc holds no record"):
        check(system, [empty], [empty])


def test_a_file_that_no_system_exported_gets_a_warning():
    [warning] = check("koha", [book()], [book()]).warnings
    assert "may not be Koha's export" in warning


def test_a_damaged_record_is_named_and_the_rest_compared():
    exported = [from_koha("b1", TIDES), from_koha("b2", FERRIES)[:30]]
    arrival = check("koha", [book("b1", TIDES), book("b2", FERRIES)], exported)
    assert lost(arrival, "kind", "exported_record") == [
        ("unreadable record", 2),
        ("missing record", None),
    ]
    assert "damaged or cut off" in arrival.found[1].cause


def test_only_systems_with_a_table_are_taken():
    with pytest.raises(MarcferryError, match="takes only koha, evergreen, folio"):
        check("alma", [book()], [book()])


def test_one_record_can_be_asked_for_and_another_field_can_pair():
    sent = [book("b1", "010 ##$a55", TIDES), book("b2", FERRIES)]
    exported = [from_koha("n1", "010 ##$a55", "245 00$aEbb.")]
    assert lost(check("koha", sent, exported, id="b1", key="010"), "field") == [("001",), ("245",)]
    with pytest.raises(MarcferryError, match='the id "b9"'):
        check("koha", sent, exported, id="b9")


EVERGREEN_COPY = "852 4#$bbr1$cstacks$jVK600$p1$gBOOK$y12.5$zavailable$xcirculating$xvisible"
EVERGREEN_GIVES = "852 4#$bBR1$bBR1$cStacks$jVK600$gBOOK$p1$sAvailable$y$12.50"


def with_currency(record):
    """The tests write $ for the delimiter, and marc_export puts a real one before a price."""
    return record.replace(b"\x1fy\x1f", b"\x1fy$")


def test_what_evergreen_always_changes_is_passed_over():
    sent = book("ocm0042", "003 X", "245 00$a\x98The\x9c tides.", EVERGREEN_COPY)
    exported = from_evergreen(1, "035 ##$a(OCoLC)42", "245 00$aThe tides.", EVERGREEN_GIVES)
    assert check("evergreen", [sent], [with_currency(exported)]).found == []


def test_what_vandelays_settings_supply_is_no_difference():
    sent = book("b1", "035 ##$ab1", TIDES, "852 4#$bBR1$zAvailable")
    exported = from_evergreen(1, "035 ##$ab1", TIDES, "852 4#$bBR1$cS$jVAN1$gB$pVAN11$sAvailable")
    assert check("evergreen", [sent], [exported]).found == []


@pytest.mark.parametrize(("status", "losses"), [("Lost", []), ("Available", [("added", "hidden")])])
def test_evergreen_exports_a_copy_as_hidden_if_its_status_is(status, losses):
    sent = book("b1", "035 ##$ab1", TIDES, f"852 4#$bBR1$p1$z{status}$xvisible")
    exported = from_evergreen(1, "035 ##$ab1", TIDES, f"852 4#$bBR1$p1$s{status}$xhidden")
    assert lost(check("evergreen", [sent], [exported]), "kind", "exported") == losses


def test_an_852_that_evergreen_only_stored_is_no_copy():
    lines = "035 ##$ab1", TIDES, EVERGREEN_COPY
    arrival = check("evergreen", [book("b1", *lines)], [from_evergreen(1, *lines)])
    assert lost(arrival, "kind") == [("missing copy",)]
    assert "without --items" in arrival.found[0].cause


def test_evergreens_two_exports_count_as_one():
    tides, ferries = ("035 ##$ab1", TIDES), ("035 ##$ab2", FERRIES)
    sent = [book("b1", *tides, EVERGREEN_COPY), book("b2", *ferries)]
    with_items = with_currency(from_evergreen(1, *tides, EVERGREEN_GIVES))
    [loss] = check("evergreen", sent, [with_items]).found
    assert "leaves such titles out" in loss.cause

    Path("both").mkdir()
    saved("both/all.mrc", from_evergreen(1, *tides, EVERGREEN_COPY) + from_evergreen(2, *ferries))
    saved("both/items.mrc", with_items)
    with check_arrival("sent.mrc", "both", "evergreen") as arrival:
        assert arrival.verdict == ["All 2 titles arrived.", "The one copy arrived."]


@pytest.mark.parametrize(
    ("copy", "cause"),
    [
        ("$bBR1$cStacks$jA$gBOOK", "It has no barcode."),
        ("$bBR1$cAttic$jA$gBOOK$p2", "No copy with this location arrived."),
    ],
)
def test_why_vandelay_refused_a_copy(copy, cause):
    sent = book("b1", "035 ##$ab1", TIDES, EVERGREEN_COPY, f"852 4#{copy}")
    exported = with_currency(from_evergreen(1, "035 ##$ab1", TIDES, EVERGREEN_GIVES))
    [loss] = check("evergreen", [sent], [exported]).found
    assert loss.cause.startswith(cause)


def test_what_folio_always_changes_is_passed_over_and_its_items_are_said_to_be_unchecked():
    fixed = "008 9102144p####8###1001aaeng0960722"
    sent = [
        book("b1", "003 X", "035 ##$a(OCoLC)ocm0042", "035 ##$a(OCoLC)42", TIDES),
        iso(HOLDINGS, "001 h1", "004 b1", fixed + "##", "852 0#$bmain$bref$hVK600$cS"),
    ]
    exported = [
        iso(
            HOLDINGS,
            "001 ho1",
            "004 in1",
            fixed,
            "035 ##$ah1",
            "852 0#$bM$xref$cS$hVK600",
            "952 ff$bmain",
        ),
        book("in1", "005 2026", "035 ##$a(X)b1", "035 ##$a(OCoLC)42", TIDES, "999 ff$i1$s2"),
    ]
    arrival = check("folio", sent, exported)
    assert arrival.found == []
    assert arrival.verdict[-1].startswith("Copies were not checked")

    titles_only = check("folio", sent, exported[1:])
    assert titles_only.verdict[1].startswith("1 holdings record could not be checked.")
    assert "holdings records" not in titles_only.tallies
    assert not check("folio", sent[1:], exported[1:]).is_whole


@given(st.data())
def test_exactly_what_is_dropped_is_named_whatever_the_order_and_numbers(data):
    """Titles and copies are much alike, and Evergreen's new numbers are others' old ones."""
    shelves = data.draw(
        st.lists(st.lists(st.sampled_from("AB"), max_size=3), min_size=1, max_size=6)
    )
    sent, exported, dropped = [], [], []
    for number, calls in enumerate(shelves, 1):
        head = f"035 ##$a(X){number}", TIDES
        copies = {f"{number}-{nth}": f"852 4#$bBR1$j{call}" for nth, call in enumerate(calls)}
        sent.append(book(str(number), *head, *(f"{c}$p{b}$zAvailable" for b, c in copies.items())))
        arrives = data.draw(st.booleans())
        kept = [b for b in data.draw(st.permutations(list(copies))) if data.draw(st.booleans())]
        if arrives:
            lines = (f"{copies[barcode]}$p{barcode}$sAvailable" for barcode in kept)
            exported.append(from_evergreen(len(shelves) + 1 - number, *head, *lines))
        else:
            dropped.append((str(number), ""))
        dropped += [(str(number), b) for b in copies if not (arrives and b in kept)]
    arrival = check("evergreen", sent, data.draw(st.permutations(exported)))
    assert lost(arrival, "id", "copy") == dropped


def test_titles_with_no_number_pair_by_their_content():
    sent = [iso(BOOK, f"008 {BOOK_008}", title) for title in (TIDES, FERRIES)]
    arrival = check("evergreen", sent, [from_evergreen(1, FERRIES, EVERGREEN_GIVES[:-8])])
    assert lost(arrival, "kind", "heading")[0] == ("missing record", "Tides.")


@needs_shared
def test_a_real_koha_refused_162_items():
    files = [LOADED / f"koha-k10plus-{side}.mrc" for side in ("sent", "exported")]
    items = [
        {r["001"].data: len(r.get_fields("952")) for r in pymarc.MARCReader(file.read_bytes())}
        for file in files
    ]
    with check_arrival(*files, "koha") as arrival:
        losses = list(arrival.losses())
        assert arrival.verdict[:2] == [
            "All 239 titles arrived.",
            "162 of 1,567 copies did not arrive.",
        ]
    missing = [loss for loss in losses if loss.kind == "missing copy"]
    assert Counter(loss.id for loss in missing) == Counter(items[0]) - Counter(items[1])
    assert all(loss.exported.startswith(("in use on", "no library")) for loss in missing)
    others = {(loss.position, loss.exported) for loss in losses if loss not in missing}
    assert others == {("$p", loss.sent[:20].strip()) for loss in losses if loss not in missing}


@needs_shared
def test_a_real_koha_kept_every_authority():
    files = [LOADED / f"koha-gnd-{side}.mrc" for side in ("sent", "exported")]
    with check_arrival(*files, "koha") as arrival:
        assert (arrival.is_whole, arrival.verdict) == (True, ["All 50 authorities arrived."])
