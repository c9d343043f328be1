"""Copies and libraries, under a title crosswalk that knows only the PPN and the title."""

from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcferry.convert import convert_file
from marcferry.convert.formats import format_named
from marcferry.convert.formats.base import Reading
from marcferry.convert.pipeline.chunks import Inputs
from marcferry.mappings.changes import Journal
from marcferry.mappings.errors import RecordError
from marcferry.mappings.marc21.entry import Entry
from marcferry.mappings.marc21.playing import play
from marcferry.mappings.marc21.record import Record, display, subfield
from marcferry.mappings.pica.crosswalk import Crosswalk
from marcferry.mappings.pica.k10plus.copies import marks
from marcferry.mappings.pica.k10plus.whole import FromK10plus, from_marc
from marcferry.mappings.pica.record import from_plain, to_plain, value_of
from marcferry.mappings.pica.subfields import pica_field
from marcferry.mappings.rules.fixed.cleaner import Cleaner
from marcferry.mappings.site import DEFAULT_SITE, Site

from support import (
    BOOK,
    BOOK_008,
    CORPUS,
    FIXTURES,
    HOLDINGS,
    HOLDINGS_008,
    iso,
    needs_shared,
    saved,
    through,
)


def marc(leader, *lines):
    fields = [(line[:3], line[4:].replace("#", " ").replace("$", "\x1f")) for line in lines]
    return Record.of(leader[4:].replace("#", " "), fields)


def title_to_marc(pica, site, journal):
    record = marc(BOOK, f"008 {BOOK_008}")
    record.add("245", "00\x1fa" + value_of(pica, "021A", "a"))
    if ppn := value_of(pica, "003@", "0"):
        record.add("001", ppn)
    return record


def title_from_marc(record, site):
    title = subfield(record.first("245"), "a")
    fields = pica_field("003@", [("0", record.id)]), pica_field("021A", [("a", title)])
    return list(filter(None, fields))


TITLES = Crosswalk("k10plus", title_to_marc, title_from_marc, str, lambda tag, code: "kept")
TITLE = "003@ $0123\n021A $aFerries\n"
TWO_LIBRARIES = (
    TITLE
    + """101@ $a20$cPICA
145Z $a628.5
201A/01 $004-02-00
201B/01 $007-12-08$t02:43:03.000
203@/01 $0111
209A/01 $fOld stacks$aOld 1$x01
209A/01 $b8$fHaus2$aZA 5253$df$x00
209G/01 $a84$$0264
237A/01 $aSigned
203@/02 $0222
209A/02 $aZ 64$x00
231@/02 $d1$j1964$n12$o3$k1975$0 $d14$j1977$6
101@ $a70
203@/01 $0333
209A/01 $aB 7$x00
"""
)


def pica_of(text):
    return list(map(from_plain, text.splitlines()))


def plain(pica):
    return "".join(to_plain(field) + "\n" for field in pica)


def there(pica, site=DEFAULT_SITE, titles=TITLES):
    pica = pica_of(pica) if isinstance(pica, str) else pica
    return FromK10plus(titles, "DE-627", pica, site, Journal()).run()


def records(pica, site=DEFAULT_SITE):
    return [entry.record for entry in there(pica, site) if not entry.skipped]


def back(found, site=DEFAULT_SITE):
    """The PICA+ record and the rules of its rows, which must lead to what reading it gives."""
    entries = [Entry(record.copy(), Journal(stage="write")) for record in found]
    pica = from_marc(TITLES, "DE-627", entries, site)
    expected = list(entries[0].made)
    for entry in entries:
        assert play(entry.record, entry.journal.changes).misfits == []
        expected.append(entry.record)
    assert sorted(map(lines, expected)) == sorted(map(lines, records(pica, site)))
    return plain(pica), {row.rule for entry in entries for row in entry.journal.changes}


def lines(record, tags=""):
    found = [("LDR", f"00000{record.leader[5:12]}00000{record.leader[17:]}"), *record.fields()]
    return [f"{tag} {display(tag, text)}" for tag, text in found if not tags or tag in tags]


