from pathlib import Path

import pytest

from marcferry.convert import convert_file
from marcferry.convert.pipeline import chunks

from support import FIXTURES, run

PICA = FIXTURES / "k10plus-titles.pica"


def test_copies_that_are_parted_from_their_titles_are_counted_in_a_warning():
    convert_file(PICA, "out.mrc", split="kind")
    said = run("convert", "out-bibliographic.mrc", "out-holdings.mrc", "-o", "back.pica").stderr
    records = Path("back.pica").read_text("utf-8").split("\n\n")
    untitled = sum("203@" in record and "002@" not in record for record in records)
    assert f"In {untitled} of the output's records there are copies and no title" in said
    assert "Nothing needs anyone, but the run has 1 warning." in said


@pytest.mark.parametrize("size", [1, 2, 2000])
def test_those_that_follow_their_titles_are_not_wherever_a_chunk_ends(monkeypatch, size):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", size)
    convert_file(PICA, "out.mrc")
    assert not convert_file("out.mrc", "back.pica").warnings
