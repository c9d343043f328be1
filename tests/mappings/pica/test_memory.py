"""Remembered results stay within bounds."""

from marcferry.mappings.pica.memory import make_room_for, remembered


def test_results_are_forgotten_once_long_fields_have_filled_the_room():
    asked = []
    step = remembered(asked.append)
    step("001X")
    make_room_for(["short"] * 500_000)
    step("001X")
    assert asked == ["001X"]
    make_room_for(["long" * 1_000_000])
    step("001X")
    assert asked == ["001X", "001X"]
