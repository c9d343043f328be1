"""Passing over repeats, and over the parser for sound records, changes nothing that diff finds."""

from itertools import repeat
from pathlib import Path
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from marcferry.convert import diff_files
from marcferry.convert.diff import indexing, reading

from support import BOOK, book, iso, put, saved

MARC8 = put(BOOK, 13, "#")
RECORDS = [
    book("b1"),
    book("b1", "245 00$aAnother title."),
    book("b2", "245 00$aCafé"),
    book("b2", "245 00$aCaf\xe2e", leader=MARC8, encoding="latin-1"),
    book("b3", "245 00$aCaf&#x00E9; \x1b(Nabc", leader=MARC8),
    book("b4", "245 00$aCaf\xe9.", encoding="latin-1"),
    book(""),
    iso(BOOK, "001 u1", "100 ##$a19990104", "200 1#$aUNIMARC"),
    b"99999" + book("b5")[5:],
    book("b6")[:60] + b"\x1d",
]
FILES = st.lists(st.sampled_from(RECORDS), max_size=8).map(lambda some: book("b0") + b"".join(some))


def outcome(**options):
    with diff_files("before.mrc", "after.mrc", **options) as comparison:
        return comparison.identical, comparison.unexplained, list(comparison)


@given(
    FILES, FILES, st.sampled_from([{}, {"strict": True}, {"key": "245"}, {"encoding": "cp1251"}])
)
def test_the_long_way_finds_the_same(before, after, options):
    Path("before.mrc").write_bytes(before)
    Path("after.mrc").write_bytes(after)
    quick = outcome(**options)
    with (
        patch.object(indexing, "fingerprints", lambda *_: b""),
        patch.object(reading, "_sound_records", lambda chunk, *_: repeat(None, len(chunk.frames))),
    ):
        assert outcome(**options) == quick


def test_a_repeat_is_read_once_wherever_it_stands():
    records = [book(f"b{number}") for number in range(5)]
    saved("before.mrc", b"".join(records))
    saved("after.mrc", b"".join([book("new"), *reversed(records)]))
    with patch.object(indexing, "packed", wraps=indexing.packed) as packed:
        identical, _, [added] = outcome()
    assert (identical, added.id, added.after_record, packed.call_count) == (5, "new", 1, 6)
