import pytest

from marcferry.mappings.pica.cbs.variable import MARC_TAGS, PICA_TAGS

from published import CBS_AUTHORITY, CBS_UNDEFINED
from support import (
    AUTHORITY,
    AUTHORITY_008,
    BOOK,
    BOOK_008,
    HOLDINGS,
    HOLDINGS_008,
    book,
    iso,
    put,
    records_in,
)
from support import without_checks as through

HEAD = "001A $00000:25-02-93\n002L $bn$cz$jn\n002W $0930225\n003@ $0n1\n"
BOOK_HEAD = "001A $00000:25-02-93\n002L $bn$ca$dm$e#$j#$k#$l#\n002W $0930225\n003@ $0t\n"
TITLE = """\
001A $00386:04-10-12
001B $00386:05-10-12$t10:11:12.345
001D $00386:04-10-12
002L $bn$ca$dm$e#$j#$ki$l#
003@ $0920000011
014A $bs$c2011$d####$ene#$fdut$g#$hd
031T $S10$aDijken.
070A/03 $0elsewhere
070A $S10$aMulder$AJan$Cdijkgraaf$9123456789
101@ $a42
193S $S##$aLocal note
201A/01 $004-10-12
202L/01 $bn$cx$j1$kn
203@/01 $0930000017
214X/01 $b2$cp
292A/01 $S##$bstacks
201B/05 $006-10-12$t09:00:00.000
202L/05 $bn$cy$j1$kn
203@/05 $0930000025
214X/05 $b4
101@ $a43
101@ $a44
202L/01 $bn$cx$j1$kn
203@/01 $0930000033
214X/01 $b2
"""


def authority(text_008=AUTHORITY_008, *lines):
    return iso(AUTHORITY, "001 n1", f"008 {text_008}", *lines)


def line(outcome, tag):
    return next((found for found in outcome.lines if found.startswith(tag)), "")


@pytest.mark.parametrize(
    ("position", "subfield", "code"),
    [(at, subfield, code) for at, (subfield, codes) in CBS_AUTHORITY.items() for code in codes],
)
def test_every_authority_code_in_both_directions(position, subfield, code):
    text = put("930225||||||||||||##########||#|||####||", position, code)
    assert line(through(authority(text), "pica"), "014A") == f"014A ${subfield}{code}"
    assert through(f"{HEAD}014A ${subfield}{code}").field("008") == text


@pytest.mark.parametrize(("position", "subfield"), CBS_UNDEFINED.items())
def test_an_undefined_position_is_ignored_with_a_row(position, subfield):
    outcome = through(f"{HEAD}014A $ea${subfield}x")
    assert outcome.field("008")[position] == "#"
    assert outcome.rows("cbs.undefined") == [(f"{position:02}", "x", "#", "applied")]


def test_fill_in_an_undefined_position_cannot_come_back_and_gets_a_row():
    outcome = through(authority(put(AUTHORITY_008, 30, "|")), "pica")
    assert outcome.rows() == [("30", "|", "#", "applied")]


def test_a_code_that_is_not_allowed_is_left_out():
    outcome = through(authority(put(AUTHORITY_008, 10, "7")), "pica")
    assert "$f" not in line(outcome, "014A")
    assert outcome.rows("cbs.code-not-allowed") == [("10", "7", "|", "applied")]


@pytest.mark.parametrize("code", "IKLM")
def test_oclc_encoding_levels_are_allowed(code):
    outcome = through(book(leader=put(BOOK, 21, code)), "pica")
    assert f"$j{code}" in line(outcome, "002L")
    assert not outcome.changes


def test_a_space_is_read_as_a_blank():
    assert through(f"{HEAD}014A $b $ea").field("008")[6] == "#"


@pytest.mark.parametrize("source", ["002W $0870402\n014A $ea", "014A $a870402$ea"])
def test_without_001a_the_date_is_zeros_and_another_is_proposed(source):
    outcome = through(f"002L $bn$cz$jn\n003@ $01\n{source}")
    assert outcome.field("008")[:6] == "000000"
    assert outcome.rows("cbs.original-date") == [("00-05", "000000", "870402", "proposed")]


