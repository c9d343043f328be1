import pytest

from marcferry.mappings.decisions import Decision

from published import NOTIS_AUTHORITY, NOTIS_HOLDINGS, NOTIS_MAPS, each_code
from support import AUTHORITY, AUTHORITY_008, BOOK_008, book, iso, put, through

HEADS = {
    "A": "FMT A RT z",
    "H": "FMT H RT y",
    "B": "FMT B RT a BL m",
    "S": "FMT S RT a BL s",
    "P": "FMT P RT e BL m",
    "M": "FMT M RT j BL m",
    "F": "FMT F RT g BL m",
    "D": "FMT D RT m BL m",
    "U": "FMT U RT p BL c",
}


def screen(form, labels="", *fields):
    return "\n".join([f"CU# ABC1234 {HEADS[form]} DT 12/15/83 {labels.replace('#', ' ')}", *fields])


def comes_back(outcome, pair):
    words = " ".join(through(outcome.output, "notis").output.decode().split()) + " "
    label, _, value = pair.partition(" ")
    following = words.partition(f" {label} ")[2]
    return following.startswith(value + " ") if value.strip("#") else not following[:1].islower()


@pytest.mark.parametrize(("label", "position", "code"), each_code(NOTIS_AUTHORITY))
def test_every_authority_code(label, position, code):
    recoded = {"SRC": {"a": "#", "b": "#"}, "SUBD": {"#": "|"}, "T/EVAL": {"#": "|"}}
    recoded |= {name: {"c": "a", "n": "|"} for name in ("NAME", "SUBJ", "SER")}
    outcome = through(screen("A", f"{label} {code}"))
    expected = recoded.get(label, {}).get(code, code.replace("?", "|"))
    assert outcome.field("008")[position] == expected
    assert (expected != code) == ((f"{position:02}", code, expected, "applied") in outcome.rows())
    assert comes_back(outcome, f"{label} {code}")


@pytest.mark.parametrize(("label", "position", "code"), each_code(NOTIS_MAPS))
def test_every_maps_code(label, position, code):
    recoded = {"SRC": {"a": "#", "b": "#"}, "SP/FORM": {"m": "#", "q": "#"}}
    outcome = through(screen("P", f"{label} {code}"))
    assert outcome.field("008")[position] == recoded.get(label, {}).get(
        code, code.replace("?", "|")
    )
    assert comes_back(outcome, f"{label} {code}")


@pytest.mark.parametrize(("label", "position", "code"), each_code(NOTIS_HOLDINGS))
def test_every_holdings_leader_code(label, position, code):
    outcome = through(f"CU# ABC1234 FMT H DT 12/15/83 {label} {code}")
    expected = "c" if (label, code) == ("STAT", "u") else code.replace("?", "u")
    assert outcome.field("LDR")[position] == expected
    assert comes_back(outcome, f"{label} {code}")


