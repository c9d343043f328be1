"""Holding a screened run equal to an unscreened one."""

from support import through


def same_with_and_without_the_screen(data, **options):
    screened, plain = (through(data, screened=flag, **options) for flag in (True, False))
    assert (screened.changes, screened.output) == (plain.changes, plain.output)
    return screened
