import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcferry.mappings.changes import Journal
from marcferry.mappings.marc21.parked import restored
from marcferry.mappings.marc21.record import Record
from marcferry.mappings.marc21.scan import Scan
from marcferry.mappings.rules.targets import checks
from marcferry.mappings.site import TARGET_NAMES, Site

from screening import same_with_and_without_the_screen
from support import (
    AUTHORITY,
    AUTHORITY_008,
    BOOK,
    BOOK_008,
    HOLDINGS,
    HOLDINGS_008,
    SERIAL,
    SERIAL_008,
    book,
    iso,
    put,
    records_in,
    run,
    saved,
    through,
)

TITLE = "245 00$aTides."
ITEM = "$aMAIN$bMAIN$yBK"
MOVES = 'move = { 901 = "941", 942 = "943", 952 = "953", 999 = "945" }'
AS_THEY_ARE = '[copies]\nlayout = "none"'


def prepared(system, data, more="", top=""):
    return same_with_and_without_the_screen(
        data, config=f'{top}\n[target]\nsystem = "{system}"\n{more}'
    )


def said(outcome):
    return [(c.rule[7:], c.field) for c in outcome.changes if c.rule.startswith("target.")]


def holdings(*lines):
    return iso(HOLDINGS, "001 h1", "003 XX", "004 b1", f"008 {HOLDINGS_008}", *lines)


@pytest.mark.parametrize("system", TARGET_NAMES)
def test_a_sound_record_is_left_alone(system):
    data = iso(BOOK, "001 b1", "003 DLC", f"008 {BOOK_008}", TITLE, "260 ##$aBoston £", "949 ##$ax")
    outcome = prepared(system, data)
    assert (outcome.output, outcome.changes) == (data, [])


@pytest.mark.parametrize(
    ("system", "line", "rule"),
    [
        ("koha", "999 ##$aQB415$c1", "owned"),
        ("koha", "999 ##$aQB415", None),
        ("koha", "952 ##$aCataloguer's note.", "owned"),
        ("koha", "952 ##$aHarbour College$bNorth campus", "owned"),
        ("koha", "942 ##$cGift of the author", "owned"),
        ("koha", "942 ##$cBK$n0", None),
        ("koha", "942 ##$cBK$nyes", "item-value"),
        ("koha", f"952 ##{ITEM}", None),
        ("koha", "952 ##$aMAIN$bMAIN", None),
        ("koha", "901 ##$aGift.", None),
        ("koha", "5#0 ##$aWorn.", "unreadable-tag"),
        ("koha", "CAT ##$aWorn.", None),
        ("folio", "999 ff$i123", "folio-identifiers"),
        ("folio", "999 ff$aQB415", None),
        ("folio", "999 ##$i123", None),
        ("folio", "500 ##$aTide$é tables.", "misread"),
        ("koha", '500 ##$aTide$"s.', "subfield-code"),
        ("koha", "246 3#$a\x98The \x9cTides.", None),
        ("koha", "245 00$a\x98The \x9cTides.", "sorting-marks"),
        ("alma", "035 ##$a(SFX)954921", "sfx-number"),
        ("alma", "035 ##$a(OCoLC)1$z(SFX)954921", None),
    ],
)
def test_a_field_that_the_target_minds(system, line, rule):
    outcome = prepared(system, book("b1", TITLE, line), AS_THEY_ARE)
    assert said(outcome) == ([(rule, line[:3])] if rule else [])


def test_an_owned_tag_says_how_to_move_it():
    [change] = prepared("koha", book("b1", TITLE, "999 ##$aQB415$c1")).changes
    assert '999 = "945" under [target.move]' in change.reason


@pytest.mark.parametrize(
    ("system", "line", "becomes"),
    [
        ("evergreen", "700 1#$aReed.$0(DE-627)1234$4aut", "700 1#$aReed.$90:(DE-627)1234$4aut"),
        ("evergreen", "949 ##$0 12 $0x1", "949 ##$90: 12 $0x1"),
        ("evergreen", "700 1#$aReed.$0(DE-588)4053309-8$0(DLC)n 7901$0http://x.test/1", None),
        ("evergreen", "830 #0$aQuays$916", None),
        ("koha", "830 #0$aQuays$916$w(DE-627)1", "830 #0$aQuays$89:16$w(DE-627)1"),
        ("koha", "020 ##$a0306406152$90-306-40615-2", None),
        ("koha", "700 1#$aReed.$0(DE-627)1234", None),
        ("koha", "500 ##$aWo\x1brn\uffff\x0band\ufffe torn.", "500 ##$aWorn and torn."),
        ("folio", "830 #0$aQuays$916", "830 #0$aQuays$89:16"),
        ("folio", "830 #0$aQuays$912345678-1234-4234-8234-123456789abc", None),
        ("folio", "650 #7$aTides.", "650 #4$aTides."),
        ("folio", "650 #7$aTides.$2gnd", None),
    ],
)
def test_what_would_be_misread_or_refused_is_mended(system, line, becomes):
    [record] = prepared(system, book("on1", TITLE, line)).records
    assert record[-1] == (becomes or line)


