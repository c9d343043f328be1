"""Which codes are derived, when they are proposed, and how they stand to the other rules."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcferry.convert.formats import format_named
from marcferry.convert.formats.base import Reading
from marcferry.mappings.catalogue import rules
from marcferry.mappings.changes import Journal
from marcferry.mappings.decisions import Decision
from marcferry.mappings.marc21.playing import is_replayable, play
from marcferry.mappings.rules.derive import calibration
from marcferry.mappings.site import Site

from screening import same_with_and_without_the_screen
from support import (
    AUTHORITY,
    AUTHORITY_008,
    BOOK,
    BOOK_008,
    MAP,
    MAP_008,
    SERIAL,
    SERIAL_008,
    book,
    put,
    records_in,
    through,
)

COMPLETING = "derive = true"
UNFILLED = "990104" + "|" * 26 + "#" + "|" * 6 + "d"
TITLE, ZAGREB = "245 00$aTides.", "260 ##$aZagreb :$bLuka,$c1994."
ILLUSTRATED = "300 ##$a240 p. :$bill., maps ;$c24 cm."
LIFE = ("600 10$aLind, Ada.", "650 #0$aPilots$vBiography.")


def accept(rule, position="", before="", **more):
    return Decision(rule, position, before, "", True, "row 2", **more)


def run(*lines, text=BOOK_008, leader=BOOK, **options):
    data = book("b1", TITLE, *lines, text_008=text, leader=leader)
    return same_with_and_without_the_screen(data, **options)


def proposals(outcome):
    return {position: after for position, _, after, _ in outcome.rows("derive")}


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([ILLUSTRATED], {"18-21": "ab##"}),
        (["300 ##$a9 p. :$bports., col. ill., geneal. tables"], {"18-21": "acj#"}),
        (["300 ##$a9 S. :$bzahlr. Abb., Kt., Porträts"], {"18-21": "abc#"}),
        (["300 ##$a9 p. :$bafb., krt."], {"18-21": "ab##"}),
        (["300 ##$a9 p. :$bcartes"], {"18-21": "b###"}),
        (["300 ##$a9 p. :$bport."], {}),
        (["300 ##$a9 p. :$billegible, mapped"], {}),
        (["504 ##$aIncludes bibliographical references and index."], {"24-27": "b###", "31": "1"}),
        (["504 ##$aLiteraturverz. S. 9"], {"24-27": "b###"}),
        (["500 ##$aMet register."], {"31": "1"}),
        (["500 ##$aIndexed by the author."], {}),
        (["111 2#$aSymposium on Tides"], {"29": "1"}),
        (["111 2#$aOlympic Games"], {}),
        (["650 #6$aMarées$vCongrès."], {"29": "1"}),
        (LIFE, {"34": "b"}),
        (["100 1#$aLind, Ada,$eauthor.", *LIFE], {"34": "a"}),
        (["600 10$aBerg, Ole.", *LIFE], {}),
        (["074 ##$a0556-A"], {"28": "f"}),
        (["086 ##$aHEU/G74$2ordocs"], {}),
        (["110 1#$aOhio."], {}),
        (["007 he#amb024baca"], {"23": "b"}),
        (["007 he#amb024baca", "300 ##$a2 microfiches"], {}),
        (["007 cr#|||||||||||"], {"23": "o"}),
        (["007 cr#|||||||||||", "300 ##$a9 p. ;$c24 cm."], {}),
        (["338 ##$aOnline-Ressource$bcr"], {"23": "o"}),
        (["338 ##$avolume", "338 ##$acomputer disc"], {}),
        (["041 1#$ager$heng"], {"35-37": "ger"}),
        (["041 07$ager$2iso639-2b"], {}),
    ],
)
def test_what_a_book_shows(lines, expected):
    assert proposals(run(*lines, text=UNFILLED, config=COMPLETING)) == expected


@pytest.mark.parametrize(
    ("stated", "code"),
    [("Semi-annual", "f"), ("Vierteljährlich", "q"), ("Mensuel", "m"), ("Annual or biennial", "")],
)
def test_frequency(stated, code):
    outcome = run(f"310 ##$a{stated}", text=put(SERIAL_008, 18, "#"), leader=SERIAL)
    assert proposals(outcome).get("18", "") == code


@pytest.mark.parametrize(("notes", "expected"), [([], {"23": "d"}), (["530 ##$aAlso online."], {})])
def test_the_medium_in_a_title_counts_unless_there_is_another_version(notes, expected):
    assert proposals(through(book("b1", "245 00$aTides$h[large print]", *notes))) == expected


def test_relief():
    note = "500 ##$aRelief shown by spot heights. Depths shown by contours."
    assert proposals(run(note, text=put(MAP_008, 18, "####"), leader=MAP)) == {"18-21": "gk##"}


@pytest.mark.parametrize(("number", "expected"), [("n##79000001", {"06": "n"}), ("sh85000001", {})])
def test_a_781_shows_a_code_only_in_the_name_file(number, expected):
    lines = (f"010 ##$a{number}", "781 #0$zOhio$zAda")
    assert proposals(run(*lines, text=put(AUTHORITY_008, 6, "#"), leader=AUTHORITY)) == expected


def test_a_proposal_quotes_its_evidence():
    [row] = run(ILLUSTRATED).changes
    assert (row.rule, row.reason) == ("derive.illustrations", "300 $b: ill., maps")


def test_fill_is_completed_only_on_request():
    assert not run(ILLUSTRATED, ZAGREB, text=UNFILLED).rows("derive")


def test_a_valid_code_stays():
    lines = (ILLUSTRATED, ZAGREB, "500 ##$aIncludes index.", "111 2#$aSymposium on Tides")
    assert not run(*lines, text=put(BOOK_008, 18, "c"), config=COMPLETING).rows("derive")
    assert not run(ILLUSTRATED, text=put(BOOK_008, 18, "cx")).rows("derive")


@pytest.mark.parametrize("text", ["990104s1998#yu#000#0#eng#d", put(BOOK_008, 15, "#ny####XYZ#7")])
def test_nothing_is_derived_where_positions_cannot_be_trusted(text):
    assert not run(ILLUSTRATED, ZAGREB, text=text, config=COMPLETING).rows("derive")


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ("s19x4####", "s1994####"),
        ("x1994####", "s1994####"),
        ("#########", "s1994####"),
        ("s########", "s1994####"),
        ("s19x4||||", "s1994||||"),
        ("x1980####", None),
        ("s18x4####", None),
        ("r19x41950", None),
        ("b########", None),
        ("e199405##", None),
    ],
)
def test_only_the_wrong_parts_of_the_dates_change(dates, expected):
    assert proposals(run(ZAGREB, text=put(BOOK_008, 6, dates))).get("06-14") == expected


@pytest.mark.parametrize("others", [(), (accept("code.invalid"), accept("blank.clear"))])
def test_an_accepted_derivation_is_the_only_row_whatever_else_is_accepted(others):
    own = (accept("derive", "15-17", "qq#"), accept("derive", "18-21", "####"))
    outcome = run(ILLUSTRATED, ZAGREB, text=put(BOOK_008, 15, "qq#"), decisions=own + others)
    assert [row for row in outcome.rows() if row[0] in ("15-17", "18-21")] == [
        ("15-17", "qq#", "ci#", "applied"),
        ("18-21", "####", "ab##", "applied"),
    ]
    assert outcome.field("008")[15:22] == "ci#ab##"


def test_a_proposal_starts_from_the_wrong_value_though_that_was_made_fill():
    outcome = run(ZAGREB, text=put(BOOK_008, 15, "qq#"), decisions=(accept("code.invalid"),))
    assert outcome.rows() == [
        ("15-17", "qq#", "|||", "applied"),
        ("15-17", "qq#", "ci#", "proposed"),
    ]


def test_a_mended_country_leaves_no_finding():
    text = put(BOOK_008, 15, "yu#")
    assert "country.split" in run(ZAGREB, text=text).rules
    assert run(ZAGREB, text=text, decisions=(accept("derive"),)).rows() == [
        ("15-17", "yu#", "ci#", "applied")
    ]


@pytest.mark.parametrize("rule", ["code.invalid", "derive.place.imprint"])
def test_a_typed_value_prevails(rule):
    decisions = (accept(rule, "15-17", "qq#", after="xv "), accept(""))
    outcome = run(ZAGREB, text=put(BOOK_008, 15, "qq#"), decisions=decisions)
    assert [row for row in outcome.rows() if row[0] == "15-17"] == [
        ("15-17", "qq#", "xv#", "applied")
    ]


def test_every_derivation_in_the_calibration_is_a_rule_with_sane_figures():
    figures = [calibration.of(rule) for rule in rules() if rule.startswith("derive.")]
    assert all(0 < right <= tried for right, tried in filter(None, figures))
    assert calibration.of("derive.illustrations")
    assert calibration.of("code.invalid") is None


FIELDS = [
    *(ILLUSTRATED, ZAGREB, *LIFE, "300 ##$a9 p.$bKärtchen, ILL.", "300 ##$b", "074 ##$a1"),
    *("086 0#$aA 1", "007 cr", "007 hd#afa", "530 ##$aOnline.", "338 ##$amicrofiche"),
    *("246 3#$aT$h[braille]", "041 0#$afre", "310 ##$aJährlich", "111 2#$aTagung", "781 #0$zA"),
    *("500 ##$aRelief shown by hachures.", "504 ##$aBibliography and index.", "010 ##$an1"),
    *("651 #0$aOhio$vCongresses.", "362 0#$a1990-1994."),
]
KINDS = [(BOOK, BOOK_008), (BOOK, UNFILLED), (SERIAL, SERIAL_008), (MAP, MAP_008)]
DAMAGE = [
    *((6, "x"), (6, "?????????"), (7, "####"), (7, "19--"), (11, "x"), (15, "yu#"), (15, "QQ#")),
    *((18, "####"), (18, "^^^^"), (18, "ax"), (18, "|###"), (23, "7"), (24, "||||"), (28, "#")),
    *((29, "#"), (31, "?"), (34, "x"), (35, "qqq")),
]


@st.composite
def records(draw):
    leader, text = draw(st.sampled_from([*KINDS, (AUTHORITY, AUTHORITY_008)]))
    for position, value in draw(st.lists(st.sampled_from(DAMAGE), max_size=3)):
        text = put(text, position, value)
    lines = sorted(draw(st.sets(st.sampled_from(FIELDS), max_size=8)) | {TITLE})
    return book("b1", *lines, text_008=text, leader=leader)


configs = st.sampled_from(["", COMPLETING])


@settings(max_examples=30)
@given(
    st.lists(records(), min_size=1, max_size=8),
    configs,
    st.sampled_from([(), (accept("code.invalid"), accept("blank.clear")), (accept(""),)]),
)
def test_the_screen_only_skips_work(batch, config, decisions):
    same_with_and_without_the_screen(b"".join(batch), config=config, decisions=decisions)


def parsed(data):
    return format_named("marc").read(data, Reading(Site(), None), Journal())


@settings(max_examples=40)
@given(records(), configs)
def test_rows_replay_and_a_second_run_derives_nothing(data, config):
    options = {"config": config, "decisions": (accept(""),)}
    first = through(data, **options)
    rows = [row for row in first.changes if row.field == "008" and is_replayable(row)]
    record = parsed(data)
    assert play(record, rows).misfits == []
    assert record.first("008").replace(" ", "#") == first.field("008")
    assert play(record, rows, backwards=True).misfits == []
    assert f"008 {record.first('008').replace(' ', '#')}" in records_in(data)[0]
    assert not through(first.output, **options).rows("derive")
