"""GBV, ZDB and DNB titles, by way of K10plus's terms."""

from collections import Counter
from functools import cache

import pytest

from marcferry.mappings.changes import Journal
from marcferry.mappings.marc21.record import display
from marcferry.mappings.pica.crossing import cross, cross_back
from marcferry.mappings.pica.k10plus.dialects import AGENCIES, crosswalk_of, dialect_of
from marcferry.mappings.pica.record import from_plain, to_plain
from marcferry.mappings.site import Site

from support import CORPUS, needs_shared

SITE = Site()
PERSON = "$9100000010$7Tp1$Vpiz$Agnd$0100000010$E1901$B1980$aMeier$dAnna"


def pica(*lines):
    return [from_plain(line) for line in lines]


def title(*lines, kind="Aa"):
    own_title = [] if any(line[:4] == "021A" for line in lines) else ["021A $aTitel"]
    lines = [f"002@ $0{kind}", "003@ $0123456789", *own_title, *lines]
    return pica(*sorted(lines, key=lambda line: line[:4]))


def marc_of(dialect, fields):
    return crosswalk_of(dialect).to_marc(fields, SITE, Journal())


def shown(record, *tags):
    return [f"{tag} {display(tag, text)}" for tag, text in record.fields() if tag in tags]


@pytest.mark.parametrize(
    ("lines", "dialect"),
    [
        (["002@ $0Aau", "007G $iKXP$01"], "k10plus"),
        (["001@ $020$a5", "002@ $0Abvz", "007G $cZDB$01"], "gbv"),
        (["002@ $0Aa", "007G $aDNB$01"], "dnb"),
        (["002@ $0Abvz", "007I $So$01"], "zdb"),
        (["001@ $03$a4", "002@ $0Aa"], "dnb"),
        (["001B $01999:15-02-05", "001D $00007:30-07-94", "002@ $0Aau"], "gbv"),
        (["001B $01999:15-02-21", "001D $00007:30-07-94", "002@ $0Aau", "002C $btxt"], ""),
        (["001B $01999:15-02-05", "002@ $0Aau", "002C $btxt"], "k10plus"),
        (["002@ $0Aau", "021A $aTitel"], ""),
        (["002@ $0Tp1", "007G $iKXP$01"], ""),
        (["002@ $0aau", "007G $iKXP$01"], ""),
        (["002@ $0Aau", "002L $0x", "007G $iKXP$01"], ""),
    ],
)
def test_the_catalogue_is_recognized(lines, dialect):
    assert dialect_of(pica(*lines)) == dialect


@pytest.mark.parametrize(
    ("dialect", "line", "expected"),
    [
        ("dnb", "004P $010.1000/1", "024 7#$a10.1000/1$2doi"),
        ("dnb", "007I $So$0724958559", "035 ##$a(OCoLC)724958559"),
        ("dnb", "045E $e650", "082 04$a650"),
        ("dnb", "028C $dTino$aKrause$4edt$Ei$Hdnb$D2020-06-14", "700 1#$aKrause, Tino$4edt"),
        (
            "dnb",
            f"028A {PERSON}$BVerfasser$4aut",
            "100 1#$aMeier, Anna$d1901-1980$eVerfasser$0(DE-588)100000010$0(DE-101)100000010$4aut",
        ),
        (
            "gbv",
            "028A $dA.$aMeier$9100000010$dAnna$aMeier$E1901$F1980$0gnd/100000010",
            "100 1#$aMeier, Anna$d1901-1980$0(DE-588)100000010$0(DE-601)100000010$4aut",
        ),
        ("dnb", "021A $aNovellen$nTonträger$hX", "245 00$aNovellen$hTonträger$cX"),
        ("dnb", "021A $aDeutschland$fGermany$dtoday", "246 31$aGermany$btoday"),
        (
            "zdb",
            "041A $9100000010$04000001-1$gSachsen$Zgik",
            "689 00$Dg$0(DE-588)4000001-1$0(DE-101)100000010$aSachsen$2gnd",
        ),
        ("dnb", "044F $gRecht$hBibliographien", "650 #4$aRecht$xBibliographien"),
        ("dnb", "036G $aReihe$l3", "490 0#$aReihe$v3"),
        ("gbv", "016H $0Mikroform", "245 00$aTitel$hMikroform"),
        ("gbv", "005A $019952848", "022 ##$a1995-2848"),
        ("gbv", "037C $b@Aachen$aTH, Diss.$c1980", "502 ##$aAachen, TH, Diss., 1980"),
        ("dnb", "021A $aIm {19. [neunzehnten] Jahr", "245 00$aIm 19. [neunzehnten] Jahr"),
        ("gbv", "033A $pBonn {[u.a.]$n{C. Lenz", "264 #1$aBonn [u.a.]$bC. Lenz"),
        ("dnb", "021A $aDie Menge {a, b}", "245 00$aDie Menge {a, b}"),
        ("dnb", "033A $p[s.l.] @$ns.n.@", "264 #1$a[s.l.]$bs.n."),
        ("dnb", "013E $aPartitur$aa1-analog", "348 ##$aPartitur$2gnd-music"),
        ("dnb", "004F $0M-001-12345-7", "024 2#$aM001123457$9M-001-12345-7"),
        ("dnb", "021C $rAbt. E, Planung", "245 00$aTitel$pAbt. E, Planung"),
        ("dnb", "036H $91$gQd$YNachlass Lenz", "787 08$tNachlass Lenz$w(DE-101)1"),
        ("dnb", "039I $aOriginal$91$gAa$YMoor", "776 08$iOriginal$tMoor$w(DE-101)1"),
        ("dnb", "045E $e340$f350$m330", "082 04$a340$a350"),
        ("dnb", "047K $aVom Moor", "520 ##$aVom Moor"),
        ("gbv", "030F $aMoortag$p1985", "711 2#$aMoortag$d1985"),
        ("gbv", "039E $cForts.$aNeue Folge", "785 00$iForts.$tNeue Folge"),
    ],
)
def test_a_field_is_read_as_its_catalogue_means_it(dialect, line, expected):
    assert expected in shown(marc_of(dialect, title(line)), expected[:3])


