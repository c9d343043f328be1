"""What is not MARC 21, NOTIS or PICA+ is named."""

import pytest

from marcferry.mappings.errors import MarcferryError
from tests.support import book, iso, through

from .test_archives import zipped

FIELDS = ["100 ##$a20150203d2015    k  y0frey50      ba", "101 0#$afre", "200 1#$aLe phare"]
UNIMARC = iso("LDR 00000nam0#2200000###450#", "001 u1", *FIELDS)
FOREIGN = [
    ("UNIMARC", UNIMARC),
    ("UNIMARC", "\n".join(["001 u1", *FIELDS])),
    ("UNIMARC", "=001  u1\n=101  0\\$afre\n=200  1\\$aLe phare\n"),
    ("UNIMARC", '<record><datafield tag="101"/><datafield tag="200"/></record>'),
    ("MAB2", "### 00500nM2.01200024      h\n001 H1\n"),
    ("MAB2", "00500nM2.01200024      h001 H1\x1e331 Ebbe\x1e\x1d"),
    ("MAB2", '<datei><datensatz typ="h" mabVersion="M2.0"><feld nr="001">H1</feld>'),
    ("PDF", "%PDF-1.7\n"),
    ("Word", "{\\rtf1 Tides}"),
    ("Word", b"\xd0\xcf\x11\xe0" + bytes(508) + b"\xec\xa5"),
    ("Word", zipped({"[Content_Types].xml": "", "word/document.xml": ""})),
]


@pytest.mark.parametrize(("name", "data"), FOREIGN, ids=[name for name, _ in FOREIGN])
def test_named_and_refused(name, data):
    with pytest.raises(MarcferryError, match=f"input is (a )?{name}"):
        through(data)


def test_a_stray_unimarc_record_is_rejected_alone():
    done = through(book("b1") + UNIMARC + book("b2"))
    assert (done.output, "UNIMARC" in done.cause) == (book("b1") + book("b2"), True)


def test_a_leader_ending_in_450_does_not_make_unimarc():
    assert through(book(leader="LDR 00000nam#a2200000#a#450#")).written == 1
