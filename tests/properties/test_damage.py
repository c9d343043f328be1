"""Whatever befalls one record, the reader neither fails nor loses its neighbours."""

from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcferry.mappings import MarcferryError

from support import book, through

RECORDS = [
    book(f"ABC100{n}", f"100 1#$aName, Émile {n}", f"245 10$aTitle {n} :$bmore.") for n in range(5)
]
WRITTEN = [
    "marc",
    "marcxml",
    "mrk",
    "json",
    "aleph",
    "notis",
    "pica",
    "cbs",
    "pica-normalized",
    "pica-binary",
    "pica-import",
    "pica-xml",
    "pica-json",
]


def sample(form, count):
    if form == "winibw":
        plain = [through(record, "pica").output.decode() for record in RECORDS[:count]]
        return "".join(f"SET: S2\n\n{text.replace('$', 'ƒ')}\n" for text in plain).encode()
    if form == "ppxml":
        xml = (
            sample("pica-xml", count)
            .replace(b"datafield tag", b"tag id")
            .replace(b"datafield", b"tag")
        )
        return xml.replace(b"subfield code", b"subf id").replace(b"subfield", b"subf")
    if form == "notis-table":
        return b"ID,RT,DT,ROM,100\n" + b"".join(
            b"ABC100%d,z,12/25/83,n,Name\n" % n for n in range(count)
        )
    return through(b"".join(RECORDS[:count]), form).output


@cache
def file_and_middle_record(form):
    """A file of five records, what it gives, and where the third record stands in it."""
    whole = sample(form, 5)

    def end_of(count):
        shorter = sample(form, count)
        return next(
            (at for at, pair in enumerate(zip(shorter, whole, strict=False)) if pair[0] != pair[1]),
            len(shorter),
        )

    return whole, through(whole, "json").lines[1:6], end_of(2), end_of(3)


BYTES = st.sampled_from(
    [bytes([byte]) for byte in b'\x1d\x1e\x1f\n\r\x00\xff\xc3"<>&{}[]$|\\ 09a=:,#']
) | st.binary(min_size=1, max_size=6)


@pytest.mark.parametrize("form", [*WRITTEN, "winibw", "ppxml", "notis-table"])
@given(
    damage=st.sampled_from(["cut", "insert", "flip"]),
    place=st.floats(0, 1, exclude_max=True),
    length=st.integers(1, 40),
    junk=BYTES,
)
def test_damage_inside_a_record(form, damage, place, length, junk):
    whole, expected, start, end = file_and_middle_record(form)
    # The bytes that mark where a record begins and ends belong to its neighbours too.
    margin = {"aleph": 0, "notis-table": 1, "json": 14, "pica-json": 9}.get(form, 9)
    start, end = start + margin, end - min(margin, 9) - 1
    at = start + int(place * (end - start))
    stop = {"cut": min(at + length, end), "insert": at, "flip": at + 1}[damage]
    damaged = whole[:at] + {"cut": b"", "insert": junk, "flip": junk[:1]}[damage] + whole[stop:]
    try:
        outcome = through(damaged, "json", source=form)  # which checks that the counts add up
    except MarcferryError as error:
        assert form == "notis-table"
        assert "quotation mark" in str(error) or "encoding" in str(error)
        return
    survivors = {line.rstrip(",") for line in outcome.lines}
    assert [line.rstrip(",") in survivors for line in expected[:2] + expected[3:]] == [True] * 4
    assert outcome.written + len(outcome.rejections) >= 5


@pytest.mark.parametrize("form", [*WRITTEN, "winibw", "ppxml", "notis-table"])
@given(place=st.floats(0, 1, exclude_max=True))
def test_a_file_cut_short_keeps_its_whole_records(form, place):
    whole, expected, start, end = file_and_middle_record(form)
    outcome = through(whole[: start + 12 + int(place * (end - start - 12))], "json", source=form)
    assert [line.rstrip(",") for line in outcome.lines[1:3]] == [
        line.rstrip(",") for line in expected[:2]
    ]
