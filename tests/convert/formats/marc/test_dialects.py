"""MARC 21 as particular systems and tools write it."""

import json
import subprocess
from pathlib import Path

import pymarc
import pytest

from marcferry.convert.formats.marc.mnemonics import named_bytes

from support import (
    AUTHORITY,
    BOOK_008,
    SERIAL,
    SHARED,
    book,
    needs_shared,
    needs_yaz,
    run,
    saved,
)
from support import without_checks as through

LEADER = "00000nam a2200000 a 4500"
TEXT_008 = BOOK_008.replace("#", " ")
RECORD = book("b1", '245 10$aCafé "{1}" /$cAnn.')
AS_JSON = pymarc.Record(RECORD).as_dict()
AS_CATMANDU = [
    ["LDR", None, None, "_", LEADER],
    ["001", " ", " ", "_", "b1"],
    ["008", " ", " ", "_", TEXT_008],
    ["245", "1", "0", "_", "", "a", 'Café "{1}" /', "c", "Ann."],
]
AS_STRING = json.dumps(AS_JSON)
HITS = {
    "catmandu": {"_id": "b1", "record": AS_CATMANDU},
    "catmandu_id_last": {"record": AS_CATMANDU, "_id": "b1"},
    "catmandu_without_id": {"record": AS_CATMANDU},
    "folio": {"id": "1", "parsedRecord": {"id": "1", "content": AS_JSON}, "more": {"a": [1]}},
    "folio_with_raw": {"rawRecord": {"content": AS_STRING}, "parsedRecord": {"content": AS_JSON}},
    "elasticsearch": {"_id": "1", "fields": {"x": [1]}, "_source": AS_JSON, "sort": [1]},
    "fields_first": {"_id": "1", "_source": dict(reversed(AS_JSON.items()))},
    "solr": {"id": "1", "title": ["{x"], "fullrecord": AS_STRING},
    "solr_indented_list": {"id": "1", "marc": [json.dumps(AS_JSON, indent=1)]},
}
AROUND = {
    "array": lambda hit: json.dumps([hit, hit]),
    "lines": lambda hit: f"{json.dumps(hit)}\n" * 2,
    "result": lambda hit: json.dumps({"took": 1, "hits": {"hits": [hit, hit]}, "n": 2}, indent=2),
}


@pytest.mark.parametrize("around", AROUND.values(), ids=AROUND)
@pytest.mark.parametrize("hit", HITS.values(), ids=HITS)
def test_json(hit, around):
    outcome = through(around(hit))
    assert (outcome.output, outcome.rejections, outcome.rules) == (RECORD * 2, [], [])
    assert not [note for note in outcome.notes if "missing" in note]


def test_a_catmandu_id_that_is_not_the_001_has_a_row():
    outcome = through(json.dumps({"_id": "7", "record": AS_CATMANDU}))
    assert outcome.rows("file.not-marc") == [("", '{"_id":"7"}', "", "applied")]


def test_a_damaged_nested_record_is_counted():
    hit = json.dumps(HITS["folio"])
    outcome = through(f"[{hit},{hit.replace('leader', 'l').replace('fields', 'f')},{hit}")
    assert (outcome.written, len(outcome.rejections)) == (2, 1)
    assert "records may be missing" in outcome.notes[-1]


def xml(inside):
    number = '<controlfield tag="001">b1</controlfield>'
    return f"<record><leader>{LEADER}</leader>{number}{inside}</record>"


def test_foreign_elements_at_every_depth():
    outcome = through(
        xml(
            '<x:id a="1">5</x:id><datafield tag="245" ind1="0" ind2="0"><note>n</note>'
            '<subfield code="a">A <i>fine</i> day</subfield></datafield>'
        )
    )
    assert outcome.field("245") == "00$aA fine day"
    assert [row[1] for row in outcome.rows("file.not-marc")] == [
        '<x:id#a="1">5</x:id>',
        "<note>n</note>",
        "<i>fine</i>",
    ]


def test_a_misnamed_field_is_not_taken_for_foreign():
    assert "<field>" in through(xml('<field><subfield code="a">x</subfield></field>')).cause


def test_only_the_record_under_a_deleted_header_is_deleted():
    headers = ["", ' status="deleted"', ""]
    text = "".join(f"<record><header{h}/><metadata>{xml('')}</metadata></record>" for h in headers)
    outcome = through(f'<r><record><header status="deleted"/></record>{text}</r>')
    assert [record[0][9] for record in outcome.records] == ["n", "d", "n"]
    assert outcome.rows("file.deleted") == [("05", "n", "d", "applied")]


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("FMT BK", "tag FMT"),
        ("500 A#$aText", "indicator"),
        ("500 ##$@Text", 'code "@"'),
        ("500 ##", "without subfields"),
        ("005 19990104120000.0", "after a data field"),
        ("Cat ##$aText", "tag Cat"),
    ],
)
def test_what_the_marcxml_schema_forbids(line, fault):
    outcome = through(book("b1", "245 00$aTides.", "CAT ##$aAllowed", line), "marcxml")
    [row] = [change for change in outcome.changes if change.rule == "file.xml-schema"]
    assert (row.field, row.status, fault in row.reason) == (line[:3], "finding", True)


