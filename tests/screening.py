"""Holding a screened run equal to an unscreened one."""

import numpy as np

from marcferry.mappings.marc21.scan import PADDING, Scan

from support import through


def scan_with_gaps(records, gap):
    """A scan in whose bytes `gap` stands before and after every field, as a directory might."""
    tight = Scan.of(records)
    fields = [field for record in records for field in record.data]
    data = gap + b"".join(field + b"\x1e" + gap for field in fields) + bytes(PADDING)
    shift = len(gap) * np.arange(1, len(fields) + 1)
    return Scan(
        data, tight.leaders, tight.counts, tight.tag_bytes, tight.start + shift, tight.end + shift
    )


def same_with_and_without_the_screen(data, **options):
    screened, plain = (through(data, screened=flag, **options) for flag in (True, False))
    assert (screened.changes, screened.output) == (plain.changes, plain.output)
    return screened