@pytest.mark.parametrize(
    ("stamp", "date"),
    [("BSZ:16-03-95", "950316"), ("16-03-95", "950316"), ("9999:99-99-99", "000000")],
)
def test_the_forms_of_001a(stamp, date):
    assert through(f"001A $0{stamp}\n002L $bn$cz$jn\n014A $ea").field("008")[:6] == date


@pytest.mark.parametrize(
    ("marc", "pica"),
    {
        "010": "15A",
        "020": "15K",
        "035": "15Z",
        "040": "16E",
        "042": "16G",
        "100": "20A",
        "130": "21E",
        "245": "31T",
        "382": "43E",
        "400": "50A",
        "600": "70A",
        "856": "92E",
        "896": "93S",
        "900": "94A",
    }.items(),
)
def test_the_documented_tag_pairs(marc, pica):
    assert (PICA_TAGS[marc], MARC_TAGS[pica]) == (pica, marc)


def test_no_two_tags_collide():
    assert len(MARC_TAGS) == len(PICA_TAGS) == 990


@pytest.mark.parametrize(
    ("types", "material", "expected"),
    [
        ("am", "ab##jabc##f101#pa", "014B $aa$ab$a#$a#$bj$ca$db$dc$d#$d#$ef$f1$g0$h1$jp$ka"),
        ("mm", "####eo##b#s######", "014C $be$co$eb$gs"),
        ("em", "ag##bd#a##fb#1#o#", "014D $aa$ag$a#$a#$bbd$da$ff$gb$i1$ko$k#"),
        ("cm", "jzaegrdi####n##b#", "014E $ajz$ba$ce$dg$er$fd$fi$f#$f#$f#$f#$gn$g#$ib"),
        ("as", "qr#pebsb##f0###a1", "014F $aq$br$dp$ee$fb$gs$hb$h#$h#$if$j0$la$m1"),
        ("gm", "094#g#####so###vl", "014G $a094$cg$es$fo$hv$il"),
        ("pc", "#####a###########", "014H $ba"),
    ],
)
def test_each_material_in_the_008_and_the_006(types, material, expected):
    form = "s" if types == "as" else types[0]
    leader, text = put(BOOK, 10, types), put(BOOK_008, 18, material)
    record = iso(leader, "001 b1", f"006 {form}{material}", f"008 {text}")
    outcome = through(record, "pica")
    assert {expected, f"012{form.upper()}{expected[4:]}"} <= set(outcome.lines)
    assert line(outcome, "014A") == "014A $bs$c1998$d####$enyu$feng$g#$hd"
    assert through(outcome.output).output == record


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("aj#canzn", "abdefgh"),
        ("cr#cna001apaap", "abdefghijkl"),
        ("dc#cen", "abdef"),
        ("fb#abaabcn", "abddefffg"),
        ("gs#cjbfjc", "abdefghi"),
        ("he#bmb024baca", "abdefghij"),
        ("kh#coc", "abdef"),
        ("mr#caaadmnartauac198606", "abdefghijklmnopqr"),
        ("ou", "ab"),
        ("qu", "ab"),
        ("ta", "ab"),
        ("zm", "ab"),
        ("ru#cc0fbaaa", "abdefghij"),
        ("sd#fsngnnmmned", "abdefghijklmn"),
        ("vd#cvaizq", "abdefghi"),
    ],
)
def test_the_007_templates(text, codes):
    record = iso(BOOK, "001 b1", f"007 {text}", f"008 {BOOK_008}")
    outcome = through(record, "pica")
    parts = line(outcome, f"013{text[0].upper()}").split("$")[1:]
    assert "".join(part[0] for part in parts) == codes
    assert through(outcome.output).output == record


@pytest.mark.parametrize(
    ("marc", "pica"),
    [
        ("020 ##$a123", "015K $S##$a123"),
        ("700 1#$aAusten, Jane, Miss$c(Spirit)", "080A $S1#$aAusten$AJane, Miss$CSpirit"),
        ("500 ##$aNo name, so not split", "060A $S##$aNo name, so not split"),
        ("880 10$6245-01/(N$81.1$aText", "093C $S10$T245-01$U(N$X1.1$aText"),
    ],
)
def test_subfields(marc, pica):
    outcome = through(book("b1", marc), "pica")
    assert pica in outcome.lines
    assert through(outcome.output).output == book("b1", marc)


