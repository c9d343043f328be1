"""MARCXML, MARCMaker, MARC-in-JSON and Aleph sequential."""

import io
import json

import pymarc
import pytest

from marcferry.mappings import MarcferryError

from support import BOOK_008, book, through

RECORD = book("b1", "245 10$aCafé <&> {x}\\$bmore")
TEXT_008 = BOOK_008.replace("#", " ")


def xml(prefix="", leader="00000nam a2200000 a 4500", title="Café &lt;&amp;&gt; {x}\\"):
    return (
        f"<{prefix}record><{prefix}leader>{leader}</{prefix}leader>"
        f'<{prefix}controlfield tag="001">b1</{prefix}controlfield>'
        f'<{prefix}controlfield tag="008">{TEXT_008}</{prefix}controlfield>'
        f'<{prefix}datafield tag="245" ind1="1" ind2="0"><{prefix}subfield '
        f'code="a">{title}</{prefix}subfield>'
        f'<{prefix}subfield code="b">more</{prefix}subfield></{prefix}datafield></{prefix}record>'
    )


SLIM = "http://www.loc.gov/MARC21/slim"
WRAPPED = {
    "no_namespace": f"<collection>{xml()}</collection>",
    "any_prefix": f'<m:collection xmlns:m="{SLIM}">{xml("m:")}</m:collection>',
    "bare_record": xml(),
    "oai_pmh": f"<OAI-PMH><record><header/><metadata>{xml()}</metadata></record></OAI-PMH>",
    "sru": f'<z:r xmlns:z="x"><z:record><z:recordData>{xml()}</z:recordData></z:record></z:r>',
    "commented_out_record": f"<collection><!-- {xml()} -->{xml()}</collection>",
    "cdata": xml(title="<![CDATA[Café <&> {x}\\]]>"),
    "leader_of_23_characters": xml(leader="00000nam a2200000 a4500"),
    "leader_without_lengths": xml(leader="     nam a22      a 4500"),
}


@pytest.mark.parametrize("text", WRAPPED.values(), ids=WRAPPED)
def test_marcxml(text):
    outcome = through(text)
    assert (outcome.output, outcome.rejections, outcome.notes) == (RECORD, [], [])


def test_declared_encoding():
    text = '<?xml version="1.0" encoding="ISO-8859-1"?>' + xml()
    assert through(text.encode("latin-1")).output == RECORD


def test_a_deleted_oai_record_is_skipped():
    outcome = through(f'<r><record><header status="deleted"/></record><record>{xml()}</record></r>')
    assert (outcome.output, [found.outcome for found in outcome.rejections]) == (
        RECORD,
        ["skipped"],
    )


def test_ill_formed_xml_costs_one_record():
    outcome = through(f"<collection>{xml()}{xml(title='A & B')}{xml()}</collection>")
    assert outcome.output == RECORD * 2
    assert outcome.rejections[0].raw.decode().strip() == xml(title="A & B")


@pytest.mark.parametrize("text", [f"<collection>{xml()}", "[" + through(RECORD, "json").lines[1]])
def test_a_file_cut_between_records_is_noticed(text):
    assert "records may be missing" in through(text).notes[0]


def test_entities_are_neither_expanded_nor_fetched(tmp_path):
    secret = tmp_path / "secret"
    secret.write_text("hidden")
    doctype = f'<!DOCTYPE c [<!ENTITY e SYSTEM "{secret.as_uri()}"><!ENTITY i "inner">]>'
    outcome = through(f"{doctype}<c>{xml(title='&e;')}{xml(title='&i;')}</c>")
    assert outcome.output == b""
    assert ["not defined" in found.cause for found in outcome.rejections] == [True, True]


def test_control_characters_written_as_xml():
    outcome = through(book("b1", "245 10$aBell\x07 and\rreturn"), "marcxml")
    [record] = pymarc.parse_xml_to_array(io.BytesIO(outcome.output))
    assert record["245"]["a"] == "Bell\ufffd and\rreturn"
    assert outcome.rules == ["file.control-character"]


def test_pymarc_and_marcferry_read_each_other():
    theirs = pymarc.Record(RECORD)
    assert through(pymarc.record_to_xml(theirs)).output == RECORD
    assert through(theirs.as_json()).output == RECORD
    assert (
        pymarc.parse_xml_to_array(io.BytesIO(through(RECORD, "marcxml").output))[0].as_marc()
        == RECORD
    )
    assert json.loads(through(RECORD, "json").output) == [theirs.as_dict()]


@pytest.mark.parametrize(
    "shape", ["[{0},{0}]", "{0}\n{0}\n", "{0}{0}", '{{"records": [{0}, {0}]}}']
)
def test_json_shapes(shape):
    assert through(shape.format(pymarc.Record(RECORD).as_json(indent=1))).output == RECORD * 2


def test_marcmaker_mnemonics_blanks_and_continuation():
    text = (
        "=LDR  00000nam\\a2200000\\a\\4500\n=001  b1\\\n"
        "=245  1\\$a{dollar}5 {lcub}x{rcub} {bsol} Caf{acute}e {eacute} {other}\n goes on\n"
    )
    assert through(text).records[0][1:] == [
        "001 b1#",
        "245 1#$a$5 {x} \\ Cafe\u0301 e\u0301 {other} goes on",
    ]


def test_marcmaker_labelled_marc8_stays_marc8():
    assert b"\xe2e" in through("=LDR  00000nam  2200000 a 4500\n=245  10$aCaf{acute}e\n").output


def test_aleph():
    text = (
        "000000007 FMT   L BK\n000000007 LDR   L ^^^^^nam^a22^^^^^^a^4500\n000000007 24510 L "
        "$$aA^B$$bC\n"
    )
    outcome = through(text * 2)
    assert outcome.records == [["LDR 00000nam#a2200000#a#4500", "FMT BK", "245 10$aA^B$bC"]] * 2
    assert outcome.rows("file.system-number")[0] == ("", "", "000000007", "proposed")


def test_aleph_refuses_what_it_cannot_hold():
    assert "Write MARCXML" in through(book("b1", "500 ##$aTwo\nlines"), "aleph").cause


def test_an_unknown_format_is_named():
    with pytest.raises(MarcferryError, match="--from"):
        through("Dear colleague,\nplease find the records attached.\n")


def test_a_record_that_holds_no_marc_is_counted():
    outcome = through(f"<r><record><metadata><dc/></metadata></record>{xml()}</r>")
    assert (outcome.written, len(outcome.rejections)) == (1, 1)


def test_utf8_declared_as_latin1_gets_a_warning():
    assert "looks like UTF-8" in through('<?xml version="1.0" encoding="latin1"?>' + xml()).notes[0]
