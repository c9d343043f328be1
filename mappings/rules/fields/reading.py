"""How the checks read a record and their screens a scan, side by side so that they agree."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...changes import Journal, Place
from ...kinds import FAMILIES, family_of
from ...marc21.definitions import Definition, definition, is_local
from ...marc21.record import Record, subfield
from ...marc21.scan import ODD_TAG, Column, Mask, Scan, byte_table

WHOLE_FIELD = "Whole field"
INDICATORS = ("First indicator", "Second indicator")
OTHER_FORMAT = ""  # classification and community information, whose fields we do not know

_FORMATS = (*FAMILIES, OTHER_FORMAT)
_OTHER_TYPES = "qw"
_TAGS = ODD_TAG + 1
_NUMERIC = re.compile("[0-9]{3}")


def is_numeric(tag: str) -> bool:
    return bool(_NUMERIC.fullmatch(tag))


def format_of(record: Record) -> str:
    return OTHER_FORMAT if record.leader[6] in _OTHER_TYPES else family_of(record.kind)


def standard(family: str, tag: str) -> Definition | None:
    return definition(family, tag) if family and not is_local(tag) else None


def plain(record: Record, index: int) -> str:
    """A field with its ASCII just where the screen sees it, which decoding MARC-8 may not leave."""
    return record.data[index].decode("utf-8", "replace")


def governing_tag(tag: str, text: str) -> str:
    """An 880 follows the rules of the tag in its $6."""
    if tag == "880" and is_numeric(linked := subfield(text, "6")[:3]):
        return linked
    return tag


def report(
    record: Record, journal: Journal, rule: str, index: int, element: str, why: str = ""
) -> None:
    place = Place(record.tag(index), "", element, record.occurrence(index))
    journal.offer(rule, place, record.text(index), why=why)


class Columns(NamedTuple):
    """What several screens ask of a scan.

    A slot is one number for a format and a tag, whose lowest byte is left free for a character.
    """

    format: Column  # of each record
    slot: Column  # of each field
    governing_slot: Column
    linked: Column  # the fields that have a $6
    linkage: Column  # the first seven bytes of it

    def is_format(self, family: str) -> Mask:
        return np.equal(self.format, _FORMATS.index(family))


@lru_cache(maxsize=1)
def columns(scan: Scan) -> Columns:
    is_other = byte_table(_OTHER_TYPES).take(scan.leaders[:, 6])
    formats = np.where(is_other, _FORMATS.index(OTHER_FORMAT), scan.family).astype(np.int64)
    slot = np.repeat(formats * _TAGS, scan.counts)
    slot += scan.tag
    slot <<= 8

    sixes = np.flatnonzero(scan.code == ord("6"))
    linked, linkage = scan.field[sixes], scan.window(scan.delimiter[sixes] + 2, 7)
    if not len(linked):
        return Columns(formats, slot, slot, linked, linkage)
    is_first = np.append(True, linked[1:] != linked[:-1])
    linked, linkage = linked[is_first], linkage[is_first]
    named = number_in(linkage[:, :3])
    follows = (scan.tag[linked] == 880) & (named >= 0)
    governing = slot.copy()
    governing[linked[follows]] += (named[follows] - 880) << 8
    return Columns(formats, slot, governing, linked, linkage)


def number_in(rows: Column) -> Column:
    """Each row of bytes as a number; -1 unless it is all digits."""
    digits = rows - np.uint8(ord("0"))
    return np.where((digits < 10).all(axis=1), digits @ 10 ** np.arange(rows.shape[1])[::-1], -1)


def repeats(owners: Column, values: Column, kinds: int) -> Column:
    """The owners, records or fields, that have a value twice. The values are less than `kinds`."""
    keys = np.sort(owners * np.int64(kinds) + values)
    return np.compress(keys[1:] == keys[:-1], keys[1:]) // kinds


class Verdicts:
    """A rule's own judgement of a format, a tag and a character, made for whole columns.

    The judge answers with a truth value or a small number, and is asked once for each combination.
    """

    def __init__(self, judge: Callable[[str, str, str], int]) -> None:
        self._judge = judge
        self._known = np.zeros(len(_FORMATS) * _TAGS << 8, np.uint8)  # each verdict plus one

    def __call__(self, slots: Column, characters: Column | None = None) -> Column:
        keys = slots if characters is None else slots | characters
        known = self._known.take(keys)
        if not known.min(initial=1):
            for key in set(keys[known == 0].tolist()):
                family, number = divmod(key >> 8, _TAGS)
                tag = "???" if number == ODD_TAG else f"{number:03}"
                self._known[key] = self._judge(_FORMATS[family], tag, chr(key & 255)) + 1
            known = self._known.take(keys)
        return np.subtract(known, 1)
