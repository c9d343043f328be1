import unicodedata

import pytest

from marcferry.mappings.marc21.record import Record
from marcferry.mappings.rules.derive.gazetteer import TOWNS
from marcferry.mappings.rules.derive.places import place_of
from marcferry.mappings.tables import table

LEADER = "00000nam a2200000 a 4500"
COUNTRIES = table("marc21/tables/countries")


def record(*lines):
    return Record.of(LEADER, [(line[:3], line[4:].replace("$", "\x1f")) for line in lines])


def code_for(place, among=frozenset()):
    derived = place_of(record(f"260   $a{place} :$bQuay,$c1994."), among)
    return derived and derived.value


@pytest.mark.parametrize(
    ("place", "code"),
    [
        ("Boston", "mau"),
        ("New York", "nyu"),
        ("London ; New York", "enk"),
        ("Boston and New York", "mau"),
        ("[Paris?]", "fr "),
        ("A Paris", "fr "),
        ("Paris, Tex.", "txu"),
        ("Paris, TX", "txu"),
        ("London, Ont.", "onc"),
        ("Cambridge [Mass.]", "mau"),
        ("Cambridge Mass.", "mau"),
        ("Cambridge, U.K.", "enk"),
        ("Toronto, Canada", "onc"),
        ("Quayside, N. Y., U.S.A.", "nyu"),
        ("Quayside, N.S.W.", "xna"),
        ("Perth, W.A.", "wea"),
        ("Seattle, WA", "wau"),
        ("Atlanta, Georgia", "gau"),
        ("Tbilisi, Georgia", "gs "),
        ("Washington, D.C. (12 Quay St., Washington 20013)", "dcu"),
        ("[Nigeria]", "nr "),
        ("Londres [i.e. Amsterdam]", "ne "),
        ("Frankfurt am Main", "gw "),
        ("Frankfurt/M.", "gw "),
        ("Berlin [u.a.]", "gw "),
        ("Москва", "ru "),
        ("Kyïv", "un "),
        (unicodedata.normalize("NFD", "Kyïv"), "un "),
    ],
)
def test_the_first_place_gives_its_code(place, code):
    assert code_for(place) == code


@pytest.mark.parametrize(
    "place",
    [
        "Cambridge",
        "Georgia",
        "[S.l.]",
        "[Place of publication not identified]",
        "Paris, Quayshire",
        "Milano (MI)",
        "London, New York",
        "",
    ],
)
def test_with_doubt_nothing_is_said(place):
    assert code_for(place) is None


@pytest.mark.parametrize(
    ("former", "place", "code"),
    [
        ("yu", "U Zagrebu", "ci "),
        ("yu", "Belgrade", "rb "),
        ("cs", "V Praze", "xr "),
        ("cs", "Pressburg", "xo "),
        ("ur", "Tallinn", "er "),
        ("ur", "Georgia", "gs "),
        ("yu", "Praha", None),
    ],
)
def test_a_country_that_split_gets_one_of_its_successors(former, place, code):
    assert code_for(place, frozenset(COUNTRIES["obsolete"][former]["candidates"])) == code


@pytest.mark.parametrize(
    ("lines", "derived"),
    [
        (["044   $asz$agw", "260   $aBerlin"], ("044", "sz ", "044 $a: sz")),
        (["044   $cXA-DE-BW"], ("044", "gw ", "044 $c: XA-DE-BW")),
        (["044   $ayu", "260   $aZagreb :"], ("imprint", "ci ", "260 $a: Zagreb")),
        (["264  3$aWien", "264  1$aErie, Pa. :"], ("qualified", "pau", "264 $a: Erie, Pa.")),
    ],
)
def test_the_evidence_is_named_and_quoted(lines, derived):
    assert place_of(record(*lines)) == (f"derive.place.{derived[0]}", *derived[1:])


def test_marc_8_is_decoded():
    assert place_of(Record(LEADER, "260\x1e", [b"  \x1faZ\xe8urich"], "marc-8")).value == "sz "


def test_the_tables_hold_only_current_codes():
    rows = [line for line in TOWNS.read_text(encoding="utf-8").splitlines() if line[0] != "#"]
    names = table("rules/derive/place_names")
    codes = {code for row in rows for code in row.split("\t")[1].split()}
    assert codes | names["region"].keys() | names["town"].keys() <= COUNTRIES["code"].keys()