def edited(record, old, new):
    fields = [
        (tag, text if tag == "988" else text.replace(old, new)) for tag, text in record.fields()
    ]
    assert fields != record.fields()
    return Record.of(record.leader, fields)


def test_a_copy_becomes_a_holdings_record():
    _, book, serial, _ = records(TWO_LIBRARIES)
    assert lines(book)[:-1] == [
        "LDR 00000cx##a2200000zi#4500",
        "001 111",
        "003 DE-627",
        "004 123",
        "005 20081207024303.0",
        "008 000204||||||||||||||||ger|||||||",
        "852 8#$aDE-84$bHaus2$hZA 5253$t01$zSigned",
        "852 8#$aDE-84$bOld stacks$hOld 1",
        "876 ##$a111$hf$p84$0264",
    ]
    assert lines(book)[-1].startswith("988 ##$2k10plus$")
    assert lines(serial, "LDR 866") == [
        "LDR 00000ny##a22000003n#4500",
        "866 #0$80$a1.1964-12.1975,3; 14.1977-",
    ]


def test_the_cleanup_rules_find_nothing_in_a_holdings_record():
    for entry in there(TWO_LIBRARIES)[1:]:
        Cleaner(DEFAULT_SITE).clean(entry.record, entry.journal)
        assert entry.journal.changes == []


def copy_of(levels):
    """The holdings record of a copy, which must come back exactly."""
    text = TITLE + "101@ $a20\n203@/01 $07\n" + levels + "\n"
    found = records(text)
    assert back(found) == (text, set())
    return found[1]


@pytest.mark.parametrize(
    ("coded", "statement"),
    [
        ("$d8$e1$j1984$n8$o2", "8.1984,1-8.1984,2"),
        ("$d8$e1$j1984$o2", "8.1984,1-8.1984,2"),
        ("$e1$j1984$o2", "1984,1-1984,2"),
        ("$d1$j1969$k2002", "1.1969-2002"),
        ("$d1$j1969$n9", "1.1969-9."),
        ("$d8$e1$n9$o2", "8,1-9,2"),
        ("$b1$c7$j1914$l31$m8", "1.7.1914-31.8.1914"),
        ("$b1$c7$j1914$l31", "1.7.1914-31.7.1914"),
        ("$d3$c7$j1914$6", "3.1914 (7.1914)-"),
        ("$d1$j1998$d3$j2000$n5$k2002", "1.1998; 3.2000-5.2002"),
        ("$6$d1$n19$d36$j1920$k1939$j1956", "1.1920-19.1939; 36.1956-"),
    ],
)
def test_a_run_of_a_serial(coded, statement):
    assert subfield(copy_of(f"231@/01 {coded}").first("866"), "a") == statement


def test_each_barcode_is_a_piece_with_the_copys_loan_code():
    copy = copy_of("209A/01 $aA$du$x00\n209G/01 $a46$$1$cvol. 1$a46$$2$cvol. 2")
    assert lines(copy, "876") == ["876 ##$3vol. 1$a7$hu$p46$1", "876 ##$3vol. 2$a7$hu$p46$2"]
    text, _ = back([exported(), edited(copy, "46$2", "46$9")])
    assert text.endswith("209G/01 $a46$$1$cvol. 1$a46$$9$cvol. 2\n")


def test_a_dollar_that_a_dump_did_not_double_is_part_of_the_number():
    copy = copy_of("209C/01 $a35$035404$x00\n209G/01 $a84$103098")
    assert lines(copy, "541 876") == ["541 ##$e35$035404", "876 ##$a7$p84$103098"]
    text, _ = back([exported(), edited(copy, "84$103098", "555")])
    assert text.endswith("209G/01 $a555\n")


def test_the_first_852_has_the_location_wherever_it_stands():
    copy = copy_of("209A/01 $aA 1$x00\n209A/01 $fMagazin$x09")
    assert lines(copy, "852")[0] == "852 8#$aDE-84$bMagazin$hA 1$t01"


def test_an_address_spells_out_its_codes():
    copy = copy_of("209R/01 $uhttps://example.org/$xH; 1990 -$4LF")
    assert lines(copy, "856") == ["856 40$uhttps://example.org/$xVerlag; 1990 -$zkostenfrei"]


