"""An 880 and the field that it repeats in another script name each other in $6."""

import re

import numpy as np

from ...changes import Journal
from ...marc21.definitions import is_local
from ...marc21.record import Record, subfield
from ...marc21.scan import Mask, Scan
from ..check import Check
from .reading import columns, number_in, plain, report

_RULE = "field.unpaired"
_LINKAGE = re.compile("([0-9]{3})-([0-9]{1,6})")


def _pair(record: Record, journal: Journal) -> None:
    ends: dict[int, tuple[bool, str, int]] = {}  # whether it is the 880, the other's tag, a number
    for index in [at for at, data in enumerate(record.data) if b"\x1f6" in data]:
        tag = record.tag(index)
        link = _LINKAGE.match(subfield(plain(record, index), "6"))
        if link and (tag == "880") != (link[1] == "880") and tag.isdigit():
            ends[index] = tag == "880", link[1] if tag == "880" else tag, int(link[2])
    for index in record.indexes("880"):
        if index not in ends:
            why = "An 880 needs a $6 that names its partner, such as 245-01."
            report(record, journal, _RULE, index, "Subfield $6", why)
    present = set(ends.values())
    for index, (is_880, tag, number) in ends.items():
        if number and (not is_880, tag, number) not in present and not is_local(tag):
            partner, link_back = (tag, "880") if is_880 else ("880", tag)
            why = f"No {partner} links back to this field with $6 {link_back}-{number:02}."
            report(record, journal, _RULE, index, "Subfield $6", why)


def _suspects(scan: Scan) -> Mask:
    known = columns(scan)
    if not len(known.linked):
        return scan.records_with(scan.tag == 880)
    own, linkage = scan.tag[known.linked], known.linkage
    named, number, is_880 = number_in(linkage[:, :3]), number_in(linkage[:, 4:6]), own == 880
    usual = (named >= 0) & (linkage[:, 3] == ord("-")) & (number >= 0)
    usual &= (number_in(linkage[:, 6:]) < 0) & (is_880 != (named == 880)) & (own < 1000)

    unusual = scan.tag == 880
    unusual[known.linked] = ~usual
    suspects = scan.records_with(unusual)
    pairs = (scan.record[known.linked] * 1000 + np.where(is_880, named, own)) * 100 + number
    paired = usual & (number > 0)
    alone = set(pairs[paired & is_880].tolist()) ^ set(pairs[paired & ~is_880].tolist())
    suspects[[pair // 100_000 for pair in alone]] = True
    return suspects


CHECK = Check((_RULE,), _pair, _suspects)
