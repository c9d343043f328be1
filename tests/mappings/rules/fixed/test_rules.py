import pytest

from marcferry.mappings.decisions import Decision

from support import (
    AUTHORITY,
    AUTHORITY_008,
    BOOK,
    BOOK_008,
    HOLDINGS,
    HOLDINGS_008,
    MAP,
    MAP_008,
    SERIAL,
    SERIAL_008,
    assemble,
    book,
    iso,
    put,
)
from support import without_checks as through

KINDS = {
    "book": (BOOK, BOOK_008),
    "serial": (SERIAL, SERIAL_008),
    "map": (MAP, MAP_008),
    "authority": (AUTHORITY, AUTHORITY_008),
    "holdings": (HOLDINGS, HOLDINGS_008),
    "music": (put(BOOK, 10, "j"), put(BOOK_008, 18, "jznn###########n#")),
    "visual": (put(BOOK, 10, "g"), put(BOOK_008, 18, "094############vl")),
    "computer": (put(BOOK, 10, "m"), put(BOOK_008, 18, "#####o##b########")),
    "mixed": (put(BOOK, 10, "p"), put(BOOK_008, 18, "#" * 17)),
}


def cleaned(kind, position=0, value="", *lines, **options):
    leader, text = KINDS[kind]
    return through(
        book("r1", *lines, leader=leader, text_008=put(text, position, value)), **options
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_valid_record_comes_out_byte_for_byte(kind):
    leader, text = KINDS[kind]
    record = book("r1", "650 #0$aCafés.", "500 ##$aOut of order.", leader=leader, text_008=text)
    outcome = through(record)
    assert (outcome.output, outcome.changes) == (record, [])


@pytest.mark.parametrize(
    ("kind", "position", "before", "after", "rule"),
    [
        ("book", 22, "?", "|", "fill.question-mark"),
        ("book", 18, "?###", "||||", "fill.question-mark"),
        ("book", 7, "????", "||||", "fill.question-mark"),
        ("book", 7, "19??", "19uu", "fill.partial-year"),
        ("book", 18, "a^^^", "a###", "blank.placeholder"),
        ("book", 22, "\\", "#", "blank.placeholder"),
        ("book", 32, "1", "#", "position.withdrawn"),
        ("map", 24, "e", "#", "position.withdrawn"),
        ("authority", 35, "eng", "###", "position.withdrawn"),
        ("visual", 23, "lm###", "#####", "position.withdrawn"),
        ("serial", 20, "1", "#", "position.withdrawn"),
        ("serial", 30, "uuu", "###", "position.withdrawn"),
        ("book", 39, "a", "#", "source.national-library"),
        ("authority", 39, "b", "#", "source.national-library"),
        ("authority", 14, "ccc", "aaa", "heading-use.used"),
        ("authority", 9, "acannn", "acann|", "heading-use.not-applicable"),
        *(
            ("authority", 9, f"{k}cannn", f"{k}cannb", "heading-use.not-applicable")
            for k in "bcdeg"
        ),
        ("authority", 17, "#", "|", "authority.predates-position"),
        ("authority", 29, "#", "|", "authority.predates-position"),
        ("map", 29, "##1#mo", "f#1#o#", "map.special-format"),
        ("map", 29, "|#1#eq", "d#1#e#", "map.special-format"),
        ("book", 6, "c19851984", "t19851984", "date.copyright"),
        ("book", 6, "c1985198u", "t1985198u", "date.copyright"),
        ("serial", 6, "c1975####", "c19759999", "date.dictated"),
        ("serial", 6, "u1975####", "u1975uuuu", "date.dictated"),
        ("book", 6, "r1975####", "r1975uuuu", "date.dictated"),
        ("book", 6, "n########", "nuuuuuuuu", "date.dictated"),
        ("book", 15, "air", "ai#", "country.successor"),
        ("book", 15, "us#", "xxu", "country.successor"),
        ("book", 35, "esp", "epo", "language.successor"),
        ("holdings", 22, "iri", "gle", "language.successor"),
        ("book", 24, "bh##", "bf##", "code.successor"),
        ("book", 28, "n", "o", "code.successor"),
        ("book", 35, "ENG", "eng", "code.spelling"),
        ("book", 15, "NYU", "nyu", "code.spelling"),
        ("book", 15, "#fr", "fr#", "code.spelling"),
        ("book", 18, "#a#b", "ab##", "code.spelling"),
    ],
)
def test_applied_by_default(kind, position, before, after, rule):
    outcome = cleaned(kind, position, before)
    assert outcome.field("008") == put(KINDS[kind][1], position, after)
    assert {(change.rule, change.status) for change in outcome.changes} == {(rule, "applied")}


@pytest.mark.parametrize(
    ("kind", "position", "value", "rule", "after"),
    [
        ("book", 39, "7", "code.invalid", "|"),
        ("book", 15, "qq#", "code.invalid", "|||"),
        ("book", 18, "a7##", "code.invalid", "a###"),
        ("book", 7, "19--", "code.invalid", "19uu"),
        ("book", 7, "19||", "code.invalid", "19uu"),
        ("book", 15, "n||", "code.invalid", "|||"),
        ("book", 33, "#", "code.likely-successor", "0"),
        ("book", 35, "scr", "code.likely-successor", "hrv"),
        ("book", 6, "d19870312", "date.detailed", "e"),
        ("authority", 30, "x", "position.stray", "#"),
        ("authority", 35, "e1g", "position.stray", "###"),
        ("book", 32, "x", "position.stray", "#"),
        ("map", 26, "ab", "position.stray", "##"),
        ("serial", 20, "x", "position.stray", "#"),
        ("visual", 23, "lx###", "position.stray", "#####"),
    ],
)
def test_proposed_until_accepted(kind, position, value, rule, after):
    outcome = cleaned(kind, position, value)
    assert outcome.field("008") == put(KINDS[kind][1], position, value)
    assert [(row[2], row[3]) for row in outcome.rows(rule)] == [(after, "proposed")]
    accepted = cleaned(kind, position, value, decisions=(Decision(rule, "", "", "", True, ""),))
    assert accepted.field("008")[position:].startswith(after)


@pytest.mark.parametrize(
    ("kind", "position", "value", "lines", "rule"),
    [
        *(
            ("serial", 6, dates, (), "date.contradiction")
            for dates in [
                "b1901####",
                "s19011902",
                "c19751980",
                "d19759999",
                "d1975####",
                "e19871345",
                "e1987####",
                "u19751980",
                "n1975uuuu",
                "m19801975",
                "i1980197u",
                "k19801975",
                "q19801975",
                "r19751980",
                "t1975####",
                "p1975####",
                "s########",
            ]
        ),
        ("book", 0, "991304", (), "date.entered"),
        ("book", 0, "990229", (), "date.entered"),
        ("book", 0, "000000", (), "date.entered"),
        *(("book", 15, code, (), "country.split") for code in ("yu#", "cs#", "ur#")),
        ("book", 35, "esk", (), "language.split"),
        ("book", 23, "z", (), "code.obsolete"),
        ("map", 29, "b#1#m#", (), "code.obsolete"),
        ("book", 0, "", ("044 ##$afr$anyu",), "country.mismatch"),
        ("book", 0, "", ("041 1#$afreeng",), "language.mismatch"),
        ("book", 39, "c", (), "source.no-040"),
        ("authority", 9, "|", (), "fill.kind-of-record"),
    ],
)
def test_findings_change_nothing(kind, position, value, lines, rule):
    outcome = cleaned(kind, position, value, *lines)
    assert outcome.field("008") == put(KINDS[kind][1], position, value)
    assert [(change.rule, change.status) for change in outcome.changes] == [(rule, "finding")]


@pytest.mark.parametrize(
    ("kind", "position", "value", "lines"),
    [
        *(
            ("serial", 6, dates, ())
            for dates in [
                "b########",
                "c19uu9999",
                "d19751980",
                "e19870312",
                "e198703##",
                "i19701980",
                "k19701980",
                "m19709999",
                "nuuuuuuuu",
                "p19801975",
                "q18uu19uu",
                "r19801975",
                "s1987####",
                "s1987||||",
                "t19801979",
                "u1975uuuu",
                "|||||||||",
            ]
        ),
        *(("book", 38, code, ()) for code in "#dorsx|"),
        *(("book", 39, code, ("040 ##$aZZU",)) for code in "#cdu|"),
        ("book", 6, "c19759999", ()),
        ("book", 15, "ai#", ()),
        ("book", 15, "|||", ("044 ##$afr",)),
        ("book", 32, "|", ()),
        ("book", 0, "", ("041 0#$aengfre", "044 ##$anyu$afr")),
        ("visual", 18, "---", ()),
    ],
)
def test_no_fault(kind, position, value, lines):
    assert cleaned(kind, position, value, *lines).changes == []


@pytest.mark.parametrize(
    ("level", "dates", "rows"),
    [
        ("m", "c1986####", [("date.contradiction", "finding")]),
        ("m", "c1986uuuu", [("date.contradiction", "finding")]),
        ("m", "c1986||||", []),
        ("c", "c19861985", [("date.likely-copyright", "proposed")]),
        ("c", "c1986uuuu", [("date.contradiction", "finding")]),
        ("c", "c1986####", [("date.contradiction", "finding")]),
        ("d", "c1986||||", []),
    ],
)
def test_a_copyright_date_needs_a_monograph_and_a_date_2(level, dates, rows):
    record = book(leader=put(BOOK, 11, level), text_008=put(BOOK_008, 6, dates))
    outcome = through(record)
    assert (outcome.output, [(c.rule, c.status) for c in outcome.changes]) == (record, rows)


@pytest.mark.parametrize(
    ("place", "after", "named"),
    [("GB#", "gb#", "Kiribati"), ("#ES", "es#", "El Salvador"), ("DEU", "deu", "Delaware")],
)
def test_an_iso_country_code_does_not_become_another_country(place, after, named):
    outcome = cleaned("book", 15, place)
    assert outcome.rows() == [("15-17", place, after, "proposed")]
    assert named in outcome.changes[0].reason


def test_a_split_country_names_its_successors():
    [finding] = cleaned("book", 15, "cs#").changes
    assert "xo (Slovakia), xr (Czech Republic)" in finding.reason


def test_a_hyphen_is_a_blank_only_where_the_field_has_no_real_one():
    record = book(leader=BOOK.replace("#", "-"), text_008=BOOK_008.replace("#", "-"))
    assert through(record).output == book()
    assert cleaned("book", 22, "--").field("008")[22:24] == "--"


def test_a_literal_hash_is_a_blank():
    record = assemble(
        BOOK[4:], [("001", b"b1"), ("008", BOOK_008.encode()), ("245", b"00\x1faA title.")]
    )
    assert through(record).output == book()


def test_006_and_007():
    outcome = cleaned("book", 0, "", "006 m^^^^?o##b########", "007 cr^?n---uuuuu")
    assert outcome.field("006") == "m####|o##b########"
    assert outcome.field("007") == "cr#|n---uuuuu"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("00000nam#a2200000??#4500", "00000nam#a2200000uu#4500"),
        ("00000nam#a##00000#a#45##", "00000nam#a2200000#a#4500"),
        ("00000nam#a2200000#p#4500", "00000nam#a2200000#i#4500"),
        ("00000nam#a2200000Ka#4500", "00000nam#a2200000Ka#4500"),
        ("00000nz##a2200000?##4500", "00000nz##a2200000o##4500"),
    ],
)
def test_the_leader(before, after):
    assert through(iso(f"LDR {before}", "001 x")).field("LDR") == after


