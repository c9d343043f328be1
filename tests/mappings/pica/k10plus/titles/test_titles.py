"""Titles of our own, against the rules of K10plus's export."""

import random

import pytest
from stdnum import ean, isbn

from marcferry.mappings.changes import Journal
from marcferry.mappings.errors import RecordError
from marcferry.mappings.marc21.record import Record
from marcferry.mappings.pica.crossing import cross, cross_back
from marcferry.mappings.pica.k10plus.titles import crosswalk_for
from marcferry.mappings.pica.k10plus.titles.numbers import hyphenated
from marcferry.mappings.pica.k10plus.titles.rules import RULES
from marcferry.mappings.pica.k10plus.titles.tables import claims, rows
from marcferry.mappings.pica.record import checked_field, from_plain, to_plain
from marcferry.mappings.site import Site

CROSSWALK = crosswalk_for("DE-627")


def there(*lines, kind="Aau", journal=None, agency="DE-627"):
    pica = [from_plain(line) for line in (f"002@ $0{kind}", *lines)]
    return crosswalk_for(agency).to_marc(pica, Site(), journal or Journal())


def there_and_back(*lines):
    """By way of the local field."""
    pica = [from_plain(line) for line in ("002@ $0Aau", *lines)]
    record = cross(CROSSWALK, pica, Site(), Journal()).record
    return list(map(to_plain, cross_back(CROSSWALK, record, Site(), Journal())))


def shown(record):
    return [
        f"{tag} {text[:2].replace(' ', '#')}{text[2:].replace(chr(31), '$')}"
        for tag, text in record.fields()
    ]


def back(*lines, leader="00000nam a2200000 c 4500"):
    fields = [(line[:3], line[4:].replace("#", " ").replace("$", "\x1f")) for line in lines]
    return [to_plain(field) for field in CROSSWALK.from_marc(Record.of(leader, fields), Site())]


BOTH_WAYS = [
    ("004A $0978-3-16-148410-0$fPb.", "020 ##$a9783161484100$qPb.$9978-3-16-148410-0"),
    ("004V $010.1000/1", "024 7#$a10.1000/1$2doi"),
    ("006A $085012345", "010 ##$a   85012345 "),
    ("006L $iBVB$0BV1", "035 ##$a(DE-604)BV1"),
    ("007G $iKXP$0123", "035 ##$a(DE-599)KXP123"),
    ("011F $n© 2020", "264 #4$c© 2020"),
    ("017M $aAlle Rechte$gRights Statements", "540 ##$aAlle Rechte$2rs"),
    ("017R $aOpen Access", "506 0#$aOpen Access"),
    ("017R $aClosed Access", "506 1#$aClosed Access"),
    ("017R $aembargoed access", "506 1#$aembargoed access"),
    ("017R $aOpen Access unbekannt", "506 ##$aOpen Access unbekannt"),
    ("017R $uhttp://a.test/access_right/c_16ec", "506 1#$uhttp://a.test/access_right/c_16ec"),
    ("021A $aMoor @ Nacht", "245 00$aMoor @ Nacht"),
    ("036E $aHefte$l3$pReihe A$m57", "490 0#$aHefte$v3$aReihe A$v57"),
    ("045Y $afen", "912 ##$aSSG-OPC-fen"),
    ("017C $uhttp://a.test/@b$xH$4ZZ", "856 40$uhttp://a.test/@b$xVerlag$zlizenzpflichtig$71"),
    ("021A $aDas @Moor$dein Bericht$hIda Lenz", "245 04$aDas Moor$bein Bericht$cIda Lenz"),
    ("022A $aThe @fen", "130 4#$aThe fen"),
    ("025@ $aMoor", "246 1#$iAnsetzungssachtitel$aMoor"),
    ("028A $dIda$aLenz", "100 1#$aLenz, Ida$4aut"),
    ("028C $POtto$nII.$lKaiser$BWidmung$4dte", "700 0#$aOtto$bII.$cKaiser$eWidmung$4dte"),
    ("029F $aMoortag$n3$d1999$BGast$4orm", "711 2#$aMoortag$n3$d1999$jGast$4orm"),
    ("031N $d1$j1990$6", "363 01$a1$i1990"),
    ("035G $aE 7$bE 8$cN 54$dN 53", "255 ##$cE 7-E 8/N 54-N 53"),
    ("036E $aHefte$hMoorverein$l3", "490 0#$aHefte / Moorverein$v3"),
    ("039E $bs$iForts.$tTorf$CISSN$61234-5679", "785 00$iForts.$tTorf$x1234-5679"),
    ("044A $N650$Ss$aBogs$zGermany$xHistory", "650 #0$aBogs$zGermany$xHistory"),
    ("044K $zGeschichte 1900", "689 00$Az$2gnd$aGeschichte 1900"),
    ("044L $zGeschichte 1900", "648 #7$2gnd$aGeschichte 1900"),
    ("044N $Sg$aEmsland", "651 #4$aEmsland"),
    ("045B/02 $aBio 1", "084 ##$aBio 1$2sfb"),
    ("045V $iFID$aGEO$qDE-7", "084 ##$aGEO$qDE-7$2fid"),
    ("046X $aba$c2014$5DE-8", "583 1#$aMassenentsäuert$c2014$2pdager$5DE-8"),
]  # fmt: skip


