"""Counting, by PICA+ tag and subfield, what was mapped, what only waits, and what is unknown."""

import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache, partial

from .crosswalk import Crosswalk, Fate
from .record import PicaRecord

Use = tuple[str, str, str, Fate]  # the profile, a tag, a code or nothing for the field, its fate

_HEAD_OR_CODE = re.compile("\x1f(\x1e[^\x1f]*|.)")
_BEST_FIRST: tuple[Fate, ...] = ("mapped", "kept", "unknown")


class Usage:
    """What becomes of any field with one tag and one run of subfield codes."""

    __slots__ = ("fate", "unknown_codes", "uses")

    def __init__(
        self, profile: str, fate_of: Callable[[str, str], Fate], shape: str, held_back: bool
    ) -> None:
        head, _, codes = shape.partition(" ")
        fates = [(code, fate_of(head, code)) for code in codes]
        if held_back:
            fates = [(code, "kept" if fate == "mapped" else fate) for code, fate in fates]
        self.fate: Fate = min((fate for _, fate in fates), key=_BEST_FIRST.index, default="kept")
        self.unknown_codes = {code for code, fate in fates if fate == "unknown"}
        self.uses: list[Use] = [(profile, head[:4], "", self.fate)]
        self.uses += [(profile, head[:4], code, fate) for code, fate in fates]


@lru_cache(maxsize=32)
def _usages(profile: str, fate_of: Callable[[str, str], Fate]) -> Callable[[str, bool], Usage]:
    return lru_cache(maxsize=4096)(partial(Usage, profile, fate_of))


def usage_of(pica: PicaRecord, crosswalk: Crosswalk, held_back: set[str]) -> list[Usage]:
    """For each field. Those `held_back` did not reach MARC, whatever the tables say."""
    outline = "".join(_HEAD_OR_CODE.findall("\x1f\x1e".join(["", *pica])))
    shapes = outline.split("\x1e")[1:]  # such as "028A da"
    usage = _usages(crosswalk.name, crosswalk.fate)
    return list(map(usage, shapes, map(held_back.__contains__, pica)))


def table_of(uses: Counter[Use]) -> list[dict[str, str | int]]:
    """A row for each tag, whose `subfield` is empty, and one for each of its subfields."""
    return [
        {"profile": profile, "tag": tag, "subfield": code}
        | {fate: uses[profile, tag, code, fate] for fate in _BEST_FIRST}
        for profile, tag, code in sorted({use[:3] for use in uses})
    ]
