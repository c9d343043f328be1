"""The short ways for usual NOTIS screens must give what the general ways do."""

import re
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcferry.convert.formats.notis import screens
from marcferry.mappings.notis import label_text, workform

from support import through

quickly = settings(max_examples=25, deadline=None, derandomize=True)


def outcome(records, source):
    found = through("\n\n".join(records) + "\n", source=source)
    return found.output, found.changes, [rejection.cause for rejection in found.rejections]


LABELS = "FMT B RT a BL m DT 01/08/80 STAT c"
TOKENS = "LANG eng ENG MOD MOD? ? PLACE nyu DT/1 1899 NEW/X X REC/SRC AAB1934 IP E/L 1 DCF FMT"
FOLLOWING = [
    *["of the sea", "Of the Sea", " indented", "ends in |", "a code", "blank after ", ""],
    *["Page 2", "500 |a Note", "007 GMD h", "LTCU DONE", "NOTIS CATALOGING", "RT a BL m DT x"],
]
SCREENS = st.builds(
    "{} {}\n245:00: |a Tides{}\n{}\n440: 0: |a Series".format,
    st.sampled_from([f"XX# {LABELS}", f"LTCU DONE AAB1934\nNOTIS CATALOGING 0P01\nCU# {LABELS}"]),
    st.lists(st.sampled_from(TOKENS.split()), max_size=4).map(" ".join),
    st.sampled_from(["", " ", " |"]),
    st.lists(st.sampled_from(FOLLOWING), max_size=2).map("\n".join),
)


@pytest.mark.parametrize(
    ("owner", "name", "never"),
    [
        (screens, "_WRAPPED", re.compile("(?!)")),
        (label_text, "_shape", lambda _: None),
        (workform.Positions, "still_stand_in", lambda *_: False),
    ],
)
@quickly
@given(st.lists(SCREENS, min_size=6))
def test_screens(owner, name, never, records):
    with patch.object(owner, name, never):
        general = outcome(records, "notis")
    assert outcome(records, "notis") == general
