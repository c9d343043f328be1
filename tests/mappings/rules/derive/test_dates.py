import pytest

from marcferry.mappings.marc21.record import Record
from marcferry.mappings.rules.derive.dates import dates_of


def derived(*lines, level="m"):
    fields = [(line[:3], line[4:].replace("$", "\x1f")) for line in lines]
    return dates_of(Record.of(f"00000na{level} a2200000 a 4500", fields))


def dates(*lines, level="m"):
    found = derived(*lines, level=level)
    return found and found.value.replace(" ", "#")


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("1994.", "s1994####"),
        ("c1994.", "s1994####"),
        ("[ca. 1994?]", "s1994####"),
        ("[196-?]", "s196u####"),
        ("[18--]", "s18uu####"),
        ("1949 [i.e. 1994]", "s1994####"),
        ("1956 (1979 printing)", "s1956####"),
        ("Heisei 11 [1999]", "s1999####"),
        ("2542 [1999]", "s1999####"),
        ("1378 [1999 or 2000]", "s1999####"),
        ("M.DCC.XCIV.", "s1794####"),
        ("1994, c1993.", "t19941993"),
        ("1994 [c1993]", "t19941993"),
        ("1994, c1940.", None),
        ("[between 1906 and 1912]", "q19061912"),
        ("[zwischen 1906 und 1912]", "q19061912"),
        ("[1971 or 1972]", "q19711972"),
        ("1994-", "m19949999"),
        ("1994-<1998>", "m19949999"),
        ("c1994-c1998.", "m19941998"),
        ("1899-02.", "m18991902"),
        ("1378-1380 [1999-2001]", "m19992001"),
        ("1378.", None),
        ("1998-1994", None),
        ("[not before 1716]", None),
        ("<1994-1998>", None),
        ("[n.d.]", None),
        ("25 cm.", None),
    ],
)
def test_a_monograph_is_dated_by_its_imprint(statement, expected):
    assert dates(f"260   $aBoston :$bQuay,$c{statement}") == expected


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["264  1$c[2015]", "264  4$c©2014"], "t20152014"),
        (["264  4$c©2014"], "s2014####"),
        (["264  3$c2016", "264  1$c2015"], "s2015####"),
        (["260   $c1994.", "500   $aReprint. Originally published: Bath, 1890."], "r19941890"),
        (["260   $c1994.", "500   $aNachdruck der Ausgabe Leipzig 1890"], "r19941890"),
        (["260   $c1994.", "500   $aReprint."], None),
        (["245 00$aTides."], None),
    ],
)
def test_other_fields_bear_on_the_dates(lines, expected):
    assert dates(*lines) == expected


def test_a_collection_has_inclusive_dates():
    assert dates("260   $c1900-1950.", level="c") == "i19001950"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["362 0 $aVol. 1, no. 1 (Jan. 1975)-"], "c19759999"),
        (["362 0 $av. 1-12; 1975-1986."], "d19751986"),
        (["362 0 $a1.1975/76 - 12.1986/87"], "d19751987"),
        (["362 1 $aBegan with 1975; ceased with 1986."], "d19751986"),
        (["362 1 $aBegan in 1975."], "c19759999"),
        (["363 00$a1$i1975", "363 10$a12$i1986"], "d19751986"),
        (["363 01$a1$i1975"], "c19759999"),
        (["260   $c1975-", "362 0 $aNo. 1-"], "c19759999"),
        (["362 1 $aBegan with 1975; ceased with no. 12."], None),
        (["362 0 $aNachgewiesen 1975 -"], None),
        (["260   $c1975-1986.", "362 0 $a1975-"], None),
        (["260   $c1975."], None),
    ],
)
def test_a_serial_is_dated_by_its_run(lines, expected):
    assert dates(*lines, level="s") == expected


def test_the_evidence_is_named_and_quoted():
    assert derived("260   $cc1994.") == ("derive.dates.imprint", "s1994    ", "260 $c: c1994.")
    numbering = derived("362 0 $a1975-", level="s")
    assert numbering == ("derive.dates.numbering", "c19759999", "362 $a: 1975-")
