"""The fields of a title or of one copy, while they become a MARC record."""

from itertools import compress
from operator import itemgetter

from ...changes import FIELD_ORDER, Journal, Place
from ...kinds import family_of, kind_of
from ...marc21.layout import ENTERED, layout_008, leader_layout
from ...marc21.record import CONTROL_TAGS, DELIMITER, Field, Record, display, subfields
from ...site import Site
from ..record import PicaField, PicaRecord, field_of, to_plain, value_of
from .header import FIRST_VARIABLE_TAG, Header, header_order, read_header, write_header
from .kept import keep_field, keep_levels
from .slots import by_slot
from .templates import ANY_CODE, template_for
from .variable import (
    CARRIER,
    PERSONAL_NAMES,
    read_plainly,
    read_subfields,
    uncarry,
    write_subfields,
)

_REPORTED = (
    "cbs.undefined-position",
    "cbs.unknown-subfield",
    "cbs.no-date",
    "cbs.unstated",
    "modified.priority",
)
_CARRIERS = (f"0{CARRIER} ", f"2{CARRIER} ")
_CARRIED_008 = f"2{CARRIER} {DELIMITER}a008{DELIMITER}"


def _parted(fields: PicaRecord, first_variable: str) -> tuple[PicaRecord, PicaRecord, bool]:
    """The header, the other fields, and whether they came in that order."""
    header = [found for found in fields if found < first_variable and found[4] == " "]
    if header == fields[: len(header)]:
        return header, fields[len(header) :], True
    return header, [found for found in fields if found >= first_variable or found[4] != " "], False


class Level:
    def __init__(self, fields: PicaRecord, assumed_kind: str, site: Site, journal: Journal) -> None:
        """A copy's fields come without their occurrence."""
        self.site, self.journal, self.assumed_kind = site, journal, assumed_kind
        self.digit = fields[0][0] if fields else "2"
        header, self.variable, self.in_order = _parted(fields, self.digit + FIRST_VARIABLE_TAG)
        self.header = [(found[1:4], found[5:]) for found in header]
        self.leader = ""
        self.controls: list[Field] = []
        self.other_controls: list[Field] = []  # that no header field stands for
        self.tags: list[str] = []  # of the data fields
        self.texts: list[str] = []
        self.kept: list[str] = []
        if journal.decisions.name_records:
            kind = kind_of(read_header(self.header, assumed_kind, Journal())[0])
            journal.identify(value_of(header, self.digit + "03@", "0").strip(), kind)

    def add_local(self, local: PicaRecord, occurrence: str) -> None:
        self._read_variable(local, "holdings")
        if self.tags or occurrence:
            self.kept.append(keep_levels(self.tags, occurrence))

    def read_header(self) -> None:
        is_copy = self.assumed_kind == "holdings"
        carried = is_copy and any(found.startswith(_CARRIED_008) for found in self.variable)
        self.leader, self.controls = read_header(
            self.header, self.assumed_kind, self.journal, carried_008=carried
        )
        scratch = Journal.under(ANY_CODE, "write")
        written, _ = write_header(self.leader, self.controls, self.site.cbs_library, scratch)
        if written != self.header or not self.in_order:
            self._keep_header(written)

    def read_variable(self) -> None:
        self._read_variable(self.variable, family_of(kind_of(self.leader)))

    def record(self) -> Record:
        controls, local_field = self.controls, self.site.local_field
        if self.other_controls:
            controls = sorted(controls + self.other_controls, key=itemgetter(0))
        record = Record.of(self.leader, controls, self.tags, self.texts)
        for text in self.kept:
            occurrence = record.occurrence(record.add(local_field, text))
            self.journal.offer("cbs.kept", Place(local_field, "", "Field", occurrence), "", text)
        return record

    def _keep_header(self, written: Header) -> None:
        """Keep the header fields that the way back would not write just as they are."""
        if not self.in_order or self.header != sorted(self.header, key=header_order):
            tags = " ".join(self.digit + tag for tag, _ in self.header)
            why = "These fields will come first, in tag order, on the way back to PICA+."
            self.journal.offer("cbs.renotated", FIELD_ORDER, tags, "", why)
        reported = {change.field for change in self.journal.changes if change.rule in _REPORTED}
        written_slots = by_slot(written)
        for slot, fields in by_slot(self.header).items():
            if fields == written_slots.get(slot):
                continue
            # What a row says was dropped or supplied must not be reversed by this door.
            if slot in reported and self._all_read(slot, fields):
                self._report_unused_date(fields)
            else:
                for tag, data in fields:
                    self.kept.append(keep_field(field_of(self.digit + tag, "", data)))

    def _all_read(self, slot: str, fields: Header) -> bool:
        if slot in ("006", "007"):
            return len(fields) == sum(tag == slot for tag, _ in self.controls)
        kind, tags = kind_of(self.leader), {tag for tag, _ in fields}
        known = {*template_for(layout_008(kind)).fields, *template_for(leader_layout(kind)).fields}
        return tags <= known and len(tags) == len(fields)

    def _report_unused_date(self, fields: Header) -> None:
        entered = dict(self.controls).get("008", "")[ENTERED]
        for tag, data in fields:
            for code, date in subfields(data) if tag in ("14A", "14X") else ():
                if code == "a" and date != entered:
                    why = f"The date entered is taken from {self.digit}01A, not from $a."
                    place = Place("008", "", "Subfield $a")
                    self.journal.offer("cbs.unknown-subfield", place, f"$a{date}", "", why)

    def _read_variable(self, fields: PicaRecord, family: str) -> None:
        tags, texts, doubtful = read_plainly(fields, family, self.site)
        carried_controls = 0
        for index in doubtful:
            found, tag = fields[index], tags[index]
            if tag:
                text, exact = read_subfields(found[5:], tag in PERSONAL_NAMES[family], self.site)
                texts[index] = text
                if not exact and found[0] == "1" and not write_subfields(text, False, self.site):
                    # It would come back in a 298A, on the level of the copy.
                    self.kept.append(keep_field(found, index))
                    tags[index] = ""
                elif not exact:
                    self._note_renotated(found, tag, text, [*self.tags, *tags[:index]].count(tag))
            elif not (marc := found.startswith(_CARRIERS) and uncarry(found[5:])):
                self.kept.append(keep_field(found, index - carried_controls))
            elif marc[0] in CONTROL_TAGS:
                self.other_controls.append(marc)
                carried_controls += 1
            else:
                tags[index], texts[index] = marc
        if "" in tags:
            tags, texts = list(filter(None, tags)), list(compress(texts, tags))
        self.tags += tags
        self.texts += texts

    def _note_renotated(self, found: PicaField, tag: str, text: str, occurrence: int) -> None:
        why = "The content is kept, but its subfields will be written differently in PICA+."
        place = Place(tag, "", "Field", occurrence)
        self.journal.offer("cbs.renotated", place, to_plain(found), display(tag, text), why)
