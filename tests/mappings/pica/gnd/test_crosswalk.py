"""Each rule of the GND crosswalk, with the values that the library's export has or documents."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcferry.mappings.changes import Journal
from marcferry.mappings.errors import RecordError
from marcferry.mappings.marc21.record import Record
from marcferry.mappings.pica.gnd import CROSSWALK
from marcferry.mappings.pica.gnd.crosswalk import RULES
from marcferry.mappings.pica.gnd.tables import rows
from marcferry.mappings.pica.record import checked_field, to_plain

from gnd_support import back, lines, marc_of, pica_of, pica_records, there
from support import FIXTURES

ONTOLOGY = "$4https://d-nb.info/standards/elementset/gnd#"
LINK = "$0(DE-101)11$0(DE-588)2-2$0https://d-nb.info/gnd/2-2"


def record(*fields, type_="Tp1"):
    return pica_of("\n".join(["001A $09999:01-07-88", f"002@ $0{type_}", "003@ $01", *fields]))


def plain(pica):
    return [to_plain(field) for field in pica]


def rules_for(pica):
    journal = Journal()
    there(pica, journal)
    return [(change.rule, change.field, change.status) for change in journal.changes]


@pytest.mark.parametrize(
    ("pica", "marc"),
    [
        ("001B $01601:20-04-16$t18:33:51.000", "005 20160420183351.0"),
        ("003U $ahttp://d-nb.info/gnd/2-2", "024 7# $a2-2$0http://d-nb.info/gnd/2-2$2gnd"),
        ("006Y $Sisni$00000 1", "024 7# $a0000 1$2isni"),
        ("006Y $0x1", "024 8# $ax1"),
        ("007N $aswd$04-5$vzg", "035 ## $z(DE-588c)4-5$9v:zg"),
        ("022A $aDie @Räuber$gFilm", "130 #0 $a<<Die>> Räuber$gFilm"),
        ("022@ $aL'@amante", "430 #0 $a<<L'>>amante"),
        ("028A $dJohann$cvon$aGoethe", "100 1# $aGoethe, Johann <<von>>"),
        ("028A $PPius$nII.$lPapa", "100 0# $aPius$bII.$cPapa"),
        ("028@ $T01$UCyrl$Lrus$aГёте$5DE-1$vx", "400 1# $9U:Cyrl$9L:rus$aГёте$5DE-1$9v:x"),
        ("028P $T01$UHans$P沈括$vOriginal", "700 04 $a沈括$9U:Hans$9v:Original"),
        ("029A $aVerein$bDer @Rat", "110 2# $aVerein$b<<Der>> Rat"),
        ("030A $aTagung$bRat$d1963", "111 2# $aTagung$eRat$d1963"),
        (
            "030@ $aT$4nauv",
            "411 2# $aT$4nauv$wr$iUnveraenderte Namensform$jUnveraenderte Namensform",
        ),
        (
            "041P $99$aA$uhttp://x/1$SDLC$0sh 1$2lcsh$4ftae",
            f"750 #7 $0(DE-101)9$0(DLC)sh 1$0http://x/1$aA$4=EQ{ONTOLOGY}exactEquivalence"
            "$iexakte Aequivalenz$2lcsh",
        ),
        (
            "028R $911$7Tp$Agnd$02-2$E1788$G1824$dGeorge$aByron$lBaron$4bezf$vVater",
            f"500 1# {LINK}$aByron, George$cBaron$d1788-1824$4bezf{ONTOLOGY}familialRelationship"
            "$wr$iBeziehung familiaer$eBeziehung familiaer$9v:Vater",
        ),
        ("028R $911$7Tp$Vpif$Agnd$02-2$PMedici", f"500 3# {LINK}$aMedici"),
        ("028R $911$7Tp$Agnd$02-2$C1500$PX$4x$Cy", f"500 0# {LINK}$aX$d1500$4x$9C:y"),
        ("029R $911$7Tb$Vkio$Agnd$02-2$aUSA$bArmy", f"510 1# {LINK}$aUSA$bArmy"),
        ("022R $911$7Tu$Agnd$02-2$tBibel", f"530 #0 {LINK}$aBibel"),
        (
            "022R $911$7Tg$aBayern$7Tu$Agnd$02-2$tVerfassung$4rela",
            f"510 1# {LINK}$aBayern$tVerfassung$4rela{ONTOLOGY}relatedWork$wr$iRelation allgemein",
        ),
        ("060R $a1951$4datl", f"548 ## $a1951-$4datl{ONTOLOGY}dateOfBirth$wr$iLebensdaten"),
        ("060R $b1887$4datl", f"548 ## $a-1887$4datl{ONTOLOGY}dateOfDeath$wr$iLebensdaten"),
        ("060R $c1781$4datl", f"548 ## $a1781$4datl{ONTOLOGY}associatedDate$wr$iLebensdaten"),
        ("060R $d16. Jh.", "548 ## $aca. 16. Jh."),
        ("029A $aFähre @ Nacht", "110 2# $aFähre @ Nacht"),
        ("032L $aText$btxt", "336 ## $aText$btxt$2rdacontent"),
        ("032Q $aX$Z1900-1910$whttp://x$wY", "372 ## $aX$s1900$t1910$uhttp://x$vY$2gnd"),
        ("032T $af", "375 ## $a2$2iso5218"),
        ("032X $911$Agnd$02-2$aKlavier$n1", f"382 ## {LINK}$aKlavier$n1$2gnd"),
        ("032Z $bf-Moll", "384 1# $af-Moll"),
        ("037G $cT2--4361$d2", "083 04 $z2$a4361$9d:2$223/ger"),
        ("037H $Aag0$d1$e2$f3$g4$2x", "034 #0 $d1$e2$f3$g4$2x$9A:ag0"),
        ("039G $ap$911$Agnd$02-2$aName", f"682 ## $iAufspaltung-mit-Umlenkung{LINK}$aName"),
        ("041O $aGeschichte$vx", "260 ## $aGeschichte$9v:x"),
        ("042B $aXA-DE$aXA-AT", "043 ## $cXA-DE$cXA-AT"),
        ("047C $Spnd$ia$a{X$01", "913 ## $Spnd$ia$a{X$0(DE-588a)1"),
        ("050E $aDie @Quelle$bS. 1", "670 ## $aDie @Quelle$bS. 1"),
    ],
)
def test_a_field_goes_there_and_back(pica, marc):
    converted = there(record(pica))
    assert marc in lines(converted)
    assert pica in plain(back(converted))


@pytest.mark.parametrize(
    ("fields", "marc"),
    [
        (["028A $aLenz", "060R $dca. 1560$4datl"], "100 1# $aLenz$dca. 1560"),
        (["028R $911$7Tp1$Dca. 1560$aLenz"], "500 1# $0(DE-101)11$aLenz$dca. 1560"),
        (["029A $aAmt$gFähre @ Nacht"], "110 2# $aAmt$gFähre @ Nacht"),
        (["028A $a{Al @Amin$lder @Alte"], "100 1# $a<<Al>> Amin$cder Alte"),
        (["004B $apif", "028A $PMedici"], "100 3# $aMedici"),
        (["004B $akio", "029A $aUSA$bArmy"], "110 1# $aUSA$bArmy"),
        (["028P $SDLC$0n 1$2naf", "060R $a1900$4datl"], "700 17 $0(DLC)n 1$2naf"),
        (["028@ $aX", "060R $a1$4datw", "060R $a2$b3$4datl"], "400 1# $aX$d2-3"),
        (["037H $d1$f3"], "034 ## $d1$e1$f3$g3"),
        (["028R $911$7Tp1$Agnd$02-2$E1874$B1941$aX"], f"500 1# {LINK}$aX$d1874-1941"),
        (["039I $911$7Tp1$Agnd$02-2$E1946$aX$dY"], f"682 ## $iUmlenkung{LINK}$aX, Y"),
        (["010E $erda", "047A/03 $eA", "047A/03 $rB"], "040 ## $aA$cA$9r:B$bger$erda"),
    ],
)
def test_the_way_there(fields, marc):
    assert marc in lines(there(record(*fields)))


@pytest.mark.parametrize(
    ("creator", "heading"),
    [
        ("028R $91$7Tp1$E1759$G1805$dF.$aSchiller$4aut1", "100 1# $aSchiller, F.$d1759-1805$tT"),
        ("065R $91$7Tg1$aBayern$4aut1", "110 1# $aBayern$tT"),
        ("030R $91$8Konzil$4kue1", "111 2# $aKonzil$tT"),
        ("028R $91$4aut1", "130 #0 $aT"),
        ("028R $91$8Schiller, F.$4auta", "130 #0 $aT"),
    ],
)
def test_a_work_goes_under_its_creator(creator, heading):
    converted = there(record("022A $aT", creator, type_="Tu1"))
    assert heading in lines(converted)
    assert [field[:4] for field in back(converted)][-2:] == ["022A", creator[:4]]


@pytest.mark.parametrize(
    ("link", "marc", "rules"),
    [
        ("028R $911", "500 1# $0(DE-101)11", ["link.no-heading"]),
        ("028R $911$8Michael$$lP [Tp1]", "500 0# $0(DE-101)11$aMichael$cP", ["link.incomplete"]),
        ("032W $911$8Drama", "380 ## $0(DE-101)11$aDrama$2gnd", ["link.incomplete"]),
        (
            "022R $911$8Proust, M.$$aLe @temps",
            "500 1# $0(DE-101)11$aProust, M.$t<<Le>> temps",
            ["link.incomplete", "link.guessed"],
        ),
        (
            "022R $911$8Bayern$$aGesetz",
            "510 2# $0(DE-101)11$aBayern$tGesetz",
            ["link.incomplete", "link.guessed"],
        ),
        ("041R $aProf.$4zzzz", "550 ## $aProf.$4zzzz", ["gnd.relation-code"]),
        ("041R $aProf.", "550 ## $aProf.", []),
    ],
)
def test_rows_for_what_is_missing_or_guessed(link, marc, rules):
    assert marc in lines(there(record(link)))
    assert rules_for(record(link)) == [(rule, marc[:3], "finding") for rule in rules]


def test_unreadable_dates_are_reported():
    pica = pica_of("001A $09999:99-99-99\n001B $09999:31-02-11\n002@ $0Tp1")
    assert rules_for(pica) == [("gnd.date", "005", "finding"), ("gnd.date", "008", "finding")]
    assert (there(pica).has("005"), there(pica).first("008")[:6]) == (False, "000000")


@pytest.mark.parametrize(
    ("code", "link", "status", "note"),
    [
        ("u", ["039I $91"], "c", "Umlenkung"),
        ("zu", ["039I $91"], "x", "Umlenkung"),
        ("d", [], "c", "Loeschung"),
        ("zd", [], "d", "Loeschung"),
        ("s", ["039G $91"], "c", "Aufspaltung-ohne-Umlenkung"),
    ],
)
def test_redirects_and_deletions(code, link, status, note):
    converted = there(record(f"008@ $a{code}", *link))
    assert (converted.leader[5], converted.first("682").split("\x1f")[1]) == (status, f"i{note}")
    assert f"008@ $a{code}" in plain(back(converted))


@pytest.mark.parametrize(
    ("type_", "fields", "expected"),
    [
        ("Ts1e", ["008A $as"], "880701n||bzznnbabn           | ann    |c"),
        ("Tgx", [], "880701n||aznnnbabn           | anc    |c"),
        ("Tb1", ["004B $akio", "029A $aA$bB"], "880701n||aznnnaabn          o| ana    |c"),
    ],
)
def test_008_codes_that_no_pair_has(type_, fields, expected):
    converted = there(record(*fields, type_=type_))
    assert converted.first("008") == expected
    assert f"002@ $0{type_}" in plain(back(converted))


def test_a_title_record_is_refused():
    with pytest.raises(RecordError, match='002@ is "Aau"'):
        there(record(type_="Aau"))


def test_a_copy_shows_its_links_as_k10plus_does():
    link = "028R $911$8Goethe, Johann$$cvon *1749-1832* ; ID: gnd/2-2"
    converted = there(record(link, type_="Tpv1"))
    ours = LINK.replace("DE-101", "DE-627")
    assert f"500 1# {ours}$aGoethe, Johann <<von>>$d1749-1832" in lines(converted)
    assert {"002@ $0Tpv1", link} < set(plain(back(converted)))


def test_another_librarys_record_gets_no_false_number():
    pica = back(
        marc_of(
            "001 n 1",
            "003 DLC",
            "035 ## $a(OCoLC)2",
            "100 1# $aTwain, Mark,$d1835-1910",
            "380 ## $aNovels$2lcgft",
            "500 1# $0(DLC)n 3$aClemens, Samuel",
        )
    )
    assert plain(pica) == [
        "001U $0utf8",
        "002@ $0Tp1",
        "006Y $SDLC$0n 1",
        "028A $dMark,$aTwain",
        "028R $dSamuel$aClemens",
        "060R $a1835$b1910$4datl",
    ]
    assert not re.search("DE-101|DE-588", there(pica).whole_text())


def test_a_creator_that_stands_only_in_the_heading_is_kept():
    heading = "100 1# $aTwain, Mark$d1835-1910$tTom Sawyer"
    assert heading in lines(there(back(marc_of(heading))))


@pytest.mark.parametrize(
    ("field", "bare"),
    [
        ("028R $91$7Tp1$Agnd$02$E1$dA$aB$4bezf$vVater", "028R $91$4bezf$vVater"),
        ("032X $91$7Ts1$aKlavier$n1", "032X $91$n1"),
        ("041R $91$8A$Qunknown$4obal", "041R $91$Qunknown$4obal"),
        ("041R $aProf.$4akad", "041R $aProf.$4akad"),
        ("041P $91$aAuthors", "041P $91$aAuthors"),
    ],
)
def test_bare(field, bare):
    assert to_plain(CROSSWALK.bare(*pica_of(field))) == bare


def test_fates():
    asked = ["047A/03 e", "028@ T", "070A/02 0", "047A/02 a", "028A Q", "999Z a"]
    fates = [CROSSWALK.fate(*question.split()) for question in asked]
    assert fates == ["mapped", "kept", "kept", "unknown", "unknown", "unknown"]


def test_the_table_names_the_rules_that_exist():
    assert {row.rule for row in rows().values()} == {*RULES, "control", ""}


def test_the_fixture_has_every_type_and_two_poor_links():
    records = pica_records(FIXTURES / "gnd-authorities.pica")
    assert {there(pica).first("075")[4] for pica in records} == set("pnbfgsu")
    found = [rule for pica in records for rule, *_ in rules_for(pica)]
    assert found == ["link.incomplete", "link.no-heading"]


PIECES = [
    "",
    " ",
    "x",
    "-",
    ", ",
    "@",
    "{",
    "$",
    "$a",
    "\x98",
    "\x9c",
    "ca. ",
    "v:",
    "4:",
    "(",
    ")",
]
PIECES += ["gnd", "Tp", "Tu", "aut1", "datl", "(DE-101)", "(DE-588)", "(DE-627)", " ; ID: gnd/"]
HEADS = sorted(rows())
TAGS = sorted({tag for row in rows().values() for tag in row.marc.split()} - {"LDR"} | {"003"})


def odd_subfields(random, pieces):
    return "".join(
        "\x1f" + random.choice("aaadtbcPezi0024789AVS") + "".join(random.choices(pieces, k=size))
        for size in random.choices([0, 1, 1, 2, 3], k=random.randrange(7))
    )


def assert_sound(pica):
    for field in pica:
        assert checked_field(*field.split(" ", 1)) == field
        assert not re.search("[\n\r]|\x1f.(\x1f|$)", field)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True), st.sampled_from(["Tp1", "Tu", "Tbv1", "Tuv1e"]))
def test_odd_pica_never_crashes(random, type_):
    fields = [f"{head} {odd_subfields(random, PIECES)}" for head in random.choices(HEADS, k=40)]
    converted = there([f"002@ \x1f0{type_}", *fields])
    assert (len(converted.leader), len(converted.first("008"))) == (24, 40)
    assert all(CROSSWALK.bare(field)[:4] == field[:4] for field in fields)
    assert_sound(back(converted))


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True), st.sampled_from(["DE-101", "DE-627", "DLC"]))
def test_odd_marc_gives_sound_pica(random, owner):
    pieces = [*PIECES, "\n", "\r", "\x1d", "\x1e", "\x1f"]
    fields = [
        (tag, random.choice(["", "1 ", "0 ", "3 "]) + odd_subfields(random, pieces))
        for tag in random.choices(TAGS, k=40)
    ]
    pica = back(Record.of("00000cz  a2200000n  4500", [("003", owner), *fields]))
    assert_sound(pica)
    assert there(pica).kind == "authority"


def test_a_gnd_number_in_001_is_not_taken_for_the_record_number():
    pica = back(marc_of("001 (DE-588)2-2", "003 DE-101", "035 ## $a(DE-588)2-2", "150 ## $aX"))
    assert plain(pica) == ["001U $0utf8", "002@ $0Ts1", "007K $agnd$02-2", "041A $aX"]
