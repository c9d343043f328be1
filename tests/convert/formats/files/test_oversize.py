"""One oversize record costs only itself."""

import pytest

from tests.support import book, through

MIB = 1 << 20
THREE = book("b1") + book("b2", "245 00$aSWELL") + book("b3")
FORMATS = ["marc", "marcxml", "mrk", "json", "pica", "pica-normalized", "pica-binary", "pica-json"]


@pytest.mark.parametrize("name", FORMATS)
def test_its_neighbours_are_read_and_its_start_is_kept(name):
    data = through(THREE, name).output.replace(b"SWELL", b"x" * 26 * MIB)
    done = through(data, source=name)
    assert (done.output, "only its first 16 MiB" in done.cause) == (book("b1") + book("b3"), True)
    assert 16 * MIB < len(done.rejections[0][-1]) < 22 * MIB


def test_places_after_it_are_true():
    swollen = book("b2", "245 00$aSWELL").replace(b"SWELL", b"x" * 26 * MIB)
    done = through(book("b1") + swollen + book("b3")[:-9])
    assert f"byte {len(book('b1') + swollen)}" in done.rejections[1]
