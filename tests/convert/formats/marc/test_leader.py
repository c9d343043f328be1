"""A stray byte in a position of the Leader whose value is known."""

import pytest

from support import BOOK, book, put, through

SOUND = book("b1") + book("b2")


def damaged(form, position, byte):
    data = SOUND if form == "marc" else through(SOUND, form).output
    return put(data, data.index(b"nam") - 5 + position, byte)


@pytest.mark.parametrize("form", ["marc", "marcxml", "mrk", "json", "aleph"])
@pytest.mark.parametrize("position", [10, 11, 14, 20, 21, 22, 23])
def test_a_byte_that_is_not_ascii(form, position):
    outcome = through(damaged(form, position, b"\xe9"))
    assert [record[0] for record in outcome.records] == [BOOK, BOOK]
    assert [row[0] for row in outcome.rows("file.leader-byte")] == [str(position)]


@pytest.mark.parametrize("form", ["marc", "marcxml", "mrk"])
@pytest.mark.parametrize("byte", [b"\x00", b"\x02", b"\x1e"])
def test_a_control_character(form, byte):
    outcome = through(damaged(form, 22, byte))
    assert outcome.output == SOUND
    assert {"file.leader-byte", "leader.structure"} & set(outcome.rules)


def test_a_stray_byte_in_a_code_is_not_guessed_at():
    assert "not ASCII" in through(damaged("marc", 6, b"\xe9")).cause
