"""The short ways for usual NOTIS screens and CBS headers must give what the general ways do."""

import re
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcferry.convert.formats.notis import screens
from marcferry.mappings.notis import label_text, workform
from marcferry.mappings.pica.cbs import level

from support import through

quickly = settings(max_examples=25, deadline=None, derandomize=True)


def outcome(records, source):
    found = through("\n\n".join(records) + "\n", source=source)
    return found.output, found.changes, [rejection.cause for rejection in found.rejections]


HEADER = {
    "001A $00000:25-02-93": ["001A $00841:25-02-93", "001A $00000:00-00-00", "001A $0x"],
    "001B $00000:05-05-04$t16:51:05.000": [
        "001B $00000:05-05-04$t16:51:05.123",
        "001B $00000:31-02-04$t16:51:05.000",
        "001B $00841:05-05-04$t16:51:05.000",
        "001B $00000:05-05-04",
    ],
    "002L $bc$ca$dm$e#$j1$k#$l#": ["002L $bc$ca$dm", "002L $bc$ca$ds$e#$j1$k#$l#", "002L $cz"],
    "002W $0930225": ["002W $0930226", "002W $0000000"],
    "003@ $0t1": ["003@ $0t1$ax", "003@ $at1", "003@ $0t\u00a01"],
    "004C $aDLC": ["004C $aDLC\n004C $aDLC", "001D $00841:12-03-08", "013T $at$ba"],
    "014A $bs$c1899$d####$eilu$feng$g#$h#": [
        "014A $bb$c1899$d####$eilu$feng$g#$h#",
        "014A $be$c1899$d05##$ezzz",
        "014A $c1899$bs",
        "014A $a930225$bs",
        "014A $bs$c||||$gdo",
    ],
    "014B $a#$a#$a#$a#$b#$f0": [
        "014B $aa",
        "014B $aa$a|$a#$a#",
        "014B $z1",
        "014B $b!",
        "014S $aq",
    ],
}


def title(replaced):
    lines = [dict(replaced).get(usual, usual) for usual in HEADER]
    return "\n".join([*filter(None, lines), "031T $S00$aTides."])


DEVIATIONS = [(usual, other) for usual, others in HEADER.items() for other in ["", *others]]


def hold_headers_equal(titles):
    with patch.object(level, "read_usual", return_value=None):
        general = outcome(titles, "pica")
    assert outcome(titles, "pica") == general


def test_a_usual_header_is_not_written_again():
    with patch.object(level, "write_header") as write_header:
        assert through(title([]) + "\n").field("005") == "20040505165105.0"
    write_header.assert_not_called()


def test_headers_that_deviate_once():
    hold_headers_equal([title([]), *(title([deviation]) for deviation in DEVIATIONS)])


@quickly
@given(st.lists(st.lists(st.sampled_from(DEVIATIONS), max_size=3).map(title), min_size=4))
def test_headers_that_deviate_more(titles):
    hold_headers_equal(titles)


LABELS = "FMT B RT a BL m DT 01/08/80 STAT c"
TOKENS = "LANG eng ENG MOD MOD? ? PLACE nyu DT/1 1899 NEW/X X REC/SRC AAB1934 IP E/L 1 DCF FMT"
FOLLOWING = [
    *["of the sea", "Of the Sea", " indented", "ends in |", "a code", "blank after ", ""],
    *["Page 2", "500 |a Note", "007 GMD h", "LTCU DONE", "NOTIS CATALOGING", "RT a BL m DT x"],
]
SCREENS = st.builds(
    "{} {}\n245:00: |a Tides{}\n{}\n440: 0: |a Series".format,
    st.sampled_from([f"XX# {LABELS}", f"LTCU DONE AAB1934\nNOTIS CATALOGING 0P01\nCU# {LABELS}"]),
    st.lists(st.sampled_from(TOKENS.split()), max_size=4).map(" ".join),
    st.sampled_from(["", " ", " |"]),
    st.lists(st.sampled_from(FOLLOWING), max_size=2).map("\n".join),
)


@pytest.mark.parametrize(
    ("owner", "name", "never"),
    [
        (screens, "_WRAPPED", re.compile("(?!)")),
        (label_text, "_shape", lambda _: None),
        (workform.Positions, "still_stand_in", lambda *_: False),
    ],
)
@quickly
@given(st.lists(SCREENS, min_size=6))
def test_screens(owner, name, never, records):
    with patch.object(owner, name, never):
        general = outcome(records, "notis")
    assert outcome(records, "notis") == general
