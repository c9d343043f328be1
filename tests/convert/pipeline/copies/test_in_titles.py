"""Copies that stand in their titles."""

from pathlib import Path

import pytest

from marcferry.convert import MarcferryError, convert_file, write_lookup
from marcferry.convert.pipeline import chunks

from copies_support import TITLE, carry, symphony, title
from support import BOOK, FIXTURES, book, changes_csv, put, records_in, run, saved, summary_json

TWO = title("1", symphony("41"), symphony("42", "EAST", "$xART")) + title(
    "2", symphony("43", "EAST")
)


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 1)


@pytest.mark.parametrize(
    ("target", "tag", "expected"),
    [
        ("koha", "952", "##$aMAIN$bMAIN$cSTACKS$oVK600 .T5$p41$yBOOK$2lcc"),
        (
            "evergreen",
            "852",
            "4#$bMAIN$bMAIN$cSTACKS$jVK600 .T5$p41$gBOOK"
            "$xcirculating$xholdable$zAvailable$xvisible",
        ),
        ("folio", "852", "0#$bMAIN$cSTACKS$hVK600 .T5"),
    ],
)
def test_each_has_one_row_and_comes_back(target, tag, expected):
    found = carry(TWO, target)
    assert (found.fields(tag)[0][0], found.fields("949")) == (expected, [])
    assert [row["field"] for row in changes_csv(found.summary.report)].count("949") == 3
    assert found.proves_and_reverts()


def test_they_are_read_once(monkeypatch):
    passes, chunks_of = [], chunks.Inputs.chunks
    monkeypatch.setattr(chunks.Inputs, "chunks", lambda self: passes.append(1) or chunks_of(self))
    assert (carry(TWO).counts, len(passes)) == ((3, 3, 0, 0), 1)


def test_with_no_target_they_are_only_counted():
    result = run("convert", saved("in.mrc", TWO), "-o", "out.mrc")
    assert "Saw 3 copies (layout symphony in 949)" in result.stderr
    assert Path("out.mrc").read_bytes() == TWO


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_barcode_in_use_leaves_the_later_copy_in_its_title(jobs, small_chunks):
    others = b"".join(title(f"x{n}", symphony(f"9{n}")) for n in range(6))
    later = symphony("AB1 ", call_number="Z1")
    found = carry(title("1", symphony("ab1")) + others + title("2", later), jobs=jobs)
    assert (found.counts, found.fields("949")) == ((8, 7, 0, 1), [[later[4:]]])
    assert found.rows("field.barcode") == [("2", "AB1")]
    assert "949 $a Z1" in found.copies("source")[-1][0]


@pytest.mark.parametrize("target", ["koha", "folio"])
def test_a_volume_in_several_titles_is_one_copy(target, small_chunks):
    item = "945 ##$lstk$y.i10000021"
    found = carry(title("1", item) + title("x") + title("2", item), target)
    assert (found.counts, found.fields("773")) == ((2, 1, 1, 0), [["08$iBound with:$tTides.$w1"]])
    assert found.proves_and_reverts()


def test_records_that_continue_a_title_join_it_across_chunks(small_chunks):
    data = title("x") + b"".join(title("1", symphony(barcode)) for barcode in "abc")
    found = carry(data + book("1", "245 00$aAnother.", symphony("d")))
    assert [len(items) for items in found.fields("952")] == [3, 1]
    assert found.proves_and_reverts()


def test_a_second_title_with_one_number_gets_no_holdings(small_chunks):
    data = title("1") + title("x") + book("1", "245 00$aAnother.", symphony("d"))
    assert carry(data, "folio").counts == (1, 0, 0, 1)


def test_a_title_without_a_number_gets_the_old_system_s():
    data = title("", "907 ##$a.b10000011", "945 ##$i41$lstk$y.i10000021")
    assert carry(data, "folio").fields("004") == [[".b10000011"]]