@pytest.mark.parametrize(
    "extra",
    [
        "FMT BK",
        "650 #0$aText$9local",
        "245 10$aA$Scollides",
        "500 ##$aTwo\nlines",
        "500 ##Loose$atext",
        f"008 {BOOK_008}",
    ],
)
def test_what_cbs_cannot_express_travels_in_098a(extra):
    outcome = through(book("b1", extra), "pica")
    assert line(outcome, "098A")
    assert "cbs.carried" in outcome.rules
    assert through(outcome.output).output == book("b1", extra)


def test_ppn_links_become_subfield_0_when_the_site_says_so():
    config = 'organization = "ZZU"\n[cbs]\nppn_links = true'
    pica = f"{HEAD}014A $ea\n060A $S1#$aName$9123456789\n"
    marc = through(pica, config=config)
    assert marc.field("500") == "1#$aName$0(ZZU)123456789"
    assert through(marc.output, "pica", config=config).output.decode() == pica


def test_a_title_becomes_a_record_and_its_holdings_and_comes_back():
    outcome = through(TITLE)
    title, *holdings = outcome.records
    assert {"005 20121005101112.3", "600 10$aMulder, Jan$c(dijkgraaf)$9123456789"} <= set(title)
    assert [record[0][10] for record in holdings] == list("xyux")
    assert all("004 920000011" in record for record in holdings)
    assert "896 ##$aLocal note" in holdings[0]
    assert any(found.startswith("008 121006") for found in holdings[1])
    assert outcome.written == 1
    supplied = ["201A/05 $006-10-12", "202W/05 $0121006"]
    assert ("00-05", "", "121006", "applied") in outcome.rows("cbs.date-entered")
    back = through(outcome.output, "pica").lines
    assert [found for found in back if found not in supplied] == TITLE.split("\n")


def test_a_holdings_record_on_its_own_is_a_bare_title_with_one_copy():
    record = iso(HOLDINGS, "001 h1", "004 b1", f"008 {HOLDINGS_008}", "852 ##$bmain")
    outcome = through(record, "pica")
    assert [found for found in outcome.lines if found.startswith("0")] == ["003@ $0b1"]
    assert line(outcome, "214X") == "214X/01 $b4$cp$d####$e8$f###$g1$h001$ia$ja$keng$l0$m960722"
    assert through(outcome.output).output == record


@pytest.mark.parametrize(("record_type", "status"), [("x", "2"), ("y", "0")])
def test_an_absent_receipt_status(record_type, status):
    assert through(f"003@ $01\n202L/01 $bn$c{record_type}\n214X/01 $cp").field("008")[6] == status


def test_001e_marks_a_deleted_record():
    assert through(f"001E $00000:01-01-20\n{HEAD}014A $ea").field("LDR")[5] == "d"


def test_type_of_date_b_has_a_blank_date_1():
    assert through("002L $bn$ca$dm\n014A $bb$c1901").field("008")[6:11] == "b####"


@pytest.mark.parametrize(
    ("data", "record_type"), [("$bn$Id", "z"), ("$bn$cn", "z"), ("$bs$c1987", "a")]
)
def test_without_a_leader_the_subfields_tell_the_layout(data, record_type):
    assert through(f"014A {data}").field("LDR")[6] == record_type


def test_an_ambiguous_014a_asks():
    assert "--config" in through("014A $bn").cause
    assert through("014A $bn", config='cbs.family = "authority"').field("LDR")[6] == "z"


@pytest.mark.parametrize(
    ("fields", "name"),
    [("002@ $0Tp1\n028A $aName", "gnd"), ("021A $aTitel", "cbs"), ("002@ $0Aau", "k10plus")],
)
def test_a_record_of_no_known_profile_is_never_mapped_unasked(fields, name):
    text = f"003@ $01\n{fields}\n"
    assert f"--profile {name}" in through(text).cause
    assert through(text, "pica").output.decode() == text


