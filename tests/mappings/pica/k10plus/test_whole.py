"""A whole K10plus record."""

import pytest

from marcferry.mappings.changes import Journal
from marcferry.mappings.pica.profiles import conversion_of
from marcferry.mappings.pica.record import from_plain
from marcferry.mappings.site import Site

from support import through


@pytest.mark.parametrize("copies", [[], ["203@/01 $0100000029"]])
@pytest.mark.parametrize(
    ("kind", "source", "is_hidden"),
    [
        ("Aai", "$iKXP", True),
        ("Afk", "$cGBV", True),
        ("Aau", "$iKXP", False),
        ("Sli", "$aDNB", False),
    ],
)
def test_a_hidden_title_says_so(kind, source, is_hidden, copies):
    lines = [f"002@ $0{kind}", "003@ $0100000010", f"007G {source}$01", "021A $aMoor", *copies]
    journal = Journal()
    title = conversion_of(list(map(from_plain, lines)), Site(), journal).run()[0]
    findings = [row.before for row in journal.changes if row.rule == "pica.hidden-title"]
    assert (title.hidden, findings) == (is_hidden, [kind[2]] if is_hidden else [])


def test_holdings_name_the_profile_for_a_title_that_needs_no_local_field():
    title = "001A $09999:01-03-21\n001U $0utf8\n002@ $0Aau\n003@ $0100000010\n021A $aMoor\n"
    pica = title + "203@/01 $0100000029\n"
    marc = through(pica, config='pica.profile = "k10plus"')
    assert not [line for line in marc.records[0] if line.startswith("988")]
    assert through(marc.output, "pica").output.decode() == pica
