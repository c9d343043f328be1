import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from stdnum import isbn, issn

from marcferry.mappings.changes import Journal
from marcferry.mappings.decisions import Decisions
from marcferry.mappings.marc21.record import Record
from marcferry.mappings.marc21.scan import Scan
from marcferry.mappings.rules import fields, obsolete
from marcferry.mappings.site import Site

from screening import same_with_and_without_the_screen, scan_with_gaps
from support import AUTHORITY, BOOK, CORPUS, HOLDINGS, book, needs, needs_shared, through

TITLE = "245 00$aTides."
MENDS = ("field.empty", "field.loose-text", "field.indicator-sign")
ACCEPTED = Decisions(switches=dict.fromkeys((*MENDS, "field.isbn", "field.nonfiling"), True))
CHECKS = {target: fields.checks(Site(target=target)) for target in ("", "folio")}
HAS_PERL = shutil.which("perl") and not subprocess.call(["perl", "-MMARC::Record", "-e1"])


def made(*lines, leader=BOOK):
    """A blank indicator is written as a blank, so that # can be the sign itself."""
    pairs = [(line[:3], line[4:].replace("$", "\x1f")) for line in lines]
    return Record.of(leader[4:].replace("#", " "), pairs)


def checked(record, target="", decisions=None):
    journal = Journal(decisions or Decisions())
    for check in CHECKS[target]:
        if check.suspects(Scan.of([record]))[0]:
            check.run(record, journal)
    return [(row.rule.removeprefix("field."), row.field, row.element) for row in journal.changes]


@pytest.mark.parametrize(
    "lines",
    [
        ["090   $aQB1$a2", "590 77$q1", "949 X $I1$b", "650  0$aTides.$9123"],
        ["019   $a1", "689 00$Ds", "988   $a$B", "490 0 $aSeries"],
        ["020   $a0306406152", "020   $a978-0-306-40615-7 (pbk.)", "020   $a080442957x"],
        ["020   $a0 306 40615 2", "020   $a306406152", "020   $a(pbk.)", "020   $z123"],
        ["022   $a0378-5955", "041 0 $aengfre$hscc", "041 07$aen$2iso639-1", "043   $an-us-ny"],
        ["100 1 $6880-01$aLi.", "880 1 $6100-01/Hani$a李", "880   $6500-00$a注"],
        ["440  0$aSeries", "700 21$aOld Style, Ann.", "886 2 $2x$a1$b2$q3", "866 40$av.1"],
        ["740 4 $aHē kainē", "740 3 $aHē kainē", "740 2 $aL'eau", "740 1 $aהספר"],
    ],
)
def test_what_is_sound_local_or_another_rules_has_no_row(lines):
    assert checked(made("001 1", TITLE, *lines)) == []


@pytest.mark.parametrize(
    ("line", "rule", "element"),
    [
        ("001 2", "repeated", "Whole field"),
        (TITLE, "repeated", "Whole field"),
        ("110 2 $aBoard.", "main-entries", "Whole field"),
        ("500   $aOne$aTwo", "repeated-subfield", "Subfield $a"),
        ("CAT   $aJo", "odd-tag", "Whole field"),
        ("500   $aTide$汐 tables", "odd-code", "Subfield code"),
        ("650  O$aTides.", "odd-indicator", "Second indicator"),
        ("200 1 $aTitre", "undefined-tag", "Whole field"),
        ("500 7 $aWorn.", "undefined-indicator", "First indicator"),
        ("880 7 $6500-00$aWorn.", "undefined-indicator", "First indicator"),
        ("500   $aWorn.$b1", "undefined-subfield", "Subfield $b"),
        ("241 00$aTides", "obsolete", "Whole field"),
        ("260   $aBoston$kx", "obsolete", "Subfield $k"),
        ("880 00$aПриливы.", "unpaired", "Subfield $6"),
        ("880 00$6245-01$aПриливы.", "unpaired", "Subfield $6"),
        ("500   $6880-01$aWorn.", "unpaired", "Subfield $6"),
        ("022   $a0378-5954", "issn", "Subfield $a"),
        ("041 1 $aeng$hjap", "language-code", "Subfield $h"),
        ("043   $an-us", "area-code", "Subfield $a"),
        ("043   $an-us-zz", "area-code", "Subfield $a"),
    ],
)
def test_a_fault_has_one_row(line, rule, element):
    assert checked(made("001 1", "100 1 $aLi.", TITLE, line)) == [(rule, line[:3], element)]