def test_a_short_008_that_lost_only_trailing_blanks_is_padded():
    outcome = through(book(text_008=BOOK_008[:38]))
    assert outcome.field("008") == BOOK_008[:38] + "##"
    assert outcome.rows() == [("38-39", "", "##", "applied")]


@pytest.mark.parametrize(
    ("leader", "text"),
    [
        (BOOK, "990104s1998#us#000#1?eng#b"),
        (BOOK, "eng"),
        (AUTHORITY, "930225nn#acanncccn#a#aaa#b"),
    ],
)
def test_a_collapsed_008_is_not_touched(leader, text):
    record = book(leader=leader, text_008=text)
    outcome = through(record, clear="all")
    assert (outcome.output, outcome.rules) == (record, ["008.misaligned"])


def test_a_long_008_is_cut_only_if_its_excess_is_blank():
    assert (
        through(book(leader=HOLDINGS, text_008=HOLDINGS_008 + "#" * 8)).field("008") == HOLDINGS_008
    )
    assert through(book(text_008=BOOK_008 + "xy")).rows() == [("40-41", "xy", "", "proposed")]


@pytest.mark.parametrize(
    "text",
    [
        "990104s1998####nyu############001#0#eng##",
        "990104s1998####nyu############001#0#eng#d",
        "990104s1998####nyu############001#0beng##",
    ],
)
def test_a_long_008_with_an_extra_inner_blank_is_not_cut(text):
    record = book(text_008=text)
    outcome = through(record, decisions=(Decision("008", "", "", "", True, ""),))
    assert (outcome.output, outcome.rules) == (record, ["008.misaligned"])


