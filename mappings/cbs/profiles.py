"""Telling which database a PICA+ record comes from, since its tags mean nothing without that."""

from collections.abc import Callable
from typing import NamedTuple

from ..changes import Journal
from ..errors import ForeignProfile
from ..marc21.entry import Entry
from ..site import Site
from .pica import PicaRecord, value_of
from .to_marc import to_marc


class Profile(NamedTuple):
    """A use of PICA+. Giving one a `to_marc` is all it takes to convert its records."""

    name: str
    recognizes: Callable[[PicaRecord, set[str]], bool]
    to_marc: Callable[[PicaRecord, Site, Journal], list[Entry]] | None = None


def _is_cbs(_: PicaRecord, tags: set[str]) -> bool:
    has_leader = "002L" in tags or "202L" in tags
    return has_leader or ("002@" not in tags and ("014A" in tags or "214X" in tags))


def _is_gnd(record: PicaRecord, _: set[str]) -> bool:
    return value_of(record, "002@", "0").startswith("T")


def _is_zdb(_: PicaRecord, tags: set[str]) -> bool:
    return "006Z" in tags and "007G" not in tags


def _is_k10plus(_: PicaRecord, tags: set[str]) -> bool:
    return not tags.isdisjoint(("003S", "007G", "017L"))


PROFILES = (
    Profile("CBS MARC 21", _is_cbs, to_marc),
    Profile("GND", _is_gnd),
    Profile("ZDB", _is_zdb),
    Profile("K10plus", _is_k10plus),
)
UNKNOWN = Profile("an unknown profile", lambda record, tags: True)


def profile_of(record: PicaRecord) -> Profile:
    tags = {field[0] for field in record}
    return next((profile for profile in PROFILES if profile.recognizes(record, tags)), UNKNOWN)


def to_marc_by_profile(pica: PicaRecord, site: Site, journal: Journal) -> list[Entry]:
    profile = profile_of(pica)
    if profile.to_marc is None:
        raise ForeignProfile(
            f"this is PICA+ from {profile.name}, not CBS MARC 21, and its tags mean other things. "
            "It can be written as PICA+ again (--to pica, pica-xml, ...), explained and compared, "
            "but not made MARC"
        )
    return profile.to_marc(pica, site, journal)
