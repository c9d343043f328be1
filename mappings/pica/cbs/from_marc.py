"""MARC 21 records as a CBS title with its copies."""

from collections.abc import Sequence

from ...changes import Journal, Place
from ...kinds import family_of
from ...marc21.entry import Entry
from ...marc21.record import CONTROL_TAGS, DELIMITER, Field, Record
from ...marc21.replay import log_order
from ...site import Site
from ..levels import MOST_COPIES
from ..record import PicaField, PicaRecord, field_of, parts_of
from .header import Header, header_of, header_order, read_header, write_header
from .kept import NO_COPY, Kept
from .slots import by_slot, slot_of
from .variable import CARRIER, PICA_TAGS, carry, write_fields, write_subfields

_NOTHING_KEPT = Kept()


def joins_title(title: Sequence[Entry], record: Record) -> bool:
    """Whether a record is a copy that belongs inside the title made of the records before it."""
    if record.kind != "holdings" or len(title) > MOST_COPIES:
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
        if level.kind != "holdings":
            pica += level.fields("0", "")
            continue
        link = level.take_link()
        if link and not pica:
            pica.append(f"003@ {DELIMITER}0{link}")
        local = level.take_local()
        copy = 1 if local else copy + 1
        occurrence = level.kept.occurrence or f"{copy:02}"
        pica += local
        if occurrence == NO_COPY and not (level.tags or record.has("001")):
            continue
        occurrence = occurrence.replace(NO_COPY, "01")
        pica += level.fields("2", occurrence)
        copy = int(occurrence)
    return pica


class _Level:
    """One record, while it becomes the fields of a title or a copy."""

    def __init__(self, record: Record, site: Site, journal: Journal) -> None:
        self.record, self.site, self.journal = record, site, journal
        self.kept, self.kind = _NOTHING_KEPT, record.kind
        tags, texts = record.tags, record.all_texts()
        leading = list(filter(CONTROL_TAGS.__contains__, tags))
        self.in_order = tags[: len(leading)] == sorted(leading)
        if not self.in_order:
            order = sorted(range(len(tags)), key=lambda index: tags[index] not in CONTROL_TAGS)
            tags, texts = [tags[index] for index in order], [texts[index] for index in order]
        self.controls = list(zip(leading, texts, strict=False))
        self.tags, self.texts = tags[len(leading) :], texts[len(leading) :]  # of the data fields
        if record.has(site.local_field):
            self._take_kept()

    def _take_kept(self) -> None:
        self.kept = Kept()
        indexes = [index for index, tag in enumerate(self.tags) if tag == self.site.local_field]
        taken = [at for nth, at in enumerate(indexes) if self.kept.take(self.texts[at], nth)]
        for index in reversed(taken):
            del self.tags[index], self.texts[index]

    def take_link(self) -> str:
        link = self.record.first("004")
        if not link or not link.isprintable():
            return ""
        self.controls.remove(("004", link))
        return link

    def take_local(self) -> list[PicaField]:
        local = []
        for wanted in self.kept.local_tags:
            if wanted not in self.tags or wanted not in PICA_TAGS:
                continue
            index = self.tags.index(wanted)
            if data := write_subfields(self.texts[index], False, self.site):
                del self.tags[index], self.texts[index]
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
        tags, texts, family = self.tags, self.texts, family_of(self.kind)
        fields = write_fields(tags, texts, family, self.site, digit, occurrence)
        if "" not in fields:
            return fields
        return [
            found or field_of(digit + CARRIER, occurrence, self._carry((tag, text)))
            for found, tag, text in zip(fields, tags, texts, strict=True)
        ]

    def _carry(self, found: Field) -> str:
        self.journal.offer("cbs.carried", Place(found[0], "", "Field"), found[1])
        return carry(*found)

    def _with_kept(self, header: Header) -> Header:
        """Use the kept header fields wherever they still say what the record says."""
        meaning = read_header(header, self.kind, Journal())
        stale = set()
        for slot, fields in by_slot(header_of([found for found, _ in self.kept.header])).items():
            candidate = [found for found in header if slot_of(found[0]) != slot] + fields
            candidate.sort(key=header_order)
            if read_header(candidate, self.kind, Journal()) == meaning:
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