@pytest.mark.parametrize(
    ("form", "pair", "position", "expected"),
    [
        ("P", "PLACE fr", 15, "fr#"),
        ("P", "PLACE ???", 15, "|||"),
        ("P", "LANG ???", 35, "|||"),
        ("P", "DT/1 1987", 7, "1987"),
        ("P", "DT/2 ????", 11, "||||"),
        ("P", "BME bde", 22, "bd#"),
        ("P", "BME ????", 22, "||#"),
        ("P", "BME e", 22, "###"),
        ("P", "RELIEF ?", 18, "||||"),
        ("P", "RELIEF gab", 18, "gab#"),
        ("P", "REPRO b", 29, "b"),
        ("P", "MOD sx", 38, "s"),
        ("A", "L/CAT e", 8, "e"),
        ("A", "LANG f", 8, "f"),
        ("B", "ILLUS ab", 18, "ab##"),
        ("B", "T/AUD j", 22, "j"),
        ("B", "REPRO a", 23, "a"),
        ("B", "CONT bc", 24, "bc##"),
        ("B", "GOVT s", 28, "s"),
        ("B", "CONF 1", 29, "1"),
        ("B", "FEST 1", 30, "1"),
        ("B", "INDX 1", 31, "1"),
        ("B", "ME/B 1", 32, "#"),
        ("B", "FICT 1", 33, "1"),
        ("B", "LITF p", 33, "p"),
        ("B", "L/FORM d", 33, "d"),
        ("B", "BIOG a", 34, "a"),
        ("S", "S/STAT d", 6, "d"),
        ("S", "FREQ q", 18, "q"),
        ("S", "REG r", 19, "r"),
        ("S", "ISDS 1", 20, "#"),
        ("S", "S/T p", 21, "p"),
        ("S", "MED e", 22, "e"),
        ("S", "CONT bs", 24, "bs##"),
        ("S", "TPA u", 30, "#"),
        ("S", "OA b", 33, "b"),
        ("S", "SLE 1", 34, "1"),
        ("D", "CF/TYP b", 26, "b"),
        ("D", "DF/TYP a", 26, "a"),
        ("M", "F/COMP jz", 18, "jz"),
        ("M", "A/MAT di", 24, "di####"),
        ("M", "L/TEXT p", 30, "p#"),
        ("F", "R/TIME 094", 18, "094"),
        ("F", "R/TIME ---", 18, "---"),
        ("F", "REPRO o", 29, "o"),
        ("U", "REPRO a", 23, "a"),
        ("H", "R/STAT 4", 6, "4"),
        ("H", "MTHD g", 7, "g"),
        ("H", "DT/CAN 9704", 8, "9704"),
        ("H", "G/RTN 6", 12, "6"),
        ("H", "S/RTN l2y", 13, "l2y"),
        ("H", "CMPLT 1", 16, "1"),
        ("H", "LEND b", 20, "b"),
        ("H", "REPOL a", 21, "a"),
        ("H", "LAN ger", 22, "ger"),
        ("A", "ROM q", 7, "q"),
        ("B", "PLACE NYU", 15, "nyu"),
    ],
)
def test_a_label_reaches_its_position_and_comes_back(form, pair, position, expected):
    outcome = through(screen(form, pair))
    assert outcome.field("008")[position:].startswith(expected)
    assert comes_back(outcome, pair)


def test_an_absent_label_is_fill_and_not_the_default():
    assert through(screen("A")).field("008") == "831215||||||||||||##########||#|||####||"


def test_beside_l_cat_lang_is_the_obsolete_language_of_the_heading():
    outcome = through(screen("A", "L/CAT e LANG fre"))
    assert outcome.field("008")[8] == "e"
    assert ("35-37", "fre", "###", "applied") in outcome.rows()
    assert comes_back(outcome, "LANG fre")
    assert comes_back(outcome, "L/CAT e")


@pytest.mark.parametrize(
    ("labels", "status"),
    [("STAT nn", "n"), ("STAT nc", "c"), ("STAT cd", "d"), ("STAT nN", "d"), ("STAT Nn", "n")]
    + [(f"STAT n{code} R/DT none", "n") for code in "mflgrzi"]
    + [(f"STAT n{code} R/DT 01/02/90", "c") for code in "mflgrzi"],
)
def test_status(labels, status):
    outcome = through(screen("B", labels))
    assert outcome.field("LDR")[5] == status
    assert comes_back(outcome, labels[:7])


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ("R/DT 01/02/68", ["005 19680102000000.0"]),
        ("R/DT 1/2/67 R/TM 9:05", ["005 20670102090500.0"]),
        ("R/DT none", []),
    ],
)
def test_revision_date(labels, expected):
    [record] = through(screen("B", labels)).records
    assert [line for line in record if line.startswith("005")] == expected


def test_the_source_date_is_the_date_entered_and_both_dates_come_back():
    outcome = through(screen("A", "SRC/DT 07/09/85"))
    assert outcome.field("008")[:6] == "850709"
    assert comes_back(outcome, "SRC/DT 07/09/85")
    assert comes_back(outcome, "DT 12/15/83")