@pytest.mark.parametrize(
    ("code", "loan"),
    [("$ds", (True, "")), ("$Ds", (False, "")), ("$di", (False, "")), ("$dz", (True, "lost"))],
)
def test_a_loan_code_means_what_its_network_says(code, loan):
    copy = copy_of(f"209A/01 {code}$x00")
    assert marks.loan_of(subfield(copy.first("876"), "h")) == loan


@pytest.mark.parametrize(("key", "is_hidden"), [("d", True), ("dza", True), ("zd", False)])
@pytest.mark.parametrize("entered", ["", "201A/01 $008-03-21\n"])
def test_a_hidden_copy(entered, key, is_hidden):
    title, copy = there(f"{TITLE}101@ $a20\n{entered}208@/01 $a08-03-21$b{key}")
    assert (title.hidden, copy.hidden) == (False, is_hidden)
    assert [row.rule for row in copy.journal.changes] == ["copy.hidden"] * is_hidden
    assert marks.is_hidden(copy.record, "988") == is_hidden


def test_a_deleted_copy_stays_deleted_either_way():
    assert copy_of("201E/01 $001-02-20").deleted
    copy = copy_of("209A/01 $aA$x00")
    copy.leader = copy.leader[:5] + "d" + copy.leader[6:]
    assert records(back([exported(), copy])[0])[1].deleted


def test_the_copies_of_a_deleted_title_are_deleted():
    text = "001E $00001:01-02-20\n002@ $0Aau\n003@ $01\n007G $iKXP$01\n021A $aA\n203@/01 $07\n"
    outcome = through(text)
    assert [record[0][9] for record in outcome.records] == ["d", "d"]
    assert through(outcome.output, "pica").output.decode() == text


@pytest.mark.parametrize("source", [["003 ZZU"], []])
def test_a_renumbered_copy_gets_its_epn_back(source):
    copy = marc(HOLDINGS, "001 ho1", *source, "004 123", "035 ##$a(DE-627)7", "852 ##$bLS$hA 1")
    assert back([copy])[0].splitlines()[1:] == [
        "203@/01 $07",
        "206X/01 $0(ZZU)ho1" if source else "206X/01 $0ho1",
        "209A/01 $fLS$aA 1$x00",
    ]


def test_so_does_one_whose_003_was_left_as_it_was():
    copy = marc(HOLDINGS, "001 144", "003 DE-627", "035 ##$a(DE-627)000000213", "852 ##$hA 1")
    assert back([copy])[0].splitlines()[:2] == ["203@/01 $0000000213", "206X/01 $0144"]


@pytest.mark.parametrize("shelved", ["", "$fLS", "$gB 2", "$fLS$gB 2", "$fDE-84", "$fDE-84$gB 2"])
def test_the_library_that_was_put_in_852_b_for_folio_is_no_location(shelved):
    text = (
        "002@ $0Aau\n003@ $01\n007G $iKXP$01\n021A $aFerries\n"
        f"101@ $a20\n203@/01 $07\n209A/01 {shelved}$aA 1$x00\n"
    )
    convert_file(saved("k.pica", text), "folio.mrc", target="folio", jobs=1)
    folio = Path("folio.mrc").read_bytes()
    assert b"\x1fbDE-84" in folio
    returned = through(folio, "pica")
    assert returned.output.decode().endswith(text[text.index("101@") :])
    assert "pica.edit-wins" not in returned.rules


def test_barcodes_as_the_first_edition_wrote_them():
    copy = marc(
        *(HOLDINGS, "001 7", "003 DE-627", "004 123", "852 ##$t01"),
        *("876 ##$a7$p1$p2", "876 ##$a7$p3"),
    )
    copy.add("988", "  \x1f2k10plus\x1fa201U $0utf8")
    assert back([copy])[0].endswith("209G/01 $a1$a2\n209G/01 $a3\n")


def test_a_library_is_counted_once_and_an_unknown_field_is_no_fault():
    entries = there(TWO_LIBRARIES + "299Z/01 $aOdd\n")
    uses = [use[1:] for entry in entries for usage in entry.usage for use in usage.uses]
    assert [uses.count(use) for use in [("101@", "a", "mapped"), ("145Z", "", "kept")]] == [2, 1]
    assert uses.count(("299Z", "", "unknown")) == 1
    assert entries[-1].journal.changes == []


