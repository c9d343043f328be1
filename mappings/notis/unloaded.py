"""NOTIS's own conventions inside a MARC record: its statuses, levels and provisional tags."""

from ..changes import Journal, Place
from ..marc21.record import Record
from ..site import Site
from ..tables import table
from .labels import labels_for
from .values import read_status, recoded

PROVISIONAL_LEVEL = "9"


def retag_provisional(record: Record, journal: Journal) -> list[tuple[str, int]]:
    """Give a provisional record's fields their tags. Returns each old tag and new occurrence."""
    tags, retagged = table("notis/labels")["provisional"], []
    for index, old in enumerate(record.tags):
        if old in tags:
            occurrence = record.tags[:index].count(tags[old])
            if journal.offer(
                "notis.provisional-tag", Place(old, "", "Tag", occurrence), old, tags[old]
            ):
                record.retag(index, tags[old])
                retagged.append((old, occurrence))
    return retagged


def convert_unloaded(record: Record, site: Site, journal: Journal) -> None:
    """Bring a record that was unloaded from NOTIS as ISO 2709 into line with MARC 21."""
    leader, kind = record.leader, record.kind
    status = read_status(leader[5], record.has("005"), journal)
    level = recoded(labels_for(kind, site)["E/L"], leader[17], journal)
    record.leader = leader[:5] + status + leader[6:17] + level + leader[18:]
    if leader[17] == PROVISIONAL_LEVEL and kind not in ("authority", "holdings"):
        retag_provisional(record, journal)