def test_an_unreadable_date_is_a_finding_and_is_kept():
    outcome = through(screen("A", "R/DT 31/31/90"))
    assert outcome.rows("notis.bad-date") == [("", "31/31/90", "", "finding")]
    assert comes_back(outcome, "R/DT 31/31/90")


@pytest.mark.parametrize(
    ("source", "added"),
    [
        ("L3NQ C8A", []),
        ("AAA1234 4/26/84 NU", []),
        ("AAA1234 4/26/84 IP", []),
        ("O o 12345678 00001", ["035 ##$a(OCoLC)12345678"]),
        ("C 84001234 12015", ["035 ##$a(DLC)84001234"]),
    ],
)
def test_the_three_shapes_of_record_source(source, added):
    outcome = through(screen("H", f"REC/SRC {source}"))
    assert [line for line in outcome.records[0] if line.startswith("035")] == added
    assert comes_back(outcome, f"REC/SRC {source}")
    assert b"035:" not in through(outcome.output, "notis").output


RETAGS = {
    "901": "010",
    "902": "020",
    "903": "022",
    "910": "100",
    "911": "110",
    "912": "111",
    "913": "130",
    "923": "240",
    "924": "245",
    "925": "250",
    "926": "260",
    "970": "700",
    "973": "730",
}


@pytest.mark.parametrize(("old", "new"), RETAGS.items())
def test_only_a_provisional_record_is_retagged(old, new):
    provisional = through(screen("B", "E/L 9", f"{old}:10: |a Text"))
    assert (provisional.field("LDR")[17], provisional.field(new)) == ("5", "10$aText")
    assert f"{old}:10: |a Text" in through(provisional.output, "notis").lines
    assert through(screen("B", "E/L 7", f"{old}:10: |a Text")).field(old) == "10$aText"


def test_an_unloaded_record_gets_the_status_level_and_tag_conversions():
    record = book("b1", "924 14$aThe barn.", leader="LDR 00000Nam#a22000009a#4500")
    outcome = through(record, source="notis-marc")
    assert outcome.field("LDR") == "00000dam#a22000005a#4500"
    assert outcome.field("245") == "14$aThe barn."
    assert through(record).field("LDR")[5] == "N"


def test_holdings_with_an_item_field_say_so_in_the_leader():
    assert through(screen("H", "", "876:  : |a 1")).field("LDR")[18] == "i"


def test_an_unknown_label_is_a_finding_and_comes_back():
    outcome = through(screen("B", "MOD XYZ q7 BIOG a"))
    assert outcome.rows("notis.unknown-label") == [("", "XYZ#q7", "", "finding")]
    assert outcome.field("008")[34:] == "a|||#|"
    assert comes_back(outcome, "XYZ q7")


def test_a_value_too_long_rejects_the_record():
    outcome = through(screen("P", "RELIEF abcde"))
    assert outcome.cause == 'RELIEF holds "abcde", but it has room for 4 codes'
    assert outcome.rejections[0].id == "ABC1234"


def test_labelled_006_and_007_lines():
    lines = ["006 TYP m T/AUD   DF/TYP m GOVT s", "007 GMD c SMD o O/R ? COLOR c"]
    outcome = through(screen("B", "", *lines))
    assert outcome.field("006") == "m#####|##m#s######"
    assert outcome.field("007") == "co#c"
    back = through(outcome.output, "notis").lines
    assert all(" ".join(line.split()) in back for line in lines)


def test_diacritics_stand_before_their_letter():
    text = r"\vCech \-o \hAli Kuz\tmin \$t\&s \qx"
    outcome = through(screen("B", "", f"245:00: |a {text}"))
    assert (
        outcome.field("245") == "00$aC\u030cech o\u0304 \u02bbAli Kuz\u02b9min t\ufe20s\ufe21 \\qx"
    )
    assert outcome.rows("notis.unknown-diacritic") == [("", "\\q", "", "finding")]
    assert f"245:00: |a {text}" in through(outcome.output, "notis").lines