@pytest.mark.parametrize(
    ("levels", "site", "library", "is_reported"),
    [
        ("101@ $a20$bDE-Zz1\n209A/01 $x00", Site(), "DE-Zz1", False),
        ("101@ $a20\n209A/01 $x00", Site(k10plus_libraries={"20": "DE-Zz1"}), "DE-Zz1", False),
        ("101@ $a99999\n209A/01 $x00", Site(k10plus_isil="DE-84"), "ILN 99999", True),
        ("209A/01 $BIlm 1$x00", Site(), "DE-Ilm1", False),
        ("209A/01 $B7001$x00", Site(), "DE-7001", False),
        ("209A/01 $aA$x00\n209A/01 $B7001/02$x01", Site(), "DE-7001-02", False),
        ("209A/01 $BZz 1$x00", Site(k10plus_isil="DE-84"), "Zz 1", True),
        ("209A/01 $b206$x00", Site(k10plus_libraries={"206": "DE-206"}), "DE-206", False),
        ("209A/01 $b206$x00", Site(k10plus_isil="DE-84"), "DE-84", False),
        ("209A/01 $x00", Site(), "", True),
    ],
)
def test_which_library_holds_a_copy(levels, site, library, is_reported):
    _, copy = there(TITLE + levels, site)
    assert (subfield(copy.record.first("852"), "a"), copy.id) == (library, "123-1")
    assert [row.rule for row in copy.journal.changes] == ["copy.unknown-library"] * is_reported
    assert back(records(TITLE + levels, site))[0] == TITLE + levels + "\n"  # under other settings


def test_the_zdb_has_library_numbers_of_its_own():
    text = TITLE + "101@ $a20\n203@/01 $01\n203@/02 $02\n247C/02 $TDE-4"
    copies = there(text, titles=TITLES._replace(name="zdb"))[1:]
    assert [subfield(copy.record.first("852"), "a") for copy in copies] == ["ILN 20", "DE-4"]


def test_a_recurring_occurrence_is_another_copy_from_its_first_field():
    copy = "208@/001 $a0{0}-01-20\n201B/001 $001-02-20\n203@/001 $0{0}\n209A/001 $aS{0}\n"
    found = records(TITLE + copy.format(1) + copy.format(2))[1:]
    assert [(r.id, r.first("008")[:6]) for r in found] == [("1", "200101"), ("2", "200102")]


HEADS = ["017L", "101@", "101@", "101B", "145Z/01"] + [
    tag + occurrence
    for tag in [
        "201A",
        "201B",
        "203@",
        "203@",
        "203S",
        "208@",
        "209A",
        "209G",
        "209R",
        "220A",
        "220B",
        "231@",
        "231B",
        "231C",
        "299Z",
    ]
    for occurrence in ("/01", "/01", "/02", "/001", "/117", "")
]
VALUES = ["", " ", "00", "20", "u", "a$b", "04-02-00", "1969", "1.1969-", "123-1", "(DE-600)1"]
SUBFIELDS = st.lists(
    st.tuples(st.sampled_from("0aabBcdfjptx6"), st.sampled_from(VALUES)), min_size=1, max_size=4
)
FIELDS = st.builds(
    lambda head, pairs: f"{head} " + "".join(f"\x1f{code}{value}" for code, value in pairs),
    st.sampled_from(HEADS[:5]) | st.sampled_from(HEADS),
    SUBFIELDS,
)


@settings(max_examples=120)
@given(st.lists(FIELDS, max_size=14), st.sampled_from(["", "924", "98X"]))
def test_any_levels_come_back_exactly_and_any_copy_can_be_deleted(fields, embed):
    pica, site = pica_of(TITLE) + fields, Site(k10plus_embed=embed)
    found = records(pica, site)
    assert back(found, site) == (plain(pica), set())
    for at in range(1, len(found) if len(found) > 2 else 0):
        rest = found[:at] + found[at + 1 :]
        again = records(pica_of(back(rest, site)[0]))
        assert [lines(r, "005 008 035 856 866") for r in again] == [
            lines(r, "005 008 035 856 866") for r in rest
        ]