@pytest.mark.parametrize(
    ("system", "line", "becomes"),
    [
        ("evergreen", "550 ##$aSea$0(DE-588)4053309-8", "550 ##$aSea$90:(DE-588)4053309-8"),
        ("evergreen", "750 #7$aSea$0http://x.test/1$2x", "750 #7$aSea$90:http://x.test/1$2x"),
        ("evergreen", "550 ##$aSea$0(DE-588)4053309-X", None),
        ("koha", "551 ##$aBern$9X:1", "551 ##$aBern$89:X:1"),
        ("koha", "450 ##$aTide$9v:old", None),
    ],
)
def test_an_authority_gets_no_false_link(system, line, becomes):
    data = iso(AUTHORITY, "001 n1", "003 XX", f"008 {AUTHORITY_008}", "150 ##$aTides", line)
    [record] = prepared(system, data).records
    assert record[-1] == (becomes or line)


def test_a_parked_subfield_comes_back_even_after_both_targets():
    line = "700 1#$aReed.$0(DE-627)1234$97$81\\p"
    output = prepared("koha", prepared("evergreen", book("on1", TITLE, line)).output).output
    [record] = records_in(output)
    assert "$0" not in record[-1] and "$9" not in record[-1]
    assert restored(record[-1].replace("$", "\x1f")) == line.replace("$", "\x1f")


def test_an_old_852_makes_no_false_copy_in_evergreen():
    copy = "999 ##$aQB415$wLC$i3100$lSTACKS$mMAIN$tBOOK"
    data = book("on1", TITLE, "852 ##$bOLD$p3100", copy)
    [record] = prepared("evergreen", data).records
    assert [line[:13] for line in record[4:]] == ["852 4#$bMAIN$", "958 ##$bOLD$p"]


def test_the_number_in_an_old_kohas_999_is_kept():
    outcome = prepared("koha", book("b1", TITLE, "999 ##$c71$d71"))
    assert (said(outcome), outcome.field("035")) == ([("old-number", "035")], "##$a71")


def test_evergreen_has_no_room_for_a_very_long_title():
    assert said(prepared("evergreen", book("on1", "245 00$a" + "x" * 3000))) == [
        ("long-heading", "245")
    ]


MIXED = (
    "880 ##$6952-01$aДар.",
    "952 ##$6880-01$aGift.",
    f"952 ##{ITEM}",
    "952 ##$aWorn.",
    "999 ##$aOne",
    "999 ##$aTwo",
)


def test_owned_tags_move_in_order_with_their_880s_and_items_stay():
    [record] = prepared("koha", book("b1", TITLE, *MIXED), f"{MOVES}\n{AS_THEY_ARE}").records
    assert record[4:] == [
        "880 ##$6953-01$aДар.",
        "945 ##$aOne",
        "945 ##$aTwo",
        f"952 ##{ITEM}",
        "953 ##$6880-01$aGift.",
        "953 ##$aWorn.",
    ]


@pytest.mark.parametrize("system", ["koha", "evergreen"])
def test_the_changes_are_undone(system, tmp_path):
    data = book("b1", TITLE, "901 ##$aGift.", *MIXED)
    config = saved("site.toml", f'[target]\nsystem = "{system}"\n{MOVES}')
    run("convert", saved("in.mrc", data), "-o", "out.mrc", "--config", config)
    assert (tmp_path / "out.mrc").read_bytes() != data
    assert run("diff", "in.mrc", "out.mrc", "--ledger", "out.mrc.report").exit_code == 0
    run("revert", "out.mrc", "--ledger", "out.mrc.report", "-o", "back.mrc")
    assert records_in((tmp_path / "back.mrc").read_bytes()) == records_in(data)


def test_a_move_that_is_switched_off_leaves_the_finding():
    outcome = prepared("folio", book("b1", TITLE, "999 ff$s1"), MOVES, "rules.target.move = false")
    assert said(outcome) == [("folio-identifiers", "999")]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["001 b1"], ["(XX)b1"]),
        (["001 b1", "003 DLC"], []),
        (["001 ocm123"], []),
        (["001 one"], ["(XX)one"]),
        (["001 b1", "003 DLC", "003 NN"], ["b1"]),
        (["001 ocm1", "001 b2", "003 DLC"], ["ocm1", "b2"]),
        (["001 b1", "035 ##$a(Old)b1"], ["(Old)b1"]),
        (["001 b1", "035 ##$a(Old)ab1"], ["(Old)ab1", "(XX)b1"]),
    ],
)
def test_evergreen_keeps_the_old_number(lines, expected):
    [record] = prepared("evergreen", iso(BOOK, *lines, TITLE), top='organization = "XX"').records
    assert [line[8:] for line in record if line.startswith("035")] == expected


