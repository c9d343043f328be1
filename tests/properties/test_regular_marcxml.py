"""The quick ways to cut out and read MARCXML give what the general ones give."""

import re
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcferry.convert.formats.base import Reading
from marcferry.convert.formats.files import xml_frames
from marcferry.convert.formats.files.source import Source
from marcferry.convert.formats.marc.marcxml import parse_any
from marcferry.convert.formats.marc.marcxml_regular import regular_record
from marcferry.mappings.changes import Journal
from marcferry.mappings.site import DEFAULT_SITE

from support import CORPUS, needs_shared

READING = Reading(DEFAULT_SITE)
RECORD = """<record type="Bibliographic" id="b1">
  <leader>     nam a22      a 4500</leader>
  <controlfield tag="001">b1</controlfield>
  <controlfield tag="FMT">BK</controlfield>
  <datafield tag="245" ind1="1" ind2=" ">
    <subfield code="a">Café &amp;amp; &lt;bar&gt;</subfield>
    <subfield code="b"></subfield>
  </datafield>
  <datafield tag="500" ind1=" " ind2="0">
    <subfield code="a"> &#233;&#x1F600;&quot;&gt; </subfield>
  </datafield>
</record>
"""
HABITS = {
    "indented": lambda text: text,
    "on one line": lambda text: re.sub(r">\s+<", "><", text),
    "prefixed": lambda text: re.sub("(</?)", r"\1marc:", text),
    "single quotes": lambda text: text.replace('"', "'"),
    "tag last": lambda text: re.sub(r'(tag="...") (ind1="." ind2=".")', r"\2 \1", text),
    "Windows": lambda text: text.replace("\n", "\r\n"),
    "namespace": lambda text: text.replace(" id=", ' xmlns="http://www.loc.gov/MARC21/slim" id='),
}
DAMAGE = [
    *(bytes([byte]) for byte in b"<>&\"'/:= \t\r\n\0\x0b\x1e\x1f\x7fx1\xc3\xa9"),
    *b'&amp &nbsp; &#13; &#31; &#0; &#xD800; &#xFFFE; &#x110000; &#X41; ]]> "> <b/> LDR'.split(),
    *"\uffff \x85 \xa0 <!--x--> <![CDATA[x]]>".encode().split(b" "),
    *b"<?x?> </record> <record> </datafield>".split(),
    b"",
    b"\xed\xa0\x80",
    b' id="2"',
    b' lang="x"',
    b'<subfield code="z">z</subfield>',
    b'<controlfield tag="005">5</controlfield>',
    b'<controlfield tag="245">bare</controlfield>',
    b'<datafield tag="650" ind1=" " ind2="0"></datafield>',
]


def is_read_quickly(data):
    """If it is, the parser must give the same record, and no row."""
    if quick := regular_record(data):
        journal = Journal()
        parsed = parse_any(data, READING, journal)
        assert (quick.leader, quick.tags, quick.data) == (parsed.leader, parsed.tags, parsed.data)
        assert not journal.changes
    return quick is not None


@pytest.mark.parametrize("habit", HABITS)
def test_the_habits_of_exporters_are_regular(habit):
    data = HABITS[habit](RECORD).encode()
    assert is_read_quickly(data)
    assert regular_record(data).fields() == [
        ("001", "b1"),
        ("FMT", "BK"),
        ("245", "1 \x1faCafé &amp; <bar>\x1fb"),
        ("500", ' 0\x1fa é😀"> '),
    ]


@pytest.mark.parametrize("width", [0, 1, 3])
def test_any_one_fault_anywhere_is_declined_or_read_alike(width):
    data = RECORD.encode()
    damaged = (data[:at] + put + data[at + width :] for at in range(len(data)) for put in DAMAGE)
    assert set(map(is_read_quickly, damaged)) == {True, False}


@given(
    st.lists(st.sampled_from(list(HABITS)), unique=True),
    st.lists(
        st.tuples(st.integers(0, 500), st.integers(0, 2), st.sampled_from(DAMAGE)), max_size=3
    ),
)
def test_habits_and_faults_together(habits, faults):
    text = RECORD
    for habit in habits:
        text = HABITS[habit](text)
    data = text.encode()
    for at, width, put in faults:
        data = data[:at] + put + data[at + width :]
    assert is_read_quickly(data) or faults


PARTS = [b"<", b"</", b"record", b"<record", b"</record>", b":", b">", b" ", b"m", b"m" * 39]


@given(st.lists(st.sampled_from(PARTS), min_size=20, max_size=80).map(b"".join), st.integers(0, 9))
def test_record_tags_are_found_where_their_patterns_find_them(data, at):
    starts = xml_frames._RecordStarts().finditer(data, at)
    assert [found.span() for found in starts] == [
        found.span() for found in xml_frames._RECORD_START.finditer(data, at)
    ]
    piece = b"<record>" + data
    found, expected = xml_frames._record_end(piece), xml_frames._RECORD_END.search(piece)
    assert (found and found.span()) == (expected and expected.span())


@needs_shared
def test_real_files_are_read_alike():
    quick = []
    for path in sorted(CORPUS.rglob("*.xml*")):
        with closing(Source(path)) as source:
            source.treat_as_text(None)
            quick += [is_read_quickly(data) for _, data in xml_frames.frames(source, READING)]
    assert sum(quick) > len(quick) * 0.8