def pica_records(path):
    reading = Reading(DEFAULT_SITE, None)
    for chunk in Inputs([path], None, reading).chunks():
        for _, raw in chunk.frames:
            yield format_named(chunk.format).parse(raw, reading, Journal())


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        "k10plus/pica/gbv-before-2019.pica",
        "k10plus/pica/k10plus-2020-with-copies.pica",
        "k10plus/pica/k10plus-2025-with-copies.pica",
        "k10plus/pica/k10plus-other.pica",
        "k10plus/pica/zdb.pica",
        "pica/pica-data-perl/bgb.example",
        "pica/qa-catalogue/picaplus-sample.txt",
    ],
)
def test_real_copies_come_back_exactly(name):
    sample = [pica for pica in pica_records(CORPUS / name) if pica[-1][0] != "0"][:12]
    assert sample
    for pica in sample:
        entries = [Entry(record, Journal()) for record in records(pica)]
        assert len(entries) - 1 == sum(field[:4] == "203@" for field in pica)
        assert from_marc(TITLES, "DE-627", entries, DEFAULT_SITE) == pica
        assert not any(entry.journal.changes for entry in entries)


def test_an_edit_wins_and_leaves_the_rest():
    *others, last = records(TWO_LIBRARIES.replace("$aB 7$x00", "$b8$aB 7$x00"))
    text, rules = back([*others, edited(last, "B 7", "C 9")])
    assert "pica.edit-wins" in rules
    assert text == TWO_LIBRARIES.replace("$aB 7$x00", "$aC 9$x00$b8")


def test_an_edited_run_is_coded_again():
    title, first, serial, last = records(TWO_LIBRARIES)
    text, _ = back([title, first, edited(serial, "1977-", "1977-20.1983"), last])
    assert text == TWO_LIBRARIES.replace("1977$6", "1977$n20$k1983")


def test_a_copy_can_move_to_another_library():
    title, first, serial, last = records(TWO_LIBRARIES)
    text, _ = back([title, first, serial, edited(last, "DE-89", "DE-84")])
    assert text.endswith("$j1977$6\n203@/03 $0333\n209A/03 $aB 7$x00\n")


def test_deleting_the_first_copy_leaves_its_library_whole():
    title, _, *others = records(TWO_LIBRARIES)
    start, end = TWO_LIBRARIES.index("201A/01"), TWO_LIBRARIES.index("203@/02")
    assert back([title, *others]) == (TWO_LIBRARIES[:start] + TWO_LIBRARIES[end:], set())


def test_only_the_sites_own_copies_are_kept():
    site = Site(k10plus_isil="DE-89", k10plus_own_copies_only=True, k10plus_embed="924")
    text = TWO_LIBRARIES + "017L $aA product\n"
    assert [entry.skipped for entry in there(text, site)] == [False, True, True, False]
    title, copy = records(text, site)
    assert lines(title, "924") == ["924 0#$a333$bDE-89$cGBV$gB 7"]
    assert back([title, copy], site) == (TITLE + text[text.index("101@ $a70") :], set())


def test_without_101_a_branchs_copy_is_the_sites_own():
    site = Site(k10plus_isil="DE-77", k10plus_own_copies_only=True)
    text = TITLE + "209A/01 $B77\n209A/02 $B77/001\n209A/03 $B770\n209A/04 $x00"
    assert [entry.skipped for entry in there(text, site)[1:]] == [False, False, True, False]


@needs_shared
def test_98x_is_as_the_export_has_it():
    [pica] = pica_records(CORPUS / "k10plus/pairs/010000011.pica")
    [exported] = through((CORPUS / "k10plus/pairs/010000011.xml").read_bytes()).records
    title = records(pica, Site(k10plus_embed="98X"))[0]
    theirs = {line for line in exported if line[:2] == "98"}
    assert len(theirs) == 9
    assert theirs <= set(lines(title))


