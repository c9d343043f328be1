"""MARC 21 records as a CBS title with its copies."""

from collections.abc import Sequence

from ..changes import Journal, Place
from ..marc21.entry import Entry
from ..marc21.kinds import family_of
from ..marc21.record import CONTROL_TAGS, DELIMITER, Field, Record
from ..marc21.replay import log_order
from ..site import Site
from .header import Header, header_order, read_header, write_header
from .kept import NO_COPY, Kept
from .pica import PicaField, PicaRecord
from .slots import by_slot, slot_of
from .variable import CARRIER, PERSONAL_NAMES, PICA_TAGS, carry, write_subfields

_MOST_COPIES = 999  # an occurrence has three digits


def joins_title(title: Sequence[Entry], record: Record) -> bool:
    """Whether a record is a copy that belongs inside the title made of the records before it."""
    if record.kind != "holdings" or len(title) > _MOST_COPIES:
        return False
    first, link = title[0].record, record.first("004")
    is_linked = bool(link) and link.isprintable() and link == first.first("001")
    return is_linked and family_of(first.kind) == "bibliographic"


def from_marc(entries: Sequence[Entry], site: Site) -> PicaRecord:
    """One title from a record and any copies of it. Each journal learns what will not come back."""
    pica: PicaRecord = []
    copy = 0
    for entry in entries:
        record = entry.record
        level = _Level(record, site, entry.journal)
        if record.kind != "holdings":
            pica += level.fields("0", "")
            continue
        link = level.take_link()
        if link and not pica:
            pica.append(("003@", "", f"{DELIMITER}0{link}"))
        local = level.take_local()
        copy = 1 if local else copy + 1
        occurrence = level.kept.occurrence or f"{copy:02}"
        pica += local
        if occurrence == NO_COPY and not (level.data or record.has("001")):
            continue
        occurrence = occurrence.replace(NO_COPY, "01")
        pica += level.fields("2", occurrence)
        copy = int(occurrence)
    return pica


class _Level:
    """One record, while it becomes the fields of a title or a copy."""

    def __init__(self, record: Record, site: Site, journal: Journal) -> None:
        self.record, self.site, self.journal = record, site, journal
        self.kept = Kept()
        fields = record.fields()
        self.controls = [found for found in fields if found[0] in CONTROL_TAGS]
        self.in_order = self.controls == fields[: len(self.controls)]
        self.data = [found for found in fields if found[0] not in CONTROL_TAGS]
        if record.has(site.local_field):
            self._take_kept()

    def _take_kept(self) -> None:
        ordinary, occurrence = [], -1
        for tag, text in self.data:
            occurrence += tag == self.site.local_field
            if tag != self.site.local_field or not self.kept.take(text, occurrence):
                ordinary.append((tag, text))
        self.data = ordinary

    def take_link(self) -> str:
        link = self.record.first("004")
        if not link or not link.isprintable():
            return ""
        self.controls.remove(("004", link))
        return link

    def take_local(self) -> list[PicaField]:
        local = []
        for wanted in self.kept.local_tags:
            found = next((found for found in self.data if found[0] == wanted), None)
            if (
                found
                and wanted in PICA_TAGS
                and (data := write_subfields(found[1], False, self.site))
            ):
                self.data.remove(found)
                local.append(("1" + PICA_TAGS[wanted], "", data))
        for pica, index in self.kept.placed:
            if pica[0][0] == "1":
                local.insert(index, pica)
        return local

    def fields(self, digit: str, occurrence: str) -> list[PicaField]:
        record, site = self.record, self.site
        header, inexpressible = write_header(
            record.leader, self.controls, site.cbs_library, self.journal
        )
        if self.kept.header:
            header = self._with_kept(header)
        names = PERSONAL_NAMES[family_of(record.kind)]
        variable = []
        for tag, text in self.data:
            data = write_subfields(text, tag in names, site) if tag in PICA_TAGS else None
            if data:
                variable.append((digit + PICA_TAGS[tag], occurrence, data))
            else:
                variable.append((digit + CARRIER, occurrence, self._carry((tag, text))))
        for (tag, own_occurrence, data), index in self.kept.placed:
            if tag[0] != "1" or digit == "0":
                variable.insert(index, (tag, occurrence or own_occurrence, data))
        variable += [(digit + CARRIER, occurrence, self._carry(found)) for found in inexpressible]
        tags = [tag for tag, _ in self.controls]
        if not self.in_order or tags != sorted(tags) or record.kind == "holdings":
            log_order(record, _order_on_return, "cbs.field-order", self.journal)
        return [(digit + tag, occurrence, data) for tag, data in header] + variable

    def _carry(self, found: Field) -> str:
        self.journal.offer("cbs.carried", Place(found[0], "", "Field"), found[1])
        return carry(*found)

    def _with_kept(self, header: Header) -> Header:
        """Use the kept header fields wherever they still say what the record says."""
        kind = self.record.kind
        meaning = read_header(header, kind, Journal())
        stale = set()
        for slot, fields in by_slot(
            (tag[1:], data) for (tag, _, data), _ in self.kept.header
        ).items():
            candidate = [found for found in header if slot_of(found[0]) != slot] + fields
            candidate.sort(key=header_order)
            if read_header(candidate, kind, Journal()) == meaning:
                header = candidate
            else:
                stale.add(slot)
        texts = self.record.texts(self.site.local_field)
        for (tag, _, _), occurrence in reversed(self.kept.header):
            if slot_of(tag[1:]) in stale:
                place = Place(self.site.local_field, "", "Field", occurrence)
                why = (
                    "The record has changed since this PICA+ field was kept, so it is written anew."
                )
                self.journal.offer("cbs.kept", place, texts[occurrence], "", why)
        return header


def _order_on_return(tags: list[str]) -> list[str]:
    controls = sorted(tag for tag in tags if tag in CONTROL_TAGS)
    return controls + [tag for tag in tags if tag not in CONTROL_TAGS]