@pytest.mark.parametrize(
    ("dialect", "line"),
    [("dnb", "017C $uqqq"), ("dnb", "047I $aqqq"), ("zdb", "006V $0qqq"), ("gbv", "045R $aqqq")],
)
def test_a_tag_that_means_something_else_stays_out_of_marc(dialect, line):
    assert "qqq" in marc_of("k10plus", title(line)).whole_text()
    assert "qqq" not in marc_of(dialect, title(line)).whole_text()
    assert crosswalk_of(dialect).fate(line[:4], line[6]) == "kept"


@pytest.mark.parametrize(
    ("dialect", "kind", "line", "type_"),
    [
        ("dnb", "Ga", "002C $bspw", "i"),
        ("dnb", "Ma", "002C $bprm", "c"),
        ("dnb", "Sa", "021A $aLesung$nTonträger", "i"),
        ("gbv", "Gau", "021A $aLieder", "j"),
    ],
)
def test_recordings_and_scores_are_no_books(dialect, kind, line, type_):
    assert marc_of(dialect, title(line, kind=kind)).leader[6] == type_


@pytest.mark.parametrize(
    ("dialect", "line"),
    [
        ("dnb", "033H $9100000010$7Tg$Agnd$01-1$aEms"),
        ("k10plus", "033H $9100000010$7gnd/1-1$aEms"),
        ("dnb", "039D $aOnline$9100000010$7Tb$aMoorverein$YMoor"),
    ],
)
def test_the_text_behind_a_link_comes_back(dialect, line):
    record = cross(crosswalk_of(dialect), title(line), SITE, Journal()).record
    assert line in map(to_plain, cross_back(crosswalk_of(dialect), record, SITE, Journal()))


def test_each_level_of_a_dnb_part_is_in_the_title_once():
    levels = ["021B $l2.$aNord", "021B $lH. 1$aTorf"]
    record = marc_of("dnb", title("021A $9100000010$YMoore", *levels, kind="Af"))
    assert shown(record, "245") == ["245 00$aMoore$n2.$pNord$nH. 1$pTorf"]
    assert list(map(to_plain, crosswalk_of("dnb").from_marc(record, SITE)))[-2:] == levels


def test_the_way_back_writes_no_tag_that_means_something_else():
    record = marc_of(
        "k10plus", title("004V $010.1000/1", "017C $uhttps://a.example", "047I $aText")
    )
    written = [to_plain(field) for field in crosswalk_of("dnb").from_marc(record, SITE)]
    assert {"004P $010.1000/1", "009Q $uhttps://a.example"} <= set(written)
    assert not [line for line in written if line[:4] in ("004V", "017C", "047I")]


@pytest.mark.parametrize(
    ("kind", "leader_06"), [("Ga", "j"), ("Ma", "c"), ("Ka", "e"), ("Aa", "a")]
)
def test_the_form_alone_sets_the_type_of_a_dnb_title(kind, leader_06):
    record = marc_of("dnb", title("013H $0vide", kind=kind))
    assert record.leader[6] == leader_06
    assert from_plain(f"002@ $0{kind}") in crosswalk_of("dnb").from_marc(record, SITE)


