"""MARC text forms that are wrapped, joined, or have parts where MARC 21 has none."""

import json
from xml.sax.saxutils import escape

import pytest

from marcferry.mappings.decisions import Decision

from support import BOOK_008, book, records_in
from support import without_checks as through

LEADER = "00000nam a2200000 a 4500"
TEXT_008 = BOOK_008.replace("#", " ")
RECORD = book("b1", "245 10$aOne")
MRK = f"=LDR  {LEADER}\n=001  b1\n=008  {TEXT_008}\n=245  10$aOne\n"
TITLE = {"ind1": "1", "ind2": "0", "subfields": [{"a": "One"}]}
BOM = "\ufeff"


def as_json(title=TITLE, **more):
    fields = [{"001": "b1"}, {"008": TEXT_008}, {"245": title}]
    return json.dumps({"leader": LEADER, "fields": fields, **more})


def as_xml(
    field='<datafield tag="245" ind1="1" ind2="0"><subfield code="a">One</subfield></datafield>',
):
    return (
        f'<record><leader>{LEADER}</leader><controlfield tag="001">b1</controlfield>'
        f'<controlfield tag="008">{TEXT_008}</controlfield>{field}</record>'
    )


def befores(outcome, rule):
    return [(c.field, c.before, c.status) for c in outcome.changes if c.rule == rule]


def test_an_unknown_key_of_a_json_record_has_a_row():
    outcome = through(as_json(suppressed=True, items=[{"copy": 2}]))
    assert outcome.output == RECORD
    assert befores(outcome, "file.not-marc") == [
        ("LDR", '{"suppressed":true}', "applied"),
        ("LDR", '{"items":[{"copy":"2"}]}', "applied"),
    ]


def test_an_unknown_key_of_a_json_field_has_a_row():
    outcome = through(as_json(TITLE | {"id": "f7"}))
    assert outcome.output == RECORD
    assert befores(outcome, "file.not-marc") == [("245", '{"id":"f7"}', "applied")]


@pytest.mark.parametrize(
    ("start", "attribute", "field", "before"),
    [
        ("<record", 'suppressed="yes"', "LDR", 'suppressed="yes"'),
        ("<leader", 'checked="no"', "LDR", 'checked="no"'),
        ('<controlfield tag="008"', 'by="zz"', "008", 'by="zz"'),
        ("<datafield", 'ind3="4"', "245", 'ind3="4"'),
        ("<subfield", 'xml:lang="en"', "245", 'lang="en"'),
    ],
)
def test_an_unknown_xml_attribute_has_a_row(start, attribute, field, before):
    outcome = through(as_xml().replace(start, f"{start} {attribute}"))
    assert outcome.output == RECORD
    assert befores(outcome, "file.not-marc") == [(field, before, "applied")]


def test_the_attributes_of_the_schema_need_no_row_unless_one_is_the_only_id():
    own = '<record id="r7" type="Bibliographic" xsi:schemaLocation="urn:x x.xsd"'
    text = as_xml().replace("<record", own).replace("<subfield", '<subfield id="s1"')
    assert through(text).changes == []
    without_001 = through(text.replace('tag="001"', 'tag="003"'))
    assert befores(without_001, "file.not-marc") == [("LDR", 'id="r7"', "applied")]


@pytest.mark.parametrize(
    ("title", "named"),
    [
        (TITLE | {"subfields": [{"a": "One", "lang": "en"}]}, '"lang"'),
        ({"indicator1": "1", "subfields": [{"a": "One"}]}, '"indicator1"'),
        (TITLE | {"ind1": False}, "ind1"),
    ],
)
def test_a_json_key_that_may_hold_marc_data_costs_the_record(title, named):
    assert named in through(as_json(title)).cause


ENVELOPES = {
    "total_first": '{"total": 2, "records": [R, R]}',
    "total_last": '{"records": [R, R], "total": 2}',
    "indented": '{\n "total": 2,\n "query": {"q": ["a]"]},\n "items": [\n R,\n R\n ],\n "n": 0\n}',
    "nested": '{"total": 2, "result": {"page": 1, "records": [R, R], "next": null}, "ok": true}',
    "page_after_page": '{"total": 2, "records": [R]}\n{"total": 2, "records": [R]}\n',
}


@pytest.mark.parametrize("envelope", ENVELOPES.values(), ids=ENVELOPES)
@pytest.mark.parametrize("form", ["json", "pica-json"])
def test_json_records_in_an_envelope(form, envelope):
    record = as_json() if form == "json" else through(RECORD, form).output.decode()
    outcome = through(envelope.replace("R", record))
    assert (outcome.output, outcome.rejections) == (RECORD * 2, [])
    assert any('"total": 2' in note for note in outcome.notes)
    assert not any("missing" in note for note in outcome.notes)


def test_a_comment_above_json_is_a_preamble():
    outcome = through(f"// exported 12 May\n[{as_json()}]")
    assert (outcome.output, outcome.rejections, len(outcome.notes)) == (RECORD, [], 1)


