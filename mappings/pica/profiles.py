"""Telling which database a PICA+ record comes from, since its tags mean nothing without that."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..catalogue import rules
from ..changes import Journal
from ..errors import ForeignProfile
from ..marc21.conversion import Conversion
from ..marc21.entry import Entry
from ..site import Site
from .cbs.to_marc import FromCbs
from .record import PicaRecord, first_field, tags_of, value_of


class Profile(NamedTuple):
    """A use of PICA+. Giving one a `conversion` is all it takes to convert its records."""

    name: str
    recognizes: Callable[[PicaRecord], bool]
    conversion: Callable[[PicaRecord, Site, Journal], Conversion] | None = None


def _is_cbs(pica: PicaRecord) -> bool:
    if first_field(pica, "002L") or first_field(pica, "202L"):
        return True
    tags = tags_of(pica)
    return "002@" not in tags and ("014A" in tags or "214X" in tags)


def _is_gnd(pica: PicaRecord) -> bool:
    return value_of(pica, "002@", "0").startswith("T")


def _is_zdb(pica: PicaRecord) -> bool:
    tags = tags_of(pica)
    return "006Z" in tags and "007G" not in tags


def _is_k10plus(pica: PicaRecord) -> bool:
    return not tags_of(pica).isdisjoint(("003S", "007G", "017L"))


CBS_MARC_21 = Profile("CBS MARC 21", _is_cbs, FromCbs)
PROFILES = (
    CBS_MARC_21,
    Profile("GND", _is_gnd),
    Profile("ZDB", _is_zdb),
    Profile("K10plus", _is_k10plus),
)
UNKNOWN = Profile("an unknown profile", lambda _: True)


def profile_of(record: PicaRecord) -> Profile:
    for profile in PROFILES:
        if profile.recognizes(record):
            return profile
    return UNKNOWN


def conversion_of(pica: PicaRecord, site: Site, journal: Journal) -> Conversion:
    profile = profile_of(pica)
    if profile.conversion is None:
        raise ForeignProfile(
            f"this is PICA+ from {profile.name}, not CBS MARC 21, and its tags mean other things. "
            "It can be written as PICA+ again (--to pica, pica-xml, ...), explained and compared, "
            "but not made MARC"
        )
    return profile.conversion(pica, site, journal)


def must_rewrite(pica: PicaRecord, entries: Sequence[Entry], site: Site) -> bool:
    """Whether more was done to a record than its mapping. An accepted proposal is more."""
    return any(
        change.status == "applied"
        and (change.stage != "read" or rules()[change.rule].default == "proposed")
        for entry in entries
        for change in entry.journal.changes
    )