def test_the_cataloguing_notation():
    record = authority(AUTHORITY_008, "100 1#$aAusten, Jane,$d1775-1817")
    outcome = through(record, "cbs")
    expected = {
        "0100 n1",
        "0200 0000:25-02-93",
        "M000 $bn$cz$jn",
        "M100 1#$aAusten, Jane,$d1775-1817",
    }
    assert expected <= set(outcome.lines)
    assert line(outcome, "M08A").startswith("M08A $bn$cn$d#$ea")
    assert records_in(through(outcome.output).output) == records_in(record)
    assert through(through(TITLE, "cbs").output, "pica").output.decode() == TITLE


def test_a_detailed_date_without_a_day_reaches_cbs():
    record = book(text_008=put(BOOK_008, 6, "e198606##"))
    outcome = through(record, "pica")
    assert (line(outcome, "014A").startswith("014A $be$c1986$d06##"), outcome.rules) == (True, [])
    assert through(outcome.output).output == record


def test_a_month_is_no_year_under_another_type_of_date():
    outcome = through(book(text_008=put(BOOK_008, 6, "m198606##")), "pica")
    assert outcome.rows("cbs.code-not-allowed") == [("11-14", "06##", "||||", "applied")]


@pytest.mark.parametrize("undefined", ["", "$q1"])
def test_a_date_in_014a_that_is_not_used_is_kept_or_has_a_row(undefined):
    outcome = through(f"{HEAD}014A $a750101$bn$ea{undefined}$Id")
    assert outcome.field("008").startswith("930225")
    assert any("750101" in change.before + change.after for change in outcome.changes)


@pytest.mark.parametrize("numbers", [("01", "01"), ("01", "02", "01")])
def test_copies_of_two_libraries_that_share_a_number_stay_apart(numbers):
    text = BOOK_HEAD
    for nth, number in enumerate(numbers):
        text += f"202L/{number} $bn$cx$j1$kn\n203@/{number} $0e{nth}\n292A/{number} $S##$bs{nth}\n"
    outcome = through(text)
    copies = [[f for f in copy if f[:3] in ("001", "852")] for copy in outcome.records[1:]]
    assert copies == [[f"001 e{nth}", f"852 ##$bs{nth}"] for nth in range(len(numbers))]
    back = [found for found in through(outcome.output, "pica").lines if found.startswith("203@")]
    assert back == [f"203@/{number} $0e{nth}" for nth, number in enumerate(numbers)]


def copy(name, number="01", status="n"):
    return f"202L/{number} $b{status}$cx$j1$kn\n203@/{number} $0{name}\n"


def levels(outcome):
    return [found for found in outcome.lines if found.startswith(("1", "203@"))]


@pytest.mark.parametrize("further", [[], ["203@/02 $0c3"]])
def test_a_skipped_copy_leaves_its_librarys_local_level_behind(further):
    local = ["101@ $a2", "193S $S##$aLocal"]
    text = f"{BOOK_HEAD}101@ $a1\n{copy('c1')}" + "\n".join([*local, copy("c2", status="d")])
    outcome = through(text + copy("c3", "02") * len(further), "pica", config="skip_deleted = true")
    assert levels(outcome) == ["101@ $a1", "203@/01 $0c1", *local, *further]
    assert outcome.rows("cbs.skipped-part") == [("", "c2", "", "finding")]


def test_a_local_field_that_marc_could_not_give_back_stays_local():
    text = f"{BOOK_HEAD}101@ $a1\n193S $S##$aLocal$9abc\n{copy('c1')}"
    back = through(through(text).output, "pica")
    assert levels(back) == ["101@ $a1", "193S $S##$aLocal$9abc", "203@/01 $0c1"]


@pytest.mark.parametrize(
    "text",
    [
        "002@ $0Aau\n003@ $0123\n001A $01:2\n021A $aTitel\n020A $aMeier, Jan\n007G $ax\n",
        f"{BOOK_HEAD}020A $S1#$aMeier, Jan\n",
    ],
    ids=["another_profile", "a_name_that_is_not_split"],
)
def test_the_notation_changes_nothing_that_it_has_no_name_for(text):
    written = through(text, "cbs").output
    assert (b"M100" in written, through(written, "pica", source="cbs").output) == (
        False,
        text.encode(),
    )
