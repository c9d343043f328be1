"""The legacy systems, each with its way to MARC 21 and back. A new one is registered here."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from .changes import Journal
from .marc21.conversion import Conversion
from .marc21.entry import Entry
from .marc21.record import Record
from .site import Site


class System(NamedTuple):
    """Each system has a record type of its own, which its formats read and write."""

    id_of: Callable[[Any], str]
    conversion: Callable[[Any, Site, Journal], Conversion] | None  # MARC 21 itself needs none
    from_marc: Callable[[Sequence[Entry], Site], Any]
    # Whether a MARC record joins those before it in one record of this system.
    joins: Callable[[Sequence[Entry], Record], bool] | None = None
    # Conversions that a MARC record needs before the rules, because of where it came from.
    prepare: Callable[[Record, Site, Journal], None] | None = None
    # Whether a record that goes from this system to itself cannot be written as it was read.
    must_rewrite: Callable[[Any, Sequence[Entry], Site], bool] | None = None

    def to_marc(self, record: Any, site: Site, journal: Journal) -> list[Entry]:
        if self.conversion is None:
            return [Entry(record, journal)]
        return self.conversion(record, site, journal).run()


def _marc() -> System:
    return System(lambda record: record.id, None, lambda entries, _: entries[0].record)


def _notis_marc() -> System:
    from .notis.unloaded import convert_unloaded

    return _marc()._replace(prepare=convert_unloaded)


def _notis() -> System:
    from .notis.from_marc import from_marc
    from .notis.to_marc import FromNotis

    return System(
        lambda notis: notis.id,
        FromNotis,
        lambda entries, site: from_marc(entries[0].record, site, entries[0].journal),
    )


def _pica() -> System:
    from .pica.cbs.from_marc import joins_title
    from .pica.profiles import conversion_of, from_marc, must_rewrite
    from .pica.record import ppn_of

    return System(ppn_of, conversion_of, from_marc, joins_title, must_rewrite=must_rewrite)


_SYSTEMS = {"marc": _marc, "notis-marc": _notis_marc, "notis": _notis, "pica": _pica}


@cache
def system_named(name: str) -> System:
    """A system is loaded when it is first needed, so that a run pays only for its own."""
    return _SYSTEMS[name]()
