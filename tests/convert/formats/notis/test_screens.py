import re

import pytest

from support import book
from support import without_checks as through

HEADER = "LTCU DONE                    ABC1234\n                NOTIS CATALOGING     L3NQ\n"
LABELS = "FMT B RT a BL m DT 08/21/01 STAT nn E/L   DCF a\nSRC d PLACE vau MOD ? DT/1 2000 DT/2\n"
FIELDS = "040:  : |a ZZU\n100:1 : |a Watkin, David, |d 1941-\n650/1: 0: |a Barns |z Vermont.\n"
EXPECTED = [
    "LDR 00000nam#a2200000#a#4500",
    "001 ABC1234",
    "008 010821|2000####vau||||||||||||||#||||||d",
    "040 ##$aZZU",
    "100 1#$aWatkin, David,$d1941-",
    "650 #0$aBarns$zVermont.",
    "988 ##$2notis$uCU$aSTAT nn$bn",
]
BARE = f"CU# ABC1234 {LABELS}"
MORE = HEADER.replace("DONE", "MORE")
PASTED = {
    "whole_screen": f"{HEADER}CU# {LABELS}{FIELDS}",
    "unit_without_hash": f"{HEADER}CU {LABELS}{FIELDS}",
    "without_lines_1_and_2": BARE + FIELDS,
    "without_line_2": f"LTCU DONE ABC1234\nCU# {LABELS}{FIELDS}",
    "number_against_the_hash": f"CU#ABC1234 {LABELS}{FIELDS}",
    "collapsed_spaces": re.sub(" +", " ", f"{HEADER}CU# {LABELS}{FIELDS}"),
    "indented": "".join(f"   {line}\n" for line in (BARE + FIELDS).splitlines()),
    "double_spaced": (BARE + FIELDS).replace("\n", "\n\n"),
    "no_break_spaces": (BARE + FIELDS).replace("  ", "\xa0\xa0").replace("1 :", "1\xa0:"),
    "wrapped_between_label_and_value": BARE.replace("PLACE ", "PLACE\n") + FIELDS,
    "wrapped_after_the_unit": f"CU#\nABC1234 {LABELS}{FIELDS}",
    "fill_against_its_label": BARE.replace("MOD ?", "MOD?") + FIELDS,
    "commas_for_separators": HEADER
    + "CU,"
    + LABELS.replace("   ", ",_,").replace(" ", ",").replace("_", " ")
    + FIELDS,
    "continuation_starting_with_a_subfield": BARE + FIELDS.replace(" |d", "\n|d"),
    "line_ending_with_a_subfield_code": BARE + FIELDS.replace("|d ", "|d\n"),
    "wrapped_between_bar_and_code": BARE + FIELDS.replace("|d ", "|\nd "),
    "broken_bars": BARE + FIELDS.replace("|", "¦"),
    "tab_after_the_indicators": BARE + FIELDS.replace(": |a", ":\t|a"),
    "as_keyed": BARE + "040:  :ZZU\n100:1 :Watkin, David,|d1941-\n650: 0:Barns|zVermont.\n",
    "several_screens": f"{MORE}CU# {LABELS}" + FIELDS.replace("David,", f"\n{HEADER}David,"),
    "labels_repeated_on_the_next_screen": f"{MORE}CU# {LABELS}"
    + FIELDS.replace("650/1", f"{HEADER}CU# {LABELS}650/1"),
}


@pytest.mark.parametrize("text", PASTED.values(), ids=PASTED)
def test_a_screen_as_pasted(text):
    outcome = through(text + text)
    assert (outcome.records, outcome.format) == ([EXPECTED, EXPECTED], "notis")
    assert set(outcome.rules) == {"fill.question-mark", "notis.kept"}


def test_a_missing_last_screen_is_a_finding():
    outcome = through(
        f"{MORE}CU# {LABELS}{FIELDS}" + PASTED["whole_screen"].replace("1234", "1235")
    )
    assert (outcome.written, outcome.rules.count("notis.incomplete")) == (2, 1)


