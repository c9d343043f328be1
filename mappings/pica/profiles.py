"""Telling which database a PICA+ record comes from, since its tags mean nothing without that."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from ..catalogue import rules
from ..changes import Journal
from ..errors import ForeignProfile, RecordError
from ..kinds import FAMILIES, family_of
from ..marc21.conversion import Conversion
from ..marc21.entry import Entry
from ..marc21.record import Record
from ..site import DIALECT_NAMES, Site
from ..tables import table
from . import agencies, linked
from .k10plus.dialects import dialect_of
from .local_field import mark_of
from .record import PicaRecord, first_field, has_field, ppn_of, value_of

_AUTHORITY_TYPE = re.compile("T[pnbfgsu]")


class Ways(NamedTuple):
    to_marc: Callable[[PicaRecord, Site, Journal], Conversion]
    from_marc: Callable[[Sequence[Entry], Site], PicaRecord]
    # For a profile that only derives its fixed fields: from what, by "008/00-05" and the like.
    origins: Mapping[str, str] | None = None


class Profile(NamedTuple):
    """A use of PICA+."""

    name: str  # as --profile has it
    title: str
    recognizes: Callable[[PicaRecord], bool]
    admits: Callable[[PicaRecord], bool]  # whether the user's word can make a record this
    families: tuple[str, ...]  # of the MARC records that it has a place for
    ways: Callable[[], Ways]  # loaded when first needed
    marks: tuple[str, ...] = ()  # the names by which a local field asks for it


def _type_of(pica: PicaRecord) -> str:
    return value_of(pica, "002@", "0")


def is_cbs(pica: PicaRecord) -> bool:
    if has_field(pica, "002L", "202L"):
        return True
    return not first_field(pica, "002@") and has_field(pica, "014A", "214X")


def _may_be_cbs(pica: PicaRecord) -> bool:
    return not _type_of(pica)


def _may_be_gnd(pica: PicaRecord) -> bool:
    return bool(_AUTHORITY_TYPE.match(_type_of(pica))) and not has_field(pica, "002L")


def _is_gnd(pica: PicaRecord) -> bool:
    return _may_be_gnd(pica) and value_of(pica, "007K", "a") == "gnd"


def _may_be_title(pica: PicaRecord) -> bool:
    return not _type_of(pica).startswith("T") and not is_cbs(pica)


def _is_title(pica: PicaRecord) -> bool:
    return _may_be_title(pica) and bool(dialect_of(pica))


@cache
def _cbs() -> Ways:
    from .cbs.from_marc import from_marc
    from .cbs.to_marc import FromCbs

    return Ways(FromCbs, from_marc)


@cache
def _gnd() -> Ways:
    from .crossing import Crossing, write_one
    from .gnd import CROSSWALK
    from .gnd.expansion import with_links_filled

    def to_marc(pica: PicaRecord, site: Site, journal: Journal) -> Record:
        return CROSSWALK.to_marc(with_links_filled(pica, site), site, journal)

    crosswalk = CROSSWALK._replace(to_marc=to_marc)

    def conversion(pica: PicaRecord, site: Site, journal: Journal) -> Conversion:
        journal.identify(ppn_of(pica))
        return Crossing(crosswalk, pica, site, journal)

    return Ways(
        conversion,
        lambda entries, site: write_one(crosswalk, entries[0], site),
        table("pica/gnd/origins"),
    )


@cache
def _k10plus() -> Ways:
    from .k10plus.ways import from_marc, to_marc

    return Ways(to_marc, from_marc, table("pica/k10plus/titles/origins"))


CBS = Profile("cbs", "CBS MARC 21", is_cbs, _may_be_cbs, FAMILIES, _cbs)
GND = Profile("gnd", "GND", _is_gnd, _may_be_gnd, ("authority",), _gnd, ("gnd",))
K10PLUS = Profile(
    "k10plus",
    "K10plus",
    _is_title,
    _may_be_title,
    ("bibliographic", "holdings"),
    _k10plus,
    DIALECT_NAMES,
)
PROFILES = {profile.name: profile for profile in (CBS, GND, K10PLUS)}


def profile_of(pica: PicaRecord, site: Site) -> Profile:
    """The profile that the site names, unless the record is plainly of another."""
    if site.pica_profile and PROFILES[site.pica_profile].admits(pica):
        return PROFILES[site.pica_profile]
    for profile in PROFILES.values():
        if profile.recognizes(pica):
            return profile
    if site.k10plus_dialect and K10PLUS.admits(pica):
        return K10PLUS
    fitting = next((profile for profile in PROFILES.values() if profile.admits(pica)), None)
    raise ForeignProfile(
        "it is PICA+ of no profile that marcferry recognizes, so its tags may mean anything. "
        + (
            f"If it follows the {fitting.title} format, say so with --profile {fitting.name}"
            if fitting
            else "It can be written as PICA+ again (--to pica) and compared, but not made MARC"
        )
    )


def numbering_of(pica: PicaRecord, site: Site) -> str:
    """Whose number a record's 003@ is."""
    if linked.is_authority(pica):
        if _type_of(pica)[2:3] == "v":  # K10plus's copy of the GND
            return agencies.K10PLUS
        return agencies.DNB if _is_gnd(pica) else linked.UNTOLD
    dialect = site.k10plus_dialect or dialect_of(pica)
    if dialect in ("dnb", "zdb"):
        return agencies.DNB
    return agencies.K10PLUS if dialect else linked.UNTOLD


def conversion_of(pica: PicaRecord, site: Site, journal: Journal) -> Conversion:
    return profile_of(pica, site).ways().to_marc(pica, site, journal)


def _profile_for(entries: Sequence[Entry], site: Site) -> Profile:
    """The profile that the site names, else the one that a local field names, else CBS."""
    family, asked = family_of(entries[0].record.kind), PROFILES.get(site.pica_profile)
    if asked and family in asked.families:
        return asked
    # A title that needs no local field has none, but its holdings records do.
    for text in (text for entry in entries for text in entry.record.texts(site.local_field)):
        for profile in PROFILES.values():
            if text.startswith(tuple(map(mark_of, profile.marks))) and family in profile.families:
                return profile
    if asked is None:
        return CBS
    others = (f"--profile {p.name}" for p in PROFILES.values() if family in p.families)
    raise RecordError(
        f"the {asked.title} format has no place for {family} records. "
        f"Convert it with {' or '.join(others)}"
    )


def from_marc(entries: Sequence[Entry], site: Site) -> PicaRecord:
    return _profile_for(entries, site).ways().from_marc(entries, site)


def must_rewrite(pica: PicaRecord, entries: Sequence[Entry], site: Site) -> bool:
    """Whether a PICA+ record cannot be written just as it was read.

    CBS stores the Leader and 008, so any cleanup changes it. The others only derive them, and
    stay as they are unless the library has asked for a change, or for another profile.
    """
    profile, asked = profile_of(pica, site), PROFILES.get(site.pica_profile)
    if asked and asked is not profile and family_of(entries[0].record.kind) in asked.families:
        return True
    return any(
        change.status == "applied"
        and (
            rules()[change.rule].default in ("proposed", "kept")
            or change.rule.startswith("edit.")
            or bool(change.typed)
            or (profile is CBS and change.stage != "read")
        )
        for entry in entries
        for change in entry.journal.changes
    )