def test_chunks_that_disagree_are_read_again_in_the_file_s_layout(small_chunks):
    stale = b"".join(title(f"s{n}", f"852 ##$hOLD$p{n}") for n in range(2))
    assert carry(stale + TWO).copies("barcode") == [("41",), ("42",), ("43",)]


def test_a_title_with_no_room_says_what_to_do():
    note = "$o" + "x" * 7000
    data = title("1", *(symphony(n, more=note) for n in range(10)))
    data += title("1", *(symphony(n, more=note) for n in range(10, 20)))
    found = carry(data)
    assert (found.counts, found.summary.rejected) == ((20, 14, 0, 6), 0)
    assert "Write MARCXML" in found.copies("reason")[-1][0]
    assert convert_file("in.mrc", "out.xml", target="koha").copies_carried == 20


def test_the_site_s_codes_and_filter():
    write_lookup("library", "libraries.csv", ledger=carry(TWO).summary.report)
    assert Path("libraries.csv").read_text("utf-8-sig") == "from,to,copies\nEAST,,2\nMAIN,,1\n"
    saved("libraries.csv", "from,to\nMAIN,CPL")
    codes = '[copies.codes]\nlibrary = "libraries.csv"'
    found = carry(TWO, config=codes)
    assert found.copies("library") == [("CPL",), ("EAST",), ("EAST",)]
    assert (found.warns("lacks EAST (2)"), len(found.rows("lookup.missing"))) == (1, 2)
    found = carry(TWO, config=f'[copies]\nonly = ["CPL"]\ntitles = "with-copies"\n{codes}')
    assert (found.counts, found.summary.skipped, found.fields("949")) == ((3, 1, 2, 0), 1, [])


def test_a_filter_that_matches_nothing_names_what_was_found():
    found = carry(TWO, config='copies.only = ["MIAN"]')
    assert found.warns("MIAN", "EAST (2), MAIN (1)") == 1


@pytest.mark.parametrize("target", [None, "koha"])
def test_so_does_a_mistyped_isil(target):
    config = saved("site.toml", 'k10plus = { isil = "DE-000", own_copies_only = true }')
    summary = convert_file(
        FIXTURES / "k10plus-titles.pica", "out.mrc", config=config, target=target
    )
    assert (
        sum("DE-000" in each and "The input has ZZ-1 (3)" in each for each in summary.warnings) == 1
    )


def test_what_has_no_place_is_counted_once_and_can_be_a_note():
    assert summary_json(carry(TWO).summary.report)["copies"]["no_place"] == {"949 $x": 1}
    assert carry(TWO, config="rules.target.not-in-item = false").warns("no place") == 0
    found = carry(TWO, config='copies.from.staff_note = "$o $x"')
    assert ("$xART" in found.fields("952")[0][1], found.warns("no place")) == (True, 0)


def test_copies_without_a_type_are_counted_once_unless_that_is_switched_off():
    untyped = 'copies.from.type = "$9"\n'
    assert carry(TWO, config=untyped).warns("No item type is known for 3 copies") == 1
    silenced = carry(TWO, config=untyped + "rules.target.item-incomplete = false")
    assert silenced.warns("No item type") == 0


def test_a_value_that_cannot_be_read_is_a_finding():
    found = carry(title("1", symphony("41", more="$pgift$u31/31/99")))
    assert found.rows("copy.unreadable.price") == [("1", "gift")]
    assert found.rows("copy.unreadable.acquired") == [("1", "31/31/99")]


def test_the_target_s_own_items_stay_but_for_the_site_s_codes():
    own = "952 ##$00$8ART$aMAIN$bMAIN$d2015-03-26$p41$yBK"
    data = title("1", "942 ##$cBK", symphony("99"), own)
    assert carry(data).counts == (1, 1, 0, 0)
    assert Path("out.mrc").read_bytes() == data
    saved("types.csv", "from,to\nBK,BOOK")
    found = carry(data, config='copies.codes.type = "types.csv"')
    assert found.fields("952") == [[own[4:].replace("$yBK", "$yBOOK")]]
    assert carry(data, copies="symphony").counts == (2, 2, 0, 0)


