"""A link expanded from the other record, in the form of the German National Library's dumps."""

from ...site import Site
from ..agencies import DNB, K10PLUS
from ..linked import Find, creator_of, expanded, heading_of, is_authority, number_in, pairs_in
from ..record import PicaRecord, value_of
from ..subfields import Pairs, first, pairs_of, values
from .crosswalk import bare
from .links import gnd_number_back

_DATES = {"a": "E", "b": "G", "c": "C", "d": "D"}


def with_links_filled(pica: PicaRecord, site: Site) -> PicaRecord:
    if (look_up := site.look_up) is None:
        return pica
    numbering = K10PLUS if value_of(pica, "002@", "0")[2:3] == "v" else DNB

    def find(number: str) -> PicaRecord | None:
        return look_up(numbering, number)

    return [
        expanded(field, find, _copy_of, bare)
        if "\x1f9" in field and "\x1f7" not in field
        else field
        for field in pica
    ]


def _copy_of(tag: str, other: PicaRecord, find: Find) -> Pairs:
    kind, name = heading_of(other)
    if not is_authority(other) or (tag[3] == "R" and tag[:3] != kind[:3]):
        return []
    copy = [
        ("7", value_of(other, "002@", "0")),
        *(("V", code) for code in values(pairs_in(other, "004B"), "a")),
        *gnd_number_back(first(pairs_in(other, "007K"), "0")),
    ]
    if kind == "028A":
        copy += [(_DATES[code], year) for code, year in pairs_in(other, "060R") if code in _DATES]
    if kind != "022A":
        return copy + name
    title = [("t" if code == "a" else code, value) for code, value in name]
    return _creator(creator_of(other), find) + copy + title


def _creator(relation: str, find: Find) -> Pairs:
    if (other := find(number_in(relation))) and heading_of(other)[0] != "022A":
        return _copy_of(relation[:4], other, find)
    own = [pair for pair in pairs_of(relation) if pair[0] not in "945vZXY"]
    return own if first(own, "7") else []