@pytest.mark.parametrize(
    ("leader", "lines", "target", "rules"),
    [
        (BOOK, ["500   $aWorn."], "", ["no-number", "no-title"]),
        (BOOK, ["001 1", "245 00$cNobody."], "", ["no-title"]),
        (BOOK, ["001 1", "245 00$kPapers."], "", []),
        (BOOK, ["001 1", TITLE, "949 X $?1$b"], "folio", ["empty", "odd-indicator", "odd-code"]),
        (BOOK, ["001 1", TITLE, "689 00$Ds$aFähre"], "folio", []),
        (AUTHORITY, ["001 1"], "", ["no-heading"]),
        (AUTHORITY.replace("nz", "xz"), ["001 1"], "", []),
        (AUTHORITY.replace("nz", "nw"), ["001 1", "153   $a003"], "", []),
        (HOLDINGS, ["001 1"], "", ["no-link", "no-location"]),
        (HOLDINGS, ["001 1", "004 1", "852   $aDLC", "852   $aMH"], "", []),
        (HOLDINGS, ["001 1", "004 1", "852   $aDLC"], "folio", ["no-location"]),
        (HOLDINGS, ["001 1", "004 1", "852   $bA", "852   $bB"], "folio", ["location-count"]),
        (HOLDINGS, ["001 1", "004 1", "852   $bA$cB", "852   $bB"], "folio", []),
    ],
)
def test_what_each_format_and_a_target_ask_for(leader, lines, target, rules):
    assert [row[0] for row in checked(made(*lines, leader=leader), target)] == rules


REMEDIES = [
    ("500   $aWorn.$b$5 $", "500   $aWorn."),
    ("500   $a", None),
    ("500   ", None),
    ("500 ", None),
    ("500   Worn.", "500   $aWorn."),
    ("500 1994 edition.", "500   $a1994 edition."),
    ("650  0Tides$vMaps.", "650  0$aTides$vMaps."),
    ("650 0$aTides.", "650  0$aTides."),
    ("500 $aWorn.", "500   $aWorn."),
    ("500    $aWorn.", "500   $aWorn."),
    ("500   \\$aWorn.", "500   $aWorn."),
    ("FMT BK", "FMT   $aBK"),
    ("650 #0$aTides.", "650  0$aTides."),
    ("949 |\\$a1", "949   $a1"),
    ("020   $a0306406153 (pbk.)$c5", "020   $z0306406153 (pbk.)$c5"),
    ("020   $a030640615211", "020   $z030640615211"),
    ("740 2 $aThe tides", "740 4 $aThe tides"),
    ("740 4 $aTides", "740 0 $aTides"),
    ("740 4 $aha-Yam", "740 3 $aha-Yam"),
    ("240 1 $aThe tides", "240 14$aThe tides"),
]


@pytest.mark.parametrize(("line", "mended"), REMEDIES)
def test_a_remedy_waits_until_it_is_accepted(line, mended):
    record = made("001 1", TITLE, line)
    checked(record)
    assert record.fields() == made("001 1", TITLE, line).fields()
    checked(record, decisions=ACCEPTED)
    assert record.fields() == made("001 1", TITLE, *filter(None, [mended])).fields()


@needs(HAS_PERL, "Perl's MARC::Record")
def test_perl_reads_mended_fields_without_a_warning():
    config = "[rules]\n" + "".join(f'"{rule}" = true\n' for rule in MENDS)
    mended = through(book("1", TITLE, *[line for line, _ in REMEDIES]), config=config)
    script = "$r = MARC::File::USMARC->decode(scalar <>); print $r->warnings, scalar $r->fields"
    command = ["perl", "-0777", "-MMARC::File::USMARC", "-e", script]
    said = subprocess.run(command, input=mended.output, capture_output=True, check=True).stdout
    assert said.decode() == str(3 + sum(after is not None for _, after in REMEDIES))