@pytest.mark.parametrize("embed", ["924", "98X"])
def test_embedded_copies_are_not_doubled(embed):
    site = Site(k10plus_embed=embed)
    title, *copies = records(TWO_LIBRARIES, site)
    assert back([title, *copies], site) == (TWO_LIBRARIES, set())
    assert back([title, *copies[1:]], site)[0].count("203@") == 2
    assert back([title], site)[0].count("203@") == 3
    assert back(records(TWO_LIBRARIES, replace(site, pica_local_field=False)))[0].count("203@") == 3


def exported(*fields):
    return marc(BOOK, "001 123", f"008 {BOOK_008}", "245 00$aFerries", *fields)


def test_924_becomes_a_copy():
    title = exported(
        "924 0#$a1$bDE-84$984$cGBV$dc$gZ 1$hK:$m1$q1968$v6$r1980$z1.1968 - 6.1980",
        "924 1#$a2$bDE-Zz1$9Zz 1$cBSZ$khttps://example.org/$lCampus",
        "924 0#$a3$bDE-84$m1$q1968$r6$v1980",
    )
    text, rules = back([title])
    assert "copy.embedded" in rules
    assert text.splitlines()[2:] == [
        "101@ $a20$bDE-84$c84",
        "203@/01 $01",
        "209A/01 $fK:$aZ 1$x00",
        "231@/01 $d1$j1968$n6$k1980",
        "231B/01 $a1.1968 - 6.1980",
        "203@/02 $03",
        "209A/02 $x00",
        "231@/02 $d1$j1968$n6$k1980",
        "101@ $bDE-Zz1",
        "203@/01 $02",
        "209A/01 $BZz 1$x00",
        "209R/01 $uhttps://example.org/$yCampus",
    ]


def test_98x_becomes_a_copy_but_other_uses_of_those_tags_do_not():
    title = exported(
        "980 ##$a1499736606$b0",
        "980 ##$277$103$b1$fHaus2$d86.539$eu$x3077$yr$z26-08-03",
        "983 ##$277$100$800$a349.6",
        "984 ##$277$103$a045138X",
        "985 ##$277$103$a86/1",
    )
    text, rules = back([title])
    assert {"copy.embedded", "pica.no-home"} <= rules
    assert text.splitlines()[2:] == [
        "101@ $a77$d3077",
        "145Z $a349.6",
        "203@/03 $01",
        "208@/03 $a26-08-03$br",
        "209A/03 $fHaus2$a86.539$du$x00",
        "209C/03 $a86/1$x00",
        "209G/03 $a045138X",
    ]


def test_the_swbs_holdings_are_read():
    copy = marc(
        "LDR 00000cy##a22000003n#4500",
        *("001 1", "003 DE-627", "004 123", "005 19990216000000"),
        "008 990216||||||||||||||||ger|||||||",
        *("852 ##$aDE-84", "852 #1$cKB 19$mp$900", "852 #2$bMagazin", "852 ##$zKopie"),
        *("859 00$81.1$a1$i1964", "859 10$81.2$a9$i1972", "859 01$82.1$a11$i1974"),
        *("866 ##$xNAK", "935 ##$akrim", "936 ln$ak11"),
    )
    assert back([exported(), copy])[0].splitlines()[2:] == [
        "101@ $a20$bDE-84",
        "145Z $ak11",
        "201A/01 $016-02-99",
        "201B/01 $016-02-99$t00:00:00.000",
        "203@/01 $01",
        "209A/01 $fMagazin$aKB 19$Dp$x00",
        "209B/01 $akrim$x12",
        "220B/01 $aNAK",
        "231@/01 $d1$j1964$n9$k1972$0 $d11$j1974$6",
        "237A/01 $aKopie",
    ]


def test_the_swbs_holdings_are_put_in_our_layout():
    fields = ("001 1", "003 DE-627", "004 123", "852 ##$aDE-84", "852 #1$cKB 19$mp$900")
    copy = marks.as_standard(marc(HOLDINGS, *fields, "852 #2$bMagazin"))
    assert lines(copy, "852 876") == ["852 8#$aDE-84$bMagazin$hKB 19", "876 ##$a1$h(SWB)p"]


def ordinary(*fields):
    return marc(HOLDINGS, "001 h1", "003 ZZU", "004 123", f"008 {HOLDINGS_008}", *fields)