@pytest.mark.parametrize(("pica", "marc"), BOTH_WAYS)
def test_a_field_goes_there_and_back(pica, marc):
    assert marc in shown(there(pica))
    assert pica in back(marc)


@pytest.mark.parametrize(
    ("kind", "lines", "leader", "physical", "details"),
    [
        ("Aau", ["013D $9105825778"], "am", ["tu"], "|||||" + " m   " + " 00| ||"),
        ("Obu", ["018@ $at", "013D $aZeitschrift"], "as", ["cr uuu---uuuuu"], "i| p|o     0   |0"),
        ("Aau", ["013H $akart"], "em", ["au |u|||"], "|||||| |     | ||"),
        ("Bau", ["002E $bsd", "013H $amuto"], "jm", ["sd uuuuuuuuuuu"], "||||| |||| |   | "),
        ("Bau", ["002E $bvd", "013H $avide"], "gm", ["vd uvuuuu"], "||| |      |   v|"),
        ("Sau", ["002C $bcop"], "mm", ["cu uuu---uuuuu"], "    |q  |        "),
        ("Esu", ["002E $bhe"], "aa", ["he uuu---uuuuu"], "|||||b     00| ||"),
        ("Zau", [], "om", ["ou"], "||| |      |   b|"),
    ],
)
def test_fixed_fields_of_each_material(kind, lines, leader, physical, details):
    record = there(*lines, kind=kind)
    assert (record.leader[6:8], record.texts("007")) == (leader, physical)
    assert record.first("008")[18:35] == details


@pytest.mark.parametrize(
    ("kind", "years", "expected"),
    [
        ("Aau", "$a1990", "s1990    "),
        ("Aau", "$a19XX", "n19uuuuuu"),
        ("Aau", "$a1990$r1890", "r19901890"),
        ("Acu", "$a1990", "m19909999"),
        ("Abu", "$a1990", "c19909999"),
        ("Abu", "$a1990$b1995", "d19901995"),
    ],
)
def test_dates(kind, years, expected):
    assert there(f"011@ {years}", kind=kind).first("008")[6:15] == expected


@pytest.mark.parametrize(
    "link",
    [
        "$VTpv1$7gnd/1-2$ALenz$DIda$E1960",
        "$VTpv1$7gnd/1-2$ALenz$DIda$E1960" * 2,
        "$8Lenz, Ida *1960-* ; ID: gnd/1-2",
        "Lenz, Ida *1960-* ; ID: gnd/1-2",
    ],
)
def test_each_form_of_link_gives_the_heading_and_is_stripped(link):
    line, journal = f"028A $9106241761{link}$4aut", Journal()
    heading = "100 1#$aLenz, Ida$d1960-$0(DE-588)1-2$0(DE-627)106241761$4aut"
    assert heading in shown(there(line, journal=journal))
    assert not journal.changes
    assert to_plain(CROSSWALK.bare(from_plain(line))) == "028A $9106241761$4aut"


def test_a_glued_notation_is_not_taken_for_part_of_the_ppn():
    field = from_plain("045Q/01 $910640504718.10 Deutsche Literatur$ADE-7")
    assert to_plain(CROSSWALK.bare(field)) == "045Q/01 $9106405047$ADE-7"