def test_a_decision_keeps_or_skips_a_title_s_copies():
    decisions = saved("d.csv", "rule,id,decision\ncopy.moved,1,decline\nrecord,2,skip")
    found = carry(TWO, decisions=decisions)
    assert (found.counts, len(found.fields("949")[0])) == ((3, 0, 3, 0), 2)
    found = carry(TWO, "folio", 'copies.titles = "with-copies"', decisions=decisions)
    assert found.fields("001") == [["1"]]


def test_a_title_hidden_in_sierra_stays_hidden():
    data = title("1", "945 ##$lstk$t3$y.i10000021", "998 ##$en")
    assert carry(data).fields("942") == [["##$c3$n1"]]
    assert carry(data, "evergreen").fields("852")[0][0].endswith("$xhidden")


def test_from_system_to_system():
    def shelves(name, tag, codes):
        fields = [
            line for r in records_in(Path(name).read_bytes()) for line in r if line[:3] == tag
        ]
        return [[line.split(f"${code}")[1].split("$")[0] for code in codes] for line in fields]

    expected = shelves(saved("in.mrc", TWO), "949", "mai")
    convert_file("in.mrc", "koha.mrc", target="koha")
    convert_file("koha.mrc", "evergreen.mrc", target="evergreen")
    convert_file("in.mrc", "k10plus.pica", profile="k10plus", copies="auto")
    convert_file("k10plus.pica", "back.mrc", target="koha")
    assert shelves("evergreen.mrc", "852", "bjp") == shelves("back.mrc", "952", "aop") == expected


def test_copies_csv_is_safe_in_a_spreadsheet():
    found = carry(title("1", symphony("=1+1", call_number='A, "B"')))
    assert found.copies("barcode", "call_number") == [("'=1+1", 'A, "B"')]


@pytest.mark.parametrize(
    ("config", "complaint"),
    [
        ('copies.layout = "symfony"', 'Did you mean "symphony"'),
        ('copies.tag = "977"', r"copies.tag needs a layout"),
        ('copies.from.library = "$a $b"', "cannot be joined"),
        ('copies.from.barcode = "$"', "must be subfields"),
        ('copies.default.loan = "never"', "copies.default.loan cannot be"),
        ('copies.codes.type = "gone.csv"', "copies.codes.type cannot be used"),
    ],
)
def test_a_mistake_in_the_configuration_is_named(config, complaint):
    with pytest.raises(MarcferryError, match=complaint):
        carry(TWO, config=config)


def test_a_deleted_title_s_copies_do_not_come_to_life():
    found = carry(book("1", TITLE, symphony("41"), leader=put(BOOK, 9, "d")))
    assert (found.counts, found.fields("952")) == ((1, 0, 1, 0), [])
    assert found.proves_and_reverts()


def test_a_placeholder_for_a_barcode_binds_nothing():
    found = carry(title("1", symphony("NONE")) + title("2", symphony("NONE")))
    assert (found.counts, found.fields("773")) == ((2, 1, 0, 1), [])


def test_each_barcode_of_a_field_has_its_own_library():
    found = carry(title("1", symphony("41", more="$i42$mEAST")))
    assert found.copies("barcode", "library") == [("41", "MAIN"), ("42", "EAST")]
    assert found.proves_and_reverts()


@pytest.mark.parametrize("target", ["koha", "evergreen", "folio"])
def test_koha_s_barest_items_are_copies(target):
    items = ["952 ##$aMAIN$bMAIN$p41", "952 ##$aMAIN$bMAIN", "952 ##$aILN 7$bILN 7", "952 ##$t01"]
    assert carry(title("1", *items), target).counts == (4, 4, 0, 0)
    assert carry(Path("out.mrc").read_bytes()).counts == (4, 4, 0, 0)


def test_a_field_of_the_copies_tag_that_is_no_copy_is_counted():
    found = carry(title("1", symphony("41"), "949 ##$aGift."))
    assert (found.counts, found.warns("1 of the fields 949")) == ((1, 1, 0, 0), 1)