TAGS = "001 004 008 020 022 041 043 100 110 130 241 245 245 260 440 500 740 852 880 880 949 988 FMT"
VALUES = [
    *[
        "",
        " ",
        "   ",
        "The tides",
        "Tides",
        "Hē kainē",
        "é",
        "eng",
        "engfre",
        "en",
        "n-us---",
        "0378-5955",
    ],
    *["0306406152", "030640615X", "9780306406157", "9770306406158", "03064061521"],
    *["880-01", "245-01", "245-011", "245-00", "100-01/x", "880-1", "008-01", "949-01"],
]
SUBFIELDS = st.builds(
    "${}{}".format, st.sampled_from([*"aaabd66k9Zé", ""]), st.sampled_from(VALUES)
)
HEADS = st.sampled_from(["  ", "00", "14", "2 ", " 7"]) | st.text(" 014#Xé", max_size=4)
LINES = st.builds(
    "{} {}{}".format,
    st.sampled_from(TAGS.split()),
    HEADS,
    st.lists(SUBFIELDS, max_size=3).map("".join),
)
LEADERS = st.sampled_from([BOOK, BOOK, AUTHORITY, HOLDINGS, BOOK.replace("na", "nw")])


GAPS = [
    b"",
    b"\x1d00714cam a22",
    b"  \x1fa\x1f6880-01\x1e",
    b"\x1f6245-00",
    b"0306406152",
    b"1\x1f",
]
EVERY_CHECK = CHECKS[""] + CHECKS["folio"] + obsolete.checks(Site())


@settings(max_examples=100, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(LEADERS, st.lists(LINES, max_size=3)), min_size=1, max_size=8),
    st.sampled_from(GAPS),
)
def test_no_screen_misses_a_record_whatever_lies_between_fields(drawn, gap):
    records = [made(*lines, leader=leader) for leader, lines in drawn]
    scan = scan_with_gaps(records, gap)
    for check in EVERY_CHECK:
        for record, suspected in zip(records, check.suspects(scan), strict=True):
            journal = Journal(ACCEPTED)
            check.run(record.copy(), journal)
            assert suspected or not journal.changes


@pytest.mark.parametrize("gap", GAPS)
@pytest.mark.parametrize("number", ["1", "1          ", "   00000002 "])
def test_sound_records_are_not_suspected(number, gap):
    lines = f"001 {number}", "020   $a080442957X (pbk.)", "020   $a9780306406157", "043   $an-us---"
    record = made(*lines, "245 14$6880-01$aThe tides", "880 10$6245-01$aПриливы", "949   $a1$a2")
    scan = scan_with_gaps([record], gap)
    assert not any(check.suspects(scan).any() for check in CHECKS[""])


@pytest.mark.parametrize(
    ("tag", "standard", "stems"),
    [
        ("020", isbn, ["03064061", "080442957", "0-8044-2957-", "97803064061", "979109063607"]),
        ("020", isbn, ["978030640615", "977030640615", "978-0-306-40615-"]),
        ("022", issn, ["0378-595", "2434-561", "0378595", "0378-59"]),
    ],
)
def test_check_digits_agree_with_stdnum(tag, standard, stems):
    numbers = [stem + last for stem in stems for last in "0123456789Xx"]
    outcome = through(b"".join(book(n, f"{tag} ##$a{n}", TITLE) for n in numbers))
    doubted = [change.before[4:] for change in outcome.changes if change.field == tag]
    assert doubted == [number for number in numbers if not standard.is_valid(number)]


@needs_shared
def test_real_files_give_the_same_rows_without_the_screen():
    paths = sorted((CORPUS / "marc" / "marc4j").glob("*.mrc"))
    small = [path.read_bytes() for path in paths if path.stat().st_size < 20_000]
    rules = same_with_and_without_the_screen(b"".join(small)).rules
    assert any(rule.startswith("field.") for rule in rules)