@pytest.mark.parametrize(
    ("line", "field", "rule"),
    [
        ("028C $9106241761", "700 1#$0(DE-601)106241761$4oth", "link.no-heading"),
        ("044L $9106241761$8Moor", "650 07$0(DE-601)106241761$aMoor$2gnd", "link.guessed"),
    ],
)
def test_what_a_link_does_not_say_is_reported(line, field, rule):
    journal = Journal()
    assert field in shown(there(line, journal=journal, agency="DE-601"))
    assert [change.rule for change in journal.changes] == [rule]


def test_a_dependent_part_takes_the_title_of_its_set():
    lines = ["021A $aTorf$hIda Lenz", "036C $aDie @Moore$lBand 2", "036D $X2$9106241761$l2"]
    record = there(*lines, kind="Afu")
    assert "245 04$aDie Moore$nBand 2$pTorf / Ida Lenz" in shown(record)
    assert "773 18$w(DE-627)106241761$g2$q2" in shown(record)
    assert list(map(to_plain, CROSSWALK.from_marc(record, Site())))[-3:] == lines


def test_an_article_is_cited_in_its_host():
    fields = shown(there("031A $d7$j2019$e6$h8-20", "039B $iIn$tTorf", kind="Asu"))
    assert [field for field in fields if field[:3] in ("773", "936")] == [
        "773 08$iIn$tTorf$g7(2019), 6, Seite 8-20",
        "773 18$gvolume:7$gyear:2019$gnumber:6$gpages:8-20",
        "936 uw$d7$j2019$e6$h8-20",
    ]


def test_original_script_is_linked_both_ways_and_numbered_through_the_record():
    lines = [
        "021A $T01$ULatn$aBoloto",
        "021A $T01$UCyrl$aБолото",
        "033A $T01$ULatn$pHefa",
        "033A $T01$UHebr$pחיפה",
    ]
    record = there(*lines)
    assert [field for field in shown(record) if "$6" in field] == [
        "245 00$6880-01$aBoloto",
        "264 #1$6880-02$aHefa",
        "880 00$6245-01/Cyrl$aБолото",
        "880 #1$6264-02/Hebr/r$aחיפה",
    ]
    assert list(map(to_plain, CROSSWALK.from_marc(record, Site())))[-4:] == lines


def test_an_880_needs_neither_a_link_from_its_partner_nor_a_partner():
    assert back("250 ##$aIzd. 2", "880 ##$6250-01/(N$aИзд. 2", "880 ##$6500-00$aΣημείωση")[-3:] == [
        "032@ $T01$ULatn$aIzd. 2",
        "032@ $T01$UCyrl$aИзд. 2",
        "037A $T01$UGrek$aΣημείωση",
    ]


def test_a_subject_without_its_tag_has_only_the_subfields_of_653():
    line = "044A $sBogs$zGermany$xHistory$ADE-289"
    assert "653 #0$aBogs$aGermany$aHistory" in shown(there(line))
    assert line in there_and_back(line)


def test_a_subfield_of_blanks_only_waits_in_the_local_field():
    lines = ["019@ $a  ", "021A $aMoor$d $hIda Lenz"]
    record = there(*lines)
    assert not record.has("044")
    assert "245 00$aMoor$cIda Lenz" in shown(record)
    assert there_and_back(*lines)[1:] == lines


@pytest.mark.parametrize(
    ("enclosed", "filed", "plain"),
    [
        ("\x98The\x9c fen", "The @fen", "The fen"),
        ("\x98L'\x9cami", "L'@ami", "L'ami"),
        ("\x98al\x9cKitab", "alKitab", "alKitab"),
        ("\x98u.a.\x9c", "u.a.", "u.a."),
    ],
)
def test_non_sort_marks_never_become_an_at_sign_in_marc(enclosed, filed, plain):
    line = back(f"500 ##$a{enclosed}")[-1]
    assert line == f"037A $a{filed}"
    assert f"500 ##$a{plain}" in shown(there(line))
    assert line in there_and_back(line)


def test_a_foreign_number_is_no_ppn():
    fields = back("001 85012345", "003 DLC", "100 1#$aLenz, Ida$0(DE-101)106241761")
    assert fields[2:] == ["006X $iDLC$085012345", "028A $dIda$aLenz"]


def test_only_titles_are_taken():
    assert back("100 1#$aLenz, Ida", leader="00000nz  a2200000n  4500") == []
    with pytest.raises(RecordError, match="an authority record"):
        there(kind="Tp1")


