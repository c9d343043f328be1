"""Marked fields, in Plain and JSON."""

import json

import pytest

from support import through


@pytest.mark.parametrize(
    ("mark", "kept", "rules"),
    [
        (" ", True, []),
        ("+", True, []),
        ("-", False, ["file.patch-line"]),
        ("#", False, ["file.comment"]),
        ("?", True, ["file.field-mark"]),
    ],
)
def test_a_marked_field(mark, kept, rules):
    as_json = json.dumps([["003@", None, "0", "1", " "], ["021A", None, "a", "Ebbe", mark]])
    for text in (f"  003@ $01\n{mark} 021A $aEbbe\n", as_json):
        outcome = through(text, "pica")
        assert (outcome.output, outcome.rules) == (b"003@ $01\n" + b"021A $aEbbe\n" * kept, rules)


@pytest.mark.parametrize(
    "text", ["003@ $01\n#021A $aEbbe\n", "\x1d\n\x1e003@ \x1f01\n#\x1e021A \x1faEbbe\n"]
)
def test_a_field_commented_out_has_a_row(text):
    outcome = through(text, "pica")
    assert (outcome.output, outcome.rules) == (b"003@ $01\n", ["file.comment"])