def test_an_issue_without_a_title_takes_that_of_its_host():
    journal = Journal()
    fields = pica("002@ $0Ol", "031A $e47$j2010", "039B $aIn:$9100000010$gObvz$YTageblatt")
    assert shown(crosswalk_of("dnb").to_marc(fields, SITE, journal), "245") == ["245 00$aTageblatt"]
    assert [change.rule for change in journal.changes] == ["dialect.title-supplied"]


def test_a_dependent_part_takes_its_title_from_the_set():
    fields = title("021A $x14$9100000010$YWerke$gAc", "021B $lBd. 4$aBriefe", kind="Af")
    record = marc_of("dnb", fields)
    assert shown(record, "245", "773") == [
        "245 00$aWerke$nBd. 4$pBriefe",
        "773 18$aWerke$w(DE-101)100000010$gBd. 4$q14$7|||m",
    ]
    crosswalk = crosswalk_of("dnb")
    returned = [to_plain(crosswalk.bare(field)) for field in crosswalk.from_marc(record, SITE)]
    assert {"021A $x14$9100000010", "021B $lBd. 4$aBriefe"} <= set(returned)


@pytest.mark.parametrize(
    ("dialect", "line", "bare"),
    [
        ("dnb", f"028C {PERSON}$BHrsg.", "028C $9100000010$BHrsg."),
        ("dnb", f"044K $bGND{PERSON}$Ek$D2019-05-25", "044K $bGND$9100000010$Ek$D2019-05-25"),
        ("dnb", "013D $91$7Ts1$Agnd$01$aKonferenzschrift$y2009", "013D $91$y2009"),
        ("dnb", "036F $x17$91$gAdvz$7Tp1$PKarl$lKaiser$YReihe$pBonn$l7", "036F $x17$91$l7"),
        ("dnb", "036H $91$gQd$YNachlass", "036H $91"),
        ("dnb", "033A $91$pZürich$nPan", "033A $91$pZürich$nPan"),
        ("gbv", "029A $91$MTbv1$aAmt$0gnd/1-1$4aut", "029A $91$4aut"),
    ],
)
def test_only_the_expansion_is_stripped(dialect, line, bare):
    assert to_plain(crosswalk_of(dialect).bare(from_plain(line))) == bare


@pytest.mark.parametrize("dialect", AGENCIES)
def test_bare_links_are_filled_in_k10plus_terms(dialect):
    def expand(fields):
        return [f + from_plain("028A $VTp1$AMeier")[5:] if f[:4] == "028A" else f for f in fields]

    record = crosswalk_of(dialect, expand).to_marc(title("028A $9100000010"), SITE, Journal())
    assert shown(record, "100")[0].startswith("100 1#$aMeier$0")


@cache
def titles_in(name):
    text = (CORPUS / "k10plus" / "pica" / f"{name}.pica").read_text(encoding="utf-8")
    records = (block.split("\n") for block in text.split("\n\n") if block.strip())
    return [pica(*(line for line in lines if line[:1] == "0")) for lines in records]


@needs_shared
def test_every_real_title_is_recognized():
    expected = {"k10plus": {"k10plus"}, "gbv": {"gbv"}, "zdb": {"zdb"}, "dnb": {"dnb", "zdb"}}
    for path in (CORPUS / "k10plus" / "pica").glob("*.pica"):
        found = set(map(dialect_of, titles_in(path.stem)))
        assert found <= expected[path.stem.partition("-")[0]], path.name


@needs_shared
@pytest.mark.parametrize(
    ("name", "share"),
    [("gbv-before-2019", 0.9), ("zdb", 0.85), ("dnb-2013", 0.75), ("dnb-2021", 0.65)],
)
def test_most_real_fields_are_placed(name, share):
    placed = Counter(
        crosswalk_of(dialect_of(fields)).fate(field.partition(" ")[0], code[0]) != "unknown"
        for fields in titles_in(name)
        for field in fields
        if not field.startswith("001")
        for code in field.split("\x1f")[1:2]
    )
    assert placed[True] / placed.total() >= share


@needs_shared
@pytest.mark.parametrize(
    ("name", "step"), [("gbv-before-2019", 1), ("zdb", 1), ("dnb-2013", 12), ("dnb-2021", 12)]
)
def test_real_titles_come_back_and_keep_their_headings(name, step):
    headings = ("100", "110", "111", "245", "689", "700", "710", "711", "830")
    for fields in titles_in(name)[::step]:
        crosswalk = crosswalk_of(dialect_of(fields))
        record = cross(crosswalk, fields, SITE, Journal()).record
        returned = cross_back(crosswalk, record, SITE, Journal())
        assert list(map(crosswalk.bare, returned)) == list(map(crosswalk.bare, fields))
        again = crosswalk.to_marc(returned, SITE, Journal())
        assert shown(again, *headings) == shown(record, *headings)
