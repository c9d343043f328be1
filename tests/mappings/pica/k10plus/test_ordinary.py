"""Ordinary MARC 21 on its way into K10plus."""

import pytest

from marcferry.mappings.marc21.record import Record, display
from marcferry.mappings.pica.k10plus.dialects import crosswalk_of, dialect_of
from marcferry.mappings.pica.k10plus.ordinary import in_export_style
from marcferry.mappings.pica.record import to_plain
from marcferry.mappings.site import Site

from support import put

LEADER = "00000nam a2200000 a 4500"
TEXT_008 = "990101s1999    nyu           000 0 eng d"


def record_of(*lines, leader=LEADER, text_008=TEXT_008):
    fields = [(x[:3], x[4:6].replace("#", " ") + x[6:].replace("$", "\x1f")) for x in lines]
    return Record.of(leader, [("001", "b1"), ("008", text_008), *fields])


def styled(record, *tags):
    fields = in_export_style(record).fields()
    return [f"{tag} {display(tag, text)}" for tag, text in fields if tag in tags]


def written(record):
    return [to_plain(field) for field in crosswalk_of("k10plus").from_marc(record, Site())]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("245 10$aTides :$ba study /$cby A. Moon.", ["245 10$aTides$ba study$cby A. Moon"]),
        ("245 10$aAnd then...", ["245 10$aAnd then..."]),
        ("245 10$aMade in the U.S.A.", ["245 10$aMade in the U.S.A."]),
        ("245 10$aThe way in.", ["245 10$aThe way in"]),
        ("245 10$aThe 1990s.", ["245 10$aThe 1990s"]),
        ("245 10$aC++ /$cAnn Lee, Ph.D.", ["245 10$aC++$cAnn Lee, Ph.D."]),
        ("245 10$aEbb;$ba study,$cby A. Moon.", ["245 10$aEbb$ba study$cby A. Moon"]),
        ("245 10$aEbb$h[microform] :$ba study.", ["245 10$aEbb$hmicroform$ba study"]),
        (
            "245 10$aEbb =$bEbbe : Studie.",
            ["245 10$aEbb$b = Ebbe : Studie", "246 31$aEbbe$bStudie"],
        ),
        ("100 1#$aMoon, Ann E\u0301.", ["100 1#$aMoon, Ann E\u0301."]),
        ("100 1#$aMoon, Ann,$d1950-", ["100 1#$aMoon, Ann$d1950-"]),
        ("700 1#$aMoon, A.,$eed.", ["700 1#$aMoon, A.$eed.$4edt"]),
        ("710 2#$aTide Co.$bLibrary.", ["710 2#$aTide Co.$bLibrary"]),
        ("250 ##$a2nd ed.", ["250 ##$a2nd ed."]),
        ("300 ##$a20 p. :$bill. ;$c7 in.", ["300 ##$a20 p.$bill.$c7 in."]),
        ("300 ##$a20 p. ;$c24 cm. +$e1 map.", ["300 ##$a20 p.$c24 cm.$e1 map"]),
        (
            "260 ##$aBoston, Mass. :$bTide,$cc1999$e(Salem :$fEbb Press)",
            ["264 #1$aBoston, Mass.$bTide$cc1999", "264 #3$aSalem$bEbb Press"],
        ),
        ("440 #4$aThe sea ;$vv. 2", ["490 1#$aThe sea$vv. 2", "830 #4$aThe sea$vv. 2"]),
        ("020 ##$a0306406152 (pbk.) :$cDM 5", ["020 ##$a0306406152$qpbk. : DM 5"]),
        ("041 1#$aengfre$hger", ["041 1#$aeng$afre$hger"]),
        ("050 00$aGC301$b.M6 1999", ["050 00$aGC301 .M6 1999"]),
        ("086 0#$aY 3.T 22", ["084 ##$aY 3.T 22$2sudocs"]),
        ("504 ##$aIncludes references.", ["500 ##$aIncludes references"]),
        ("880 ##$6260-01/(N$aМосква :$bНаука,", ["880 #1$6264-01/(N$aМосква$bНаука"]),
        ("856 40$uhttps://example.org/", ["856 40$uhttps://example.org/"]),
    ],
)
def test_a_field_takes_the_style_of_the_export(line, expected):
    assert styled(record_of(line), line[:3], *(found[:3] for found in expected)) == expected


def test_a_record_that_omits_punctuation_keeps_what_it_has():
    record = record_of("245 10$aFull stop.", leader=put(LEADER, 18, "c"))
    assert styled(record, "245") == ["245 10$aFull stop."]


def test_an_export_is_left_as_it_is():
    record = record_of("040 ##$aDE-627$cDE-627", "245 10$aFull stop.", leader=put(LEADER, 18, " "))
    assert in_export_style(record) is record


def test_an_export_loses_the_punctuation_that_another_system_added():
    lines = ("040 ##$cDE-627", "245 10$aTides :$ba study.", "504 ##$aIndex")
    record = record_of(*lines, leader=put(LEADER, 18, "i"))
    assert styled(record, "041", "245", "504") == ["245 10$aTides$ba study", "504 ##$aIndex"]


def test_the_record_given_is_not_changed():
    record = record_of("260 ##$aBoston :")
    before = record.fields()
    assert in_export_style(record).fields() != before == record.fields()


def test_a_book_gets_its_coded_fields():
    record = record_of("245 14$aThe tides.", text_008=put(TEXT_008, 29, "1"))
    assert {
        "002@ $0Aau",
        "002C $aText$btxt",
        "002D $aohne Hilfsmittel zu benutzen$bn",
        "002E $aBand$bnc",
        "010@ $aeng",
        "013D $aKonferenzschrift",
        "019@ $aXD-US",
        "021A $aThe @tides",
    } <= set(written(record))
    assert dialect_of(crosswalk_of("k10plus").from_marc(record, Site())) == "k10plus"


def test_a_recording_gets_its_carrier_from_007():
    record = record_of("007 sd fsngnnmmned", "245 00$aSongs.", leader=put(LEADER, 6, "j"))
    assert {"002@ $0Bau", "002E $aAudiodisk$bsd", "013H $amuto"} <= set(written(record))


def test_a_printed_book_with_an_online_copy_stays_printed():
    lines = written(record_of("007 cr_|||||||||||", "245 00$aTides."))
    assert {"002@ $0Aau", "002E $aBand$bnc"} <= set(lines)


def test_a_book_with_references_is_no_bibliography():
    assert styled(record_of(text_008=put(TEXT_008, 24, "b")), "655") == []


def test_fields_that_are_there_are_not_made_again():
    record = record_of("041 0#$afre", "338 ##$asheet$bnb$2rdacarrier")
    assert styled(record, "041", "338") == ["041 0#$afre", "338 ##$asheet$bnb$2rdacarrier"]