def test_a_shifted_authority_008_is_not_cut():
    record = book(leader=AUTHORITY, text_008="930225nn#acannaabn##############aaa######")
    assert through(record).rules == ["008.misaligned"]


@pytest.mark.parametrize(
    ("text", "padding"),
    [
        ("990104s1998####nyu", "|" * 14 + "#" + "|" * 7),
        ("990104s1998", "|" * 21 + "#" + "|" * 7),
        ("990104s1998####nyuab", "##" + "|" * 10 + "#" + "|" * 7),
    ],
)
def test_a_truncated_008_is_not_padded_with_assertions(text, padding):
    record = book(text_008=text)
    outcome = through(record)
    assert (outcome.output, outcome.rules) == (record, ["008.truncated"])
    accepted = through(record, decisions=(Decision("008.truncated", "", "", "", True, ""),))
    assert accepted.field("008") == text + padding


def test_a_missing_008_is_proposed_as_fill():
    expected = "|" * 32 + "#" + "|" * 7
    assert through(iso(BOOK, "001 b1")).rows() == [("", "", expected, "proposed")]


def test_a_field_coded_for_another_material_is_not_blanked():
    record = book(leader=put(BOOK, 10, "m"), text_008=put(SERIAL_008, 18, "qr#pzz##x#x0###a0"))
    assert through(record).output == record