def test_an_ordinary_holdings_record_stands_alone():
    copy = ordinary(
        "852 01$aZZU$bMain$kRef$hQA76$i.F4$p3100$t2", "863 40$81.1$a1-5$i1990-1994", "867 30$aMaps"
    )
    text, rules = back([copy])
    assert "pica.no-home" in rules
    assert text.splitlines() == [
        "003@ $0123",
        "101@ $bZZU",
        "201A/02 $014-02-91",
        "206X/02 $0(ZZU)h1",
        "209A/02 $fMain$aRef QA76 .F4$x00",
        "209G/02 $a3100",
        "231@/02 $d1$j1990$n5$k1994",
    ]


@pytest.mark.parametrize("site", [Site(), Site(k10plus_isil="DE-84")])
@pytest.mark.parametrize("library", ["MAIN", "DE-84", "20"])
def test_another_systems_copies_keep_library_call_number_and_barcodes(library, site):
    first = ordinary(
        f"852 0#$b{library}$cSTACKS$hQA76 .F4$t2", "876 ##$3v.1$hB$p31$zTorn", "876 ##$3v.2$p32"
    )
    second = ordinary("852 8#$bEAST$bREF$hPam 7", "876 ##$p33")
    assert not marks.is_pica_copy(first, "988")
    _, first, second = records(back([exported(), first, second], site)[0], site)
    assert marks.is_pica_copy(first, "988")
    assert lines(first, "852 876") + lines(second, "852 876") == [
        f"852 8#$a{library}$bSTACKS$hQA76 .F4$t02$zTorn",
        "876 ##$3v.1$a123-1$p31",
        "876 ##$3v.2$a123-1$p32",
        "852 8#$aEAST$bREF$hPam 7$t01",
        "876 ##$a123-2$p33",
    ]


@pytest.mark.parametrize(
    ("items", "code"),
    [
        (["$hNot for loan"], "$di"),
        (["$hNot for loan$jlost"], "$dz"),
        (["$jlent"], ""),
        (["$jlost$p1", "$p2"], ""),
    ],
)
def test_another_systems_words_become_a_loan_code(items, code):
    copy = ordinary("852 ##$bMAIN$hA 1", *(f"876 ##{item}" for item in items))
    assert f"209A/01 $aA 1{code}$x00" in back([copy])[0].splitlines()


def test_a_copy_that_names_no_library_does_not_fall_to_another():
    text, _ = back([exported(), ordinary("852 ##$aZZU$bMain"), ordinary("852 ##$cAnnex")])
    assert text.index("Annex") < text.index("101@") < text.index("Main")


def test_copies_with_no_ppn_to_link_to_are_reported():
    title, _ = there("021A $aFerries\n203@/01 $01")
    assert [row.rule for row in title.journal.changes] == ["copy.no-title"]


@pytest.mark.parametrize("source", [["003 ZZU"], []])
def test_a_title_from_elsewhere_comes_back_with_the_number_that_its_copies_name(source):
    title = iso(BOOK, "001 u2", *source, f"008 {BOOK_008}", "035 ##$a(OCoLC)5", "245 00$aFerries.")
    copy = iso(HOLDINGS, "001 h1", "004 u2", f"008 {HOLDINGS_008}", "852 ##$bMAIN$hA 1")
    config = '[pica]\nprofile = "k10plus"'
    pica = through(title + copy, "pica", config=config).output
    assert b"003@" not in pica
    returned = through(pica)
    assert {"001 u2", *source} <= set(returned.records[0])
    assert "004 u2" in returned.records[1]
    assert through(returned.output, "pica", config=config).output == pica


def test_a_thousand_copies_of_one_library_are_refused():
    with pytest.raises(RecordError, match="over 999 copies"):
        back([exported(*(f"924 0#$a{number}$bDE-84" for number in range(1000)))])


def test_links_are_written_bare_on_request():
    marc_records = through((FIXTURES / "gnd-authorities.pica").read_bytes()).output
    outcome = through(marc_records, "pica", config='[pica]\nlinks = "bare"')
    assert "065R $9000000005$4ortg" in outcome.lines
    assert any(row.field == "551" for row in outcome.changes if row.rule == "link.written-bare")