def test_a_later_edit_in_marc_wins_over_the_kept_value():
    output = through(screen("A", "NAME c")).output
    edited = output.replace(b"831215||||||||a", b"831215||||||||b")
    assert edited != output
    assert "NAME b" in through(edited, "notis").output.decode()


def test_marc_values_that_notis_lacks_get_rows():
    record = iso(AUTHORITY, "001 n1", "005 19990101120033.0", f"008 {put(AUTHORITY_008, 10, 'z')}")
    outcome = through(record, "notis")
    assert outcome.rows("notis.no-code") == [("10", "z", "|", "applied")]
    assert outcome.rows("notis.text") == [("", "19990101120033.0", "19990101120000.0", "applied")]
    score = book(
        text_008=put(BOOK_008, 18, "jza##############"), leader="LDR 00000ncm#a2200000#a#4500"
    )
    assert ("20", "a", "|", "applied") in through(score, "notis").rows("notis.no-label")


@pytest.mark.parametrize("text", [r"C:\tools\help", r"\\host\tmp", r"US\$5", r"a\- b"])
def test_a_backslash_that_is_no_diacritic_stays_with_a_finding(text):
    outcome = through(screen("B", "", f"500:  : |a {text}"))
    assert outcome.field("500") == "##$a" + text
    assert outcome.rules.count("notis.unknown-diacritic") == 1


def test_a_map_still_published_is_no_monograph_for_want_of_a_level():
    outcome = through("CU# ABC1234 FMT P RT e DT 12/15/83 D/CODE c DT/1 1980 DT/2 ????")
    assert (outcome.field("LDR")[6:8], outcome.field("008")[6:11]) == ("es", "c1980")


def test_a_decision_finds_a_record_by_an_001_line():
    text = "CU# FMT B RT a BL m DT 12/15/83 E/L 9\n001:  : ocm1\n910:1 : |a Name"
    decline = Decision("notis.provisional-tag", "", "", "ocm1", False, "row 2")
    assert through(text, decisions=(decline,)).field("910") == "1#$aName"
    assert through(text).field("100") == "1#$aName"


def test_a_kept_value_that_would_pass_for_labels_is_left_out_with_a_row():
    record = book("ABC1234", "245 00$aT", "988 ##$2notis$aNOTES see PLACE cau")
    outcome = through(record, "notis")
    assert through(outcome.output).field("008")[15:18] == "nyu"
    assert any("see PLACE cau" in change.before for change in outcome.changes)


@pytest.mark.parametrize(
    ("form", "source", "field", "number"),
    [
        ("A", "N 79000123", "010:  : |a n  79000123", "n  79000123"),
        ("A", "N 79000123", "010:  : |a n 79-123 //r85", "n  79000123"),
        ("A", "N 2001000123", "010:  : |a no2001000123", "no2001000123"),
        ("A", "J 85000123", "010:  : |a sh 86000001 |z sh 85000123", "sh 85000123"),
        ("A", "N 79000123", "010:  : |a n  80000999", None),
        ("A", "N 79000123", "010:  : |a 79000123", None),
        ("A", "N 79000123", "100:1 : |a Varenne, Odile", None),
        ("S", "S 84001234", "010:  : |a sn 84001234", "sn 84001234"),
        ("S", "S 84001234", "010:  : |a 84001234", "84001234"),
        ("S", "S 84001234", "245:00: |a Tides.", None),
        ("B", "C 62000123", "010:  : |a agr62000123", "agr62000123"),
        ("B", "C o 12345678", "245:00: |a Tides.", None),
    ],
)
def test_an_lc_number_has_its_prefix_or_is_not_written(form, source, field, number):
    outcome = through(screen(form, f"REC/SRC {source} 15012", field))
    added = [line for line in outcome.records[0] if line.startswith("035")]
    assert added == ([f"035 ##$a(DLC){number}"] if number else [])
    assert comes_back(outcome, f"REC/SRC {source} 15012")
    assert b"035:" not in through(outcome.output, "notis").output