@pytest.mark.parametrize(
    ("kind", "start", "positions"),
    [
        ("authority", 6, ["06", "28", "38", "39"]),
        ("book", 18, ["18-21", "23", "28", "34", "38", "39"]),
        ("computer", 18, ["28", "38", "39"]),
        ("map", 18, ["18-21", "28", "29", "38", "39"]),
        ("music", 18, ["23", "24-29", "30-31", "38", "39"]),
        ("serial", 18, ["18", "21", "22", "23", "28", "38", "39"]),
        ("visual", 18, ["28", "29", "38", "39"]),
        ("mixed", 18, ["23", "38", "39"]),
        ("holdings", 6, []),
    ],
)
def test_exactly_the_blanks_with_a_meaning_are_cleared(kind, start, positions):
    blanks = "#" * (len(KINDS[kind][1]) - start)
    rows = cleaned(kind, start, blanks, clear="all").rows("blank.clear")
    assert [row[0] for row in rows] == positions
    assert all(set(after) == {"|"} for _, _, after, _ in rows)
    assert cleaned(kind, start, blanks).rows("blank.clear") == []


def test_padding_and_a_blank_made_from_a_code_are_never_cleared():
    outcome = cleaned("book", 18, "ab#########000#0#eng#b", clear="18-21,39")
    assert (outcome.field("008")[18:22], outcome.field("008")[39]) == ("ab##", "#")
