"""A title that its catalogue hides."""

import pytest

from marcferry.mappings.changes import Journal
from marcferry.mappings.pica.profiles import conversion_of
from marcferry.mappings.pica.record import from_plain
from marcferry.mappings.site import Site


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
    title = conversion_of(list(map(from_plain, lines)), Site(), journal).entries()[0]
    findings = [row.before for row in journal.changes if row.rule == "pica.hidden-title"]
    assert (title.hidden, findings) == (is_hidden, [kind[2]] if is_hidden else [])
