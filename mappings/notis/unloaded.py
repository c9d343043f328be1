"""NOTIS's own conventions inside a MARC record: its statuses, levels and provisional tags."""

from ..changes import Journal, Place
from ..marc21.layout import FILL, layout_008, leader_layout
from ..marc21.record import Record
from ..site import Site
from ..tables import table
from .labels import labels_for
from .values import read_status, recoded

PROVISIONAL_LEVEL = "9"
_TITLE_TAGS = ("245", "924")  # the second in a provisional record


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


def _mark_holdings(record: Record, journal: Journal) -> None:
    """Holdings may have RT ?, and then only their fields tell what they are."""
    leader = record.leader
    if leader[6] not in ("?", FILL) or any(map(record.has, _TITLE_TAGS)):
        return
    has_own_008 = len(record.first("008")) == layout_008("holdings").length
    if has_own_008 or record.has("004") or record.has("852"):
        element = leader_layout("holdings").at(6)
        why = "The Leader has no fill character, and the fields show that these are holdings."
        if journal.offer("fill.leader", element.place(), leader[6], element.unstated, why):
            record.leader = element.put(leader, element.unstated)


def convert_unloaded(record: Record, site: Site, journal: Journal) -> None:
    """Bring a record that was unloaded from NOTIS as ISO 2709 into line with MARC 21."""
    _mark_holdings(record, journal)
    leader, kind = record.leader, record.kind
    status = read_status(leader[5], record.has("005"), journal)
    level = recoded(labels_for(kind, site)["E/L"], leader[17], journal)
    record.leader = leader[:5] + status + leader[6:17] + level + leader[18:]
    if leader[17] == PROVISIONAL_LEVEL and kind not in ("authority", "holdings"):
        retag_provisional(record, journal)