def test_every_row_names_a_rule_and_every_claim_has_a_way_back():
    assert {row.rule for row in rows().values() if row.marc} == set(RULES)
    claimed = [RULES[claim.row.rule] for found in claims().values() for claim in found]
    assert all(rule.back or rule.back_in_record for rule in claimed)


def test_a_field_that_recurs_is_read_in_the_light_of_each_record():
    link = "044K $9106241761"
    for agency in ("DE-627", "DE-601", "DE-627"):
        journal = Journal()
        record = there(link, "013D $9106241761", journal=journal, agency=agency)
        assert record.first("655").count(f"({agency})106241761") == 1
        assert [change.rule for change in journal.changes] == ["link.no-heading"] * 2
    assert there("029A $aMoorverein").has("110")
    assert there("028A $aLenz", "029A $aMoorverein").has("710")
    assert back("022 ##$a1234-5679")[-1] == "005A $01234-5679"
    assert back(*["022 ##$a1234-5679"] * 2, "222 #0$aTorf")[-2:] == [
        "005A $01234-5679",
        "005I $01234-5679$fTorf",
    ]


@pytest.mark.parametrize(
    ("pica", "marc"),
    [
        ("020F $aVom Moor", "520 ##$aVom Moor"),
        ("021F $aThe @fen$da report", "246 31$aThe fen$ba report"),
        ("030F $aMoortag$bSektion$j3$kEms$p1985", "711 2#$aMoortag$eSektion$n3$d1985$cEms"),
        ("036E $aDie @Hefte$l3", "245 04$aDie Hefte$n3"),
        ("037I $aBeilage fehlt", "500 ##$aBeilage fehlt"),
        ("046Q $aTorf$hIda Lenz", "505 80$tTorf$rIda Lenz"),
        ("047C $a*Das @Moor*. *Der @Torf*", "246 30$a*Das Moor*. *Der Torf*"),
        ("021A $aDas @Moor @ Nacht", "245 04$aDas Moor @ Nacht"),
    ],
)
def test_what_a_reader_needs_is_in_marc_and_comes_back(pica, marc):
    assert marc in shown(there(pica))
    assert pica in there_and_back(pica)


def test_a_coded_resource_has_x_for_a_blank_and_for_fill():
    assert there("016A $0crxcu 024upaxp", kind="Oau").texts("007") == ["cr cu 024upa|p"]
    assert "016A $0crxcu 024upaxp" in back("007 cr#cu#024upa|p")


def test_a_sublevel_has_its_number_before_its_name_and_the_volume_after_it():
    levels = ["036C $aMoore", "036C/01 $m2. Band$aNord$l1. Teil", "036C/02 $aEms"]
    title = "245 00$aMoore$n2. Band$pNord$n1. Teil$pEms$pTorf"
    assert title in shown(there("021A $aTorf", *levels, "036D $9100000010$l2,1", kind="Afu"))
    simple = title.replace("$pEms", "")
    assert back(simple, leader="00000nam a2200000 cc4500")[-2:] == levels[:2]


def test_a_reproduction_names_the_copy_that_it_was_made_from():
    lines = ["009A $cMoorbibliothek$aM 12", "039I $iReproduktion von$tMoor"]
    link = "776 08$iReproduktion von$tMoor$nMoorbibliothek -- M 12"
    assert link in shown(there(*lines, kind="Oau"))
    assert back("535 1#$aMoorbibliothek$3M 12", link)[-2:] == lines


def test_each_subject_code_is_a_912():
    fields = ["912 ##$aSSG-OPC-moo", "912 ##$aSSG-OPC-fen"]
    assert shown(there("045Y $amoo$afen"))[-3:-1] == fields
    assert back(*fields)[-1] == "045Y $amoo$afen"


def test_a_year_that_is_wholly_unknown_is_not_shown():
    assert [there(f"011@ $a{year}").has("264") for year in ("XXXX", "19XX")] == [False, True]


def test_a_preservation_code_is_no_holding_institution():
    assert not there("046X $aaa").has("850")


