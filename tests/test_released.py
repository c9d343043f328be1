"""A program written against a release keeps working."""

from pathlib import Path

import interface


def test_all_that_was_offered_is_still_offered_in_its_place():
    released = Path(__file__).with_name("released.txt").read_text("utf-8").splitlines()
    assert len(released) > 400
    assert sorted(set(released) - set(interface.facts())) == []
