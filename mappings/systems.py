"""The legacy systems, each with its way to MARC 21 and back. A new one is registered here."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from .changes import Journal
from .marc21.entry import Entry
from .marc21.record import Record
from .site import Site


class System(NamedTuple):
    """Each system has a record type of its own, which its formats read and write."""

    id_of: Callable[[Any], str]
    to_marc: Callable[[Any, Site, Journal], list[Entry]]
    from_marc: Callable[[Sequence[Entry], Site], Any]
    # Whether a MARC record joins those before it in one record of this system.
    joins: Callable[[Sequence[Entry], Record], bool] | None = None
    # Conversions that a MARC record needs before the rules, because of where it came from.
    prepare: Callable[[Record, Site, Journal], None] | None = None


def _marc() -> System:
    return System(
        lambda record: record.id,
        lambda record, _, journal: [Entry(record, journal)],
        lambda entries, _: entries[0].record,
    )


def _notis_marc() -> System:
    from .notis.unloaded import convert_unloaded

    return _marc()._replace(prepare=convert_unloaded)


def _notis() -> System:
    from .notis.from_marc import from_marc
    from .notis.to_marc import to_marc

    return System(
        lambda notis: notis.number,
        to_marc,
        lambda entries, site: from_marc(entries[0].record, site, entries[0].journal),
    )


def _pica() -> System:
    from .cbs.from_marc import from_marc, joins_title
    from .cbs.pica import ppn_of
    from .cbs.profiles import to_marc_by_profile

    return System(ppn_of, to_marc_by_profile, from_marc, joins_title)


_SYSTEMS = {"marc": _marc, "notis-marc": _notis_marc, "notis": _notis, "pica": _pica}


@cache
def system_named(name: str) -> System:
    """A system is loaded when it is first needed, so that a run pays only for its own."""
    return _SYSTEMS[name]()
