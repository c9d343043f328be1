"""The legacy systems, each with its way to MARC 21 and back. A new one is registered here."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from .cbs.from_marc import MOST_COPIES, is_copy_of
from .cbs.from_marc import from_marc as cbs_from_marc
from .cbs.pica import PicaRecord, ppn_of
from .cbs.profiles import profile_of
from .changes import Journal
from .errors import RecordError
from .marc21.entry import Entry
from .marc21.record import Record
from .notis.from_marc import from_marc as notis_from_marc
from .notis.to_marc import to_marc as notis_to_marc
from .notis.unloaded import convert_unloaded
from .site import Site


class ForeignProfile(RecordError):
    """A sound PICA+ record from a database whose tags have no mapping."""


class System(NamedTuple):
    """Each system has a record type of its own, which its formats read and write."""

    id_of: Callable[[Any], str]
    to_marc: Callable[[Any, Site, Journal], list[Entry]]
    from_marc: Callable[[Sequence[Entry], Site], Any]
    # Whether a MARC record joins those before it in one record of this system.
    joins: Callable[[Sequence[Entry], Record], bool] | None = None
    # Conversions that a MARC record needs before the rules, because of where it came from.
    prepare: Callable[[Record, Site, Journal], None] | None = None


def _as_it_is(record: Record, _: Site, journal: Journal) -> list[Entry]:
    return [Entry(record, journal)]


def _pica_to_marc(pica: PicaRecord, site: Site, journal: Journal) -> list[Entry]:
    profile = profile_of(pica)
    if profile.to_marc is None:
        raise ForeignProfile(
            f"this is PICA+ from {profile.name}, not CBS MARC 21, and its tags mean other things. "
            "It can be written as PICA+ again (--to pica, pica-xml, ...), explained and compared, "
            "but not made MARC"
        )
    return profile.to_marc(pica, site, journal)


def _joins_title(title: Sequence[Entry], record: Record) -> bool:
    return len(title) <= MOST_COPIES and is_copy_of(title[0].record, record)


_MARC = System(lambda record: record.id, _as_it_is, lambda entries, _: entries[0].record)

SYSTEMS = {
    "marc": _MARC,
    "notis-marc": _MARC._replace(prepare=convert_unloaded),
    "notis": System(
        lambda notis: notis.number,
        notis_to_marc,
        lambda entries, site: notis_from_marc(entries[0].record, site, entries[0].journal),
    ),
    "pica": System(ppn_of, _pica_to_marc, cbs_from_marc, _joins_title),
}
