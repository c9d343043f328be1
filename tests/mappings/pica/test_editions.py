"""MARC 21 that an earlier release wrote must go back to the same PICA+.

`stored/pica/N.mrk` is `source.txt` as edition N of the local field was first released. The source
has hard cases, then every field of each table; « and » enclose the text behind a link. Never edit
these. If a change to the way back fails here, keep the old way for that edition and raise EDITION.
"""

import re

import pytest

from marcferry.mappings.pica.local_field import EDITION

from support import ROOT, through


def stored(name):
    return (ROOT / "tests" / "stored" / "pica" / name).read_text(encoding="utf-8")


def assert_goes_back(marc):
    outcome = through(marc, "pica", config='pica.links = "bare"')
    assert outcome.output.decode() == re.sub("«.*?»", "", stored("source.txt"))
    assert not [rule for rule in outcome.rules if "edit" in rule]


@pytest.mark.parametrize("edition", range(1, EDITION + 1))
def test_each_edition_goes_back_to_its_source(edition):
    assert_goes_back(stored(f"{edition}.mrk"))


def test_so_does_what_is_written_today():
    assert_goes_back(through(re.sub("[«»]", "", stored("source.txt"))).output)


def test_a_later_edition_is_refused_rather_than_misread():
    first = stored(f"{EDITION}.mrk").split("\n\n")[0]
    later = first.replace(f"$2k10plus$v{EDITION}", f"$2k10plus$v{EDITION + 1}")
    assert f"edition {EDITION + 1}" in through(later, "pica").cause