@pytest.mark.parametrize(
    ("kind", "lines", "type_", "descriptions"),
    [
        ("Oau", ["002C $bspw"], "i", ["cr", "su"]),
        ("Aau", ["002C $bspw", "002E $bss"], "i", ["ss"]),
        ("Bau", ["002C $bprm", "002E $bsd"], "j", ["sd"]),
        ("Aau", ["002C $bntm", "002E $bnc"], "c", ["qu"]),
        ("Bau", ["002C $btdi", "002E $bvd"], "g", ["vd"]),
        ("Bau", ["002E $bvf"], "g", ["vf"]),
        ("Aau", ["002C $bcri"], "e", ["au"]),
        ("Bau", ["002C $bspw", "013H $amuto"], "j", ["su"]),
        ("Sau", ["016A $0co"], "a", ["co"]),
    ],
)
def test_content_and_carrier_stand_in_for_a_missing_material(kind, lines, type_, descriptions):
    record = there(*lines, kind=kind)
    assert (record.leader[6], [text[:2] for text in record.texts("007")]) == (type_, descriptions)


@pytest.mark.parametrize(
    ("control", "numbers"),
    [
        (["001 in1", "003 ZZL"], ["003@ $0100000010", "006X $iZZL$0in1"]),
        (["001 17", "003 DE-627"], ["003@ $0100000010", "006X $017"]),
        (["001 100000029", "003 DE-627"], ["003@ $0100000029", "006X $iDE-627$0100000010"]),
    ],
)
def test_a_renumbered_record_has_its_ppn_in_the_035(control, numbers):
    assert back(*control, "035 ##$a(DE-627)100000010")[-2:] == numbers


def test_a_field_entered_twice_makes_one_main_entry():
    tags = there(*["028A $aLenz"] * 2, *["022A $aMoor"] * 2).tags
    assert [tag for tag in tags if "100" <= tag < "800"] == ["100", "240", "245", "700", "730"]


def test_isbns_are_hyphenated_as_stdnum_has_them_however_often_a_publisher_recurs():
    chance = random.Random(1)
    for start in ("978316", "9783", "9780", "97899937", "97910", "9798", "97869"):
        for _ in range(40):
            digits = (start + f"{chance.randrange(10**9):09}")[:12]
            number = digits + ean.calc_check_digit(digits)
            for form in (number, isbn.to_isbn10(number)) if start < "979" else (number,):
                assert hyphenated(form) == isbn.format(form)


def test_odd_marc_gives_valid_pica_and_sound_marc_again():
    chance = random.Random(1)
    values = ["", "a", "@", "(DE-627)106241761", "245-01/Cyrl", "gnd", " ", "\x98\x9c", "a\nb"]
    tags = [*claims(), "245", "264", "490", "830", "800", "689", "880", "363", "300"]
    for _ in range(300):
        fields = [
            (
                chance.choice(tags),
                chance.choice(["  ", "18", "07", "rv", ""])
                + "".join(
                    f"\x1f{code}{chance.choice(values)}"
                    for code in chance.sample("aabcdgnptw0267", 4)
                ),
            )
            for _ in range(10)
        ]
        leader = f"00000nam a2200000 c{chance.choice(' bc')}4500"
        pica = CROSSWALK.from_marc(Record.of(leader, fields), Site())
        assert [checked_field(*field.split(" ", 1)) for field in pica] == pica
        assert len(CROSSWALK.to_marc(pica, Site(), Journal()).first("008")) == 40


def test_every_subfield_that_the_table_maps_reaches_marc():
    steering = {"011@": "b", "011B": "b", "031N": "06", "033A": "z", "037Q": "S"}
    steering |= {"044A": "NS", "044C": "NS", "044N": "S", "045V": "i", "092B": "S"}
    steering |= {head: "bC" for head, row in rows().items() if row.rule == "related"}
    steering |= {"041A": "A", "044K": "A"}
    missing = []
    for head, row in rows().items():
        if row.rule in ("", "control"):
            continue
        for code in {*row.to_marc, *row.elsewhere} - set(steering.get(head, "")):
            other = next(iter(row.to_marc))
            tried = [
                f"{head} ${code}Probe",
                *(f"{head} ${c}1${code}Probe" for c in (other, "0", "a")),
                f"{head} $N650$a1${code}Probe",
            ]
            if not any(
                "Probe" in there(line, "021A $aT", "034D $a1").whole_text() for line in tried
            ):
                missing.append(f"{head} ${code}")
    assert not missing


def test_a_mistyped_ppn_is_not_cut_short():
    assert (
        to_plain(CROSSWALK.bare(from_plain("039E $9106241761XXX$8Torf"))) == "039E $9106241761XXX"
    )