def printed_by_yaz(data, *options):
    command = ["yaz-marcdump", *options, saved("in.mrc", data)]
    return subprocess.run(command, capture_output=True, check=True).stdout


@needs_yaz
@pytest.mark.parametrize("options", [(), ("-p",)])
def test_lines_from_yaz(options):
    marc8 = book(
        "b2", "245 10$aCaf\xe2e $b$c x", leader="LDR 00000nam##2200000#a#4500", encoding="latin-1"
    )
    outcome = through(printed_by_yaz(RECORD + marc8, *options))
    assert (outcome.format, outcome.output, outcome.rejections) == ("marc-line", RECORD + marc8, [])


@needs_yaz
def test_a_price_that_looks_like_a_subfield_is_found():
    priced = book("b1", "500 ##$aSold at %5 each.").replace(b"%", b"$")
    assert through(printed_by_yaz(priced)).rules == ["file.dollar-or-subfield"]


def mrk(*lines, end="\n"):
    return end.join([f"=LDR  {LEADER}", "=001  b1", f"=008  {TEXT_008}", *lines, ""])


@needs_shared
def test_the_mnemonics_are_those_of_lc():
    rows = (SHARED / "spec/marc21/marcmaker.tsv").read_text().splitlines()[1:]
    assert named_bytes() == {name: bytes.fromhex(digits) for name, digits in map(str.split, rows)}


@pytest.mark.parametrize(
    ("typed", "text"),
    [("{ayn}A{amp}{Dcy}", "ʻA&D"), ("é m{sup2}", "é m²"), ("{esc}{cyril}A{esc}{latin}", "\u0430")],
)
def test_mnemonics(typed, text):
    outcome = through(mrk(f"=245  00$a{typed}"))
    assert (outcome.field("245"), outcome.rules) == (f"00$a{text}", [])


def test_an_unknown_mnemonic_or_a_terminator_is_kept_and_found():
    outcome = through(mrk("=245  00$a{nosuch}{rs}{lcub}x{rcub}"))
    assert outcome.field("245") == "00$a{nosuch}{rs}{x}"
    assert [row[1::2] for row in outcome.rows()] == [("{nosuch}", "finding"), ("{rs}", "finding")]


def test_marcmaker_comments():
    outcome = through("# with $a\n" + mrk("# seen", "=245  00$aA title.") + "\n# the end\n")
    assert (outcome.output, outcome.rejections, outcome.rules) == (book(), [], ["file.comment"])


def test_trailing_spaces_are_dropped_only_where_they_are_padding():
    expected = book("b1", "010 ##$a   85000002 ", "245 00$aTides.")
    for end in ("\n", "  \n"):
        assert (
            through(mrk("=010  \\\\$a   85000002 ", "=245  00$aTides.", end=end)).output == expected
        )


def test_a_no_break_space_is_named():
    assert "no-break space" in through(mrk("=245\xa0 00$aTides.")).cause
    outcome = through(mrk("=500  \xa0\xa0$aA\xa0B"))
    assert outcome.field("500") == "##$aA\xa0B"
    assert "no-break space" in outcome.changes[0].reason


def test_fields_that_aleph_split():
    lines = [
        f"LDR   L {LEADER}",
        "5050  L $$aEbb --",
        "5050  L $$9^^$$aFlood",
        "5050  L $$9^$$tSlack",
    ]
    outcome = through("".join(f"000000001 {line}\n" for line in lines))
    assert outcome.field("505") == "0#$aEbb -- Flood$tSlack"
    assert outcome.rules.count("file.split-field") == 2


@pytest.mark.parametrize(
    ("record", "code"),
    [
        (book(), "BK"),
        (book(leader=SERIAL), "SE"),
        (book(leader=AUTHORITY), "AU"),
        (book("b1", "245 00$aTides.", "FMT XY"), "XY"),
    ],
)
def test_aleph_begins_with_fmt_and_the_ledger_explains_it(record, code):
    run("convert", saved("in.mrc", record), "-o", "out.seq", "--report", "report")
    lines = Path("out.seq").read_text(encoding="utf-8").splitlines()
    assert [line for line in lines if "FMT" in line] == [lines[0]] == [f"000000001 FMT   L {code}"]
    assert run("diff", "in.mrc", "out.seq").exit_code == 1
    assert run("diff", "in.mrc", "out.seq", "--ledger", "report").exit_code == 0