def test_koha_keeps_the_old_number_of_an_authority():
    data = iso(AUTHORITY, "001 n1", "003 DLC", f"008 {AUTHORITY_008}", "150 ##$aTides")
    assert prepared("koha", data).field("035") == "##$a(DLC)n1"


@pytest.mark.parametrize(
    ("subfields", "rule"),
    [
        ("$p" + "1" * 20 + "$d1996-02-29$g999999.99$7-1$2ddc$zOne$zTwo", None),
        ("$p" + "1" * 21, "width"),
        ("$o" + "é" * 255, None),
        ("$o" + "x" * 127 + "$o" + "x" * 126, "width"),  # joined by three characters
        ("$d1995-02-29", "value"),
        ("$d19950312", "value"),
        ("$v1000000", "value"),
        ("$g12,50", "value"),
        ("$1lost", "value"),
        ("$aEAST", "repeated"),
        ("$p1$p2", "repeated"),
    ],
)
def test_an_item_must_fit_its_columns(subfields, rule):
    outcome = prepared("koha", book("b1", TITLE, f"952 ##{ITEM}{subfields}"), AS_THEY_ARE)
    assert said(outcome) == ([(f"item-{rule}", "952")] if rule else [])


@pytest.mark.parametrize(
    ("system", "data", "expected"),
    [
        ("evergreen", holdings("852 0#$bmain"), [("record-type", "LDR")]),
        ("folio", holdings("852 0#$bmain"), []),
        ("folio", book(leader=put(BOOK, 10, "9")), [("record-type", "LDR")]),
        ("folio", iso(BOOK, "001 b1", TITLE), [("no-resource-type", "008")]),
        ("folio", iso(BOOK, "001 b1", TITLE, "336 ##$btxt"), []),
        ("alma", holdings("852 0#$bmain"), [("half-location", "852")]),
        ("alma", holdings("852 0#$bmain$cstacks"), []),
        ("oclc", book(), [("sparse", "260")]),
        ("oclc", book("b1", "245 00$cVarenne.", "264 #1$c1998."), [("sparse", "245")]),
        ("oclc", book(leader=SERIAL, text_008=SERIAL_008), []),
        ("evergreen", book("on1", "245 00$a\x98The \x9cTides."), [("control-character", "245")]),
    ],
)
def test_a_record_that_the_target_minds(system, data, expected):
    assert said(prepared(system, data, AS_THEY_ARE)) == expected


@pytest.mark.parametrize(
    ("system", "notes", "expected"),
    [
        ("koha", ["x" * 9994], []),
        ("koha", ["x" * 9995], ["500"]),
        ("koha", ["é" * 5000], ["500"]),
        ("oclc", ["é" * 5000], []),
        ("oclc", ["x" * 9000] * 12, ["LDR"]),
    ],
)
def test_size_limits_hold_for_marcxml(system, notes, expected):
    lines = ["=LDR  00000nas a2200000 a 4500", "=001  b1", *(f"=500  \\\\$a{n}" for n in notes)]
    outcome = through("\n".join(lines), "marcxml", config=f'target.system = "{system}"')
    assert said(outcome) == [("too-long", field) for field in expected]


TAGS = [
    "650",
    "001",
    "003",
    "008",
    "035",
    "245",
    "260",
    "336",
    "852",
    "880",
    "901",
    "942",
    "952",
    "999",
]
PIECES = [
    *'\x1f\x1f #*é\x98\t£\x1b\uffff"',
    "\x1f01",
    "\x1f9x",
    "\x1fd1995-03-12",
    "\x1fyBK",
    "\x1ff" + "x" * 11,
    "\x1fa(SFX)",
    "\x1fa1",
    "\x1fcBK",
    "\x1fp1",
    "\x1fi1",
    "ff",
    "on1",
]
texts = st.builds(
    lambda head, pieces: head + "".join(pieces),
    st.sampled_from(["", "  ", "  \x1fax", "10\x1fb1", " 7\x1fax"]),
    st.lists(st.sampled_from(PIECES), max_size=4),
)
records = st.builds(
    lambda code, fields: Record.of(f"00000n{code}m a2200000 a 4500", fields),
    st.sampled_from("aaaabxz9"),
    st.lists(st.tuples(st.sampled_from([*TAGS, "5#0", "FMT"]), texts), max_size=5),
)


@given(st.lists(records, min_size=1, max_size=4))
def test_a_screen_passes_over_no_record_that_has_a_row(lot):
    scan = Scan.of(lot)
    for name in TARGET_NAMES:
        for check in checks(Site(target=name, target_moves={"999": "945"})):
            for record, suspected in zip(lot, check.suspects(scan), strict=True):
                check.run(record.copy(), journal := Journal())
                assert suspected or not journal.changes
                assert {change.rule for change in journal.changes} <= set(check.rules)