def test_a_json_record_cut_short_is_no_envelope():
    outcome = through(f'[{{"id": 1, "leader": "{LEADER}", "fields": [{as_json()}]')
    assert (outcome.written, len(outcome.rejections)) == (1, 1)


def test_no_break_spaces_in_a_leader_are_blanks():
    outcome = through(MRK.replace(LEADER, LEADER.replace(" ", "\xa0")))
    assert (outcome.output, outcome.rules) == (RECORD, ["file.leader"])


def test_a_continuation_line_has_a_row():
    outcome = through(MRK + " and two\n$bthree\n")
    assert outcome.field("245") == "10$aOne and two$bthree"
    assert befores(outcome, "file.continuation") == [
        ("245", " and two", "applied"),
        ("245", "$bthree", "applied"),
    ]


@pytest.mark.parametrize("footer", ["Printed 12 May", "        - 3 -", " Page 3 of 9"])
def test_a_page_footer_is_pointed_out_and_can_be_left_out(footer):
    text = f"{MRK}{footer}\n"
    outcome = through(text)
    assert outcome.field("245") == f"10$aOne{footer}"
    assert befores(outcome, "file.loose-line") == [("245", footer, "proposed")]
    accepted = Decision("file.loose-line", "", "", "b1", True, "row 2")
    assert through(text, decisions=(accepted,)).output == RECORD


@pytest.mark.parametrize("seam", ["\n" + BOM, BOM, "\n\n" + BOM, f"\n\n{BOM}\n", ""])
def test_marcmaker_files_joined_end_to_end(seam):
    outcome = through(MRK.rstrip() + seam + MRK)
    assert (outcome.output, outcome.rejections) == (RECORD * 2, [])


def without_fmt(outcome):
    """Aleph sequential adds it."""
    return [[line for line in record if line != "FMT BK"] for record in outcome.records]


@pytest.mark.parametrize("form", ["json", "aleph", "marcxml", "pica-json"])
def test_a_byte_order_mark_between_joined_files(form):
    records = book("000000001"), book("000000002")
    outcome = through("".join(BOM + through(record, form).output.decode() for record in records))
    assert (without_fmt(outcome), outcome.rejections) == (records_in(b"".join(records)), [])


LOCAL = book("b1", "009 1#$aOne$bTwo")


@pytest.mark.parametrize("element", ["datafield", "controlfield"])
def test_a_control_tag_with_subfields_is_read(element):
    subfields = '<subfield code="a">One</subfield><subfield code="b">Two</subfield>'
    field = f'<{element} tag="009" ind1="1" ind2=" ">{subfields}</{element}>'
    assert through(as_xml(field)).output == LOCAL


@pytest.mark.parametrize("form", ["marcxml", "json", "mrk", "aleph"])
def test_a_control_tag_with_subfields_is_written_with_them(form):
    outcome = through(LOCAL, form)
    rules = {"marcxml": ["file.xml-schema"], "aleph": ["file.aleph-format"]}.get(form, [])
    assert (outcome.rules, b"\x1f" in outcome.output) == (rules, False)
    assert b"u001f" not in outcome.output
    assert without_fmt(through(outcome.output)) == records_in(LOCAL)


def test_marcmaker_refuses_subfields_that_it_would_read_back_as_text():
    assert "cannot hold field 009" in through(book("b1", "009 ab$cOne"), "mrk").cause


def test_a_control_field_in_a_datafield_element():
    field = '<datafield tag="009" ind1=" " ind2=" ">Local</datafield>'
    assert through(as_xml(field)).output == book("b1", "009 Local")


@pytest.mark.parametrize(
    "text", [as_xml('<controlfield tag="245">10 poems</controlfield>'), as_json("10 poems")]
)
def test_a_data_tag_given_as_a_control_field_loses_no_text_to_indicators(text):
    outcome = through(text)
    assert outcome.field("245") == "##$a10 poems"
    assert befores(outcome, "file.field-shape") == [("245", "10 poems", "applied")]


def test_indicators_of_an_aleph_control_field_have_a_row():
    outcome = through(f"000000001 LDR   L {LEADER}\n000000001 0091  L Local\n")
    assert befores(outcome, "file.not-marc") == [("009", "1 ", "applied")]


@pytest.mark.parametrize(
    "pack",
    [escape, lambda text: escape(text, {'"': "&quot;"}), "<![CDATA[{}]]>".format],
    ids=["escaped", "quotes_escaped", "cdata"],
)
@pytest.mark.parametrize("form", ["marcxml", "pica-xml"])
def test_sru_records_packed_as_strings(form, pack):
    record = book("b1", "245 10$aCafé <&>")
    declaration, _, *lines, _, _ = through(record, form).lines
    packed = pack("\n".join([declaration, *lines]))
    entry = (
        "<s:record><s:recordPacking>string</s:recordPacking>"
        f"<s:recordData>\n{packed}\n</s:recordData><s:recordPosition>1</s:recordPosition></s:record>"
    )
    outcome = through(f'<s:response xmlns:s="x"><s:records>{entry * 2}</s:records></s:response>')
    assert (outcome.output, outcome.rejections, outcome.notes) == (record * 2, [], [])