def test_a_footer_that_joins_the_last_field_is_a_finding():
    outcome = through(f"{BARE}{FIELDS}\nPress PF8 for more\n")
    assert outcome.rows("notis.loose-line") == [("", "Press#PF8#for#more", "", "finding")]


def test_a_label_given_twice_with_two_values_is_refused():
    assert through(BARE + "SRC c\n").cause == 'SRC is given twice, as "d" and as "c"'


def test_written_screens_fit_the_terminal():
    text = BARE + "505:0 : |a " + "Chapter 100: a: b. " * 30
    outcome = through(text, "notis")
    assert max(map(len, outcome.lines)) <= 80
    assert through(outcome.output).field("505") == through(text).field("505")


@pytest.mark.parametrize(
    "line",
    [
        "Page 1 of 2",
        "670:   : |a Foo",
        "NOTIS CATALOGING  T01A",
        "\nOn: 3 May",
        "\nPrinted 3 May\n\n500:  : |a x",
        "650: 0 |a Cats",
        "260    |a York",
    ],
)
def test_a_line_that_is_no_continuation_is_a_finding(line):
    assert through(f"{BARE}{FIELDS}{line}\n").rules.count("notis.loose-line") == 1


def test_labels_are_never_taken_for_part_of_a_field():
    assert "another record" in through(f"{BARE}{FIELDS}RT z DT 03/14/84 STAT nn\n").cause


@pytest.mark.parametrize(
    ("line", "findings"), [("1850-1937.", 0), ("U.S.A.", 1), ("OCLC CATALOGING staff", 0)]
)
def test_a_continuation_in_place_of_line_2_is_not_taken_for_the_title(line, findings):
    outcome = through(f"{MORE}CU# {LABELS}100:1 : |a Masaryk, |d\nLTCU DONE ABC1234\n{line}\n")
    assert outcome.field("100") == f"1#$aMasaryk,$d{line}"
    assert outcome.rules.count("notis.loose-line") == findings


def test_a_title_of_the_sites_own_is_known_again_on_a_further_screen():
    text = PASTED["several_screens"].replace("NOTIS CATALOGING", "TECHNICAL SERVICES")
    assert through(text).records == [EXPECTED]


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        ("D/S S\n100:1O: |a Smith, John.\n", "stands among the labels"),
        ("D/S S\nthe world.\n", '"the" stands after D/S S'),
    ],
)
def test_field_text_is_never_taken_for_a_labels_value(rest, cause):
    assert cause in through(BARE + rest + FIELDS).cause


@pytest.mark.parametrize(
    ("line", "expected"),
    [("006,TYP,m,T/AUD, ,DF/TYP,m,GOVT,s", "m#####|##m#s######"), ("007,GMD,t,SMD,a", "ta")],
)
def test_a_labelled_line_with_commas(line, expected):
    assert through(f"{BARE}{line}\n{FIELDS}").field(line[:3]) == expected


@pytest.mark.parametrize("words", ["RT a BL m", "DT 01/02/90 STAT n", "x | d y"])
def test_a_note_comes_back_wherever_its_line_is_wrapped(words):
    for padding in range(45, 75):
        text = f"##$a{'x' * padding} and then {words} and more"
        assert through(through(book("b1", f"500 {text}"), "notis").output).field("500") == text


def test_labels_in_place_of_line_2_are_not_taken_for_the_title():
    outcome = through(f"LTCU DONE ABC1234\nD/S S DT 03/14/84\nFMT B RT a BL m\n{FIELDS}")
    assert (outcome.field("008")[:6], "notis.suppressed" in outcome.rules) == ("840314", True)


def test_a_local_tag_with_indicators_is_a_data_field():
    assert through(f"{BARE}OWN:10: text\n").field("OWN") == "10$atext"


def test_a_no_break_space_that_a_screen_cannot_end_in_has_a_row():
    outcome = through(book("b1", "500 ##$aabc\xa0"), "notis")
    assert outcome.rules.count("notis.text") == 1
