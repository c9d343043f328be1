"""Choosing the dialect in which a title is read or written."""

from collections.abc import Sequence
from functools import lru_cache

from ...changes import WHOLE_RECORD, Journal
from ...marc21.conversion import Conversion
from ...marc21.entry import Entry
from ...site import DIALECT_NAMES, Site
from ..crosswalk import Crosswalk
from ..local_field import mark_of
from ..record import PicaRecord
from .dialects import AGENCIES, crosswalk_of, dialect_of
from .expansion import filler
from .whole import FromK10plus
from .whole import from_marc as title_from_marc


@lru_cache(maxsize=16)
def _crosswalk(dialect: str, site: Site) -> Crosswalk:
    return crosswalk_of(dialect, filler(site.look_up, AGENCIES[dialect]) if site.look_up else None)


def _stated_dialect(site: Site) -> str:
    """The site's word overrules the record's looks, since a hebis title can pass for any."""
    is_overruled = site.pica_profile == "k10plus" and site.pica_profile_overrules
    return site.k10plus_dialect or ("k10plus" if is_overruled else "")


def to_marc(pica: PicaRecord, site: Site, journal: Journal) -> Conversion:
    likely = dialect_of(pica)
    dialect = _stated_dialect(site) or likely or "k10plus"
    if not site.k10plus_dialect and likely not in ("", dialect):
        journal.offer("pica.dialect", WHOLE_RECORD, likely)
    return FromK10plus(_crosswalk(dialect, site), AGENCIES[dialect], pica, site, journal)


def from_marc(entries: Sequence[Entry], site: Site) -> PicaRecord:
    texts = (text for entry in entries for text in entry.record.texts(site.local_field))
    named = (name for text in texts for name in DIALECT_NAMES if text.startswith(mark_of(name)))
    dialect = next(named, site.k10plus_dialect or "k10plus")
    return title_from_marc(_crosswalk(dialect, site), AGENCIES[dialect], entries, site)
