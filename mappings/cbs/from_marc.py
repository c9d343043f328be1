"""MARC 21 records as a CBS title with its copies."""

from collections.abc import Sequence

from ..changes import Journal, Place
from ..marc21.entry import Entry
from ..marc21.kinds import family_of
from ..marc21.record import CONTROL_TAGS, DELIMITER, Field, Record
from ..marc21.replay import log_order
from ..site import Site
from .header import Header, header_of, header_order, read_header, write_header
from .kept import NO_COPY, Kept
from .pica import PicaField, PicaRecord, field_of, parts_of
from .slots import by_slot, slot_of
from .variable import (
    CARRIER,
    PERSONAL_NAMES,
    PICA_OPENINGS,
    PICA_TAGS,
    carry,
    unalike,
    write_subfields,
)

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
            pica.append(f"003@ {DELIMITER}0{link}")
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
        self.data = fields[len(self.controls) :]
        tags = [tag for tag, _ in fields[: len(self.controls)]]
        self.in_order = CONTROL_TAGS.issuperset(tags) and tags == sorted(tags)
        if not self.in_order:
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
                local.append(field_of("1" + PICA_TAGS[wanted], "", data))
        for pica, index in self.kept.placed:
            if pica[0] == "1":
                local.insert(index, pica)
        return local

    def fields(self, digit: str, occurrence: str) -> list[PicaField]:
        record, site = self.record, self.site
        header, inexpressible = write_header(
            record.leader, self.controls, site.cbs_library, self.journal
        )
        if self.kept.header:
            header = self._with_kept(header)
        variable = self._variable_fields(digit, occurrence)
        for found, index in self.kept.placed:
            tag, own_occurrence, data = parts_of(found)
            if tag[0] != "1" or digit == "0":
                variable.insert(index, field_of(tag, occurrence or own_occurrence, data))
        for control in inexpressible:
            variable.append(field_of(digit + CARRIER, occurrence, self._carry(control)))
        if not self.in_order or digit == "2":
            log_order(record, _order_on_return, "cbs.field-order", self.journal)
        joint = field_of("", occurrence, "")
        return [f"{digit}{tag}{joint}{data}" for tag, data in header] + variable

    def _variable_fields(self, digit: str, occurrence: str) -> list[PicaField]:
        names, joint = PERSONAL_NAMES[family_of(self.record.kind)], field_of("", occurrence, "")
        doubtful, variable = unalike([text for _, text in self.data], self.site), []
        for index, (tag, text) in enumerate(self.data):
            pica_tag, opening = PICA_TAGS.get(tag), PICA_OPENINGS.get(text[:3])
            if pica_tag and opening and tag not in names and index not in doubtful:
                variable.append(f"{digit}{pica_tag}{joint}{opening}{text[3:]}")
            elif pica_tag and (data := write_subfields(text, tag in names, self.site)):
                variable.append(f"{digit}{pica_tag}{joint}{data}")
            else:
                variable.append(f"{digit}{CARRIER}{joint}{self._carry((tag, text))}")
        return variable

    def _carry(self, found: Field) -> str:
        self.journal.offer("cbs.carried", Place(found[0], "", "Field"), found[1])
        return carry(*found)

    def _with_kept(self, header: Header) -> Header:
        """Use the kept header fields wherever they still say what the record says."""
        kind = self.record.kind
        meaning = read_header(header, kind, Journal())
        stale = set()
        for slot, fields in by_slot(header_of([found for found, _ in self.kept.header])).items():
            candidate = [found for found in header if slot_of(found[0]) != slot] + fields
            candidate.sort(key=header_order)
            if read_header(candidate, kind, Journal()) == meaning:
                header = candidate
            else:
                stale.add(slot)
        texts = self.record.texts(self.site.local_field)
        for found, occurrence in reversed(self.kept.header):
            if slot_of(found[1:4]) in stale:
                place = Place(self.site.local_field, "", "Field", occurrence)
                why = (
                    "The record has changed since this PICA+ field was kept, so it is written anew."
                )
                self.journal.offer("cbs.kept", place, texts[occurrence], "", why)
        return header


def _order_on_return(tags: list[str]) -> list[str]:
    controls = sorted(tag for tag in tags if tag in CONTROL_TAGS)
    return controls + [tag for tag in tags if tag not in CONTROL_TAGS]
