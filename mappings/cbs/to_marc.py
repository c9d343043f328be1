"""A CBS title, with its local and copy levels, as MARC 21 records."""

from dataclasses import dataclass, field

from ..changes import WHOLE_RECORD, Journal, Place
from ..decisions import Policy
from ..errors import RecordError
from ..marc21.entry import Entry
from ..marc21.kinds import family_of, kind_of
from ..marc21.layout import layout_008, leader_layout
from ..marc21.record import CONTROL_TAGS, DELIMITER, Field, Record, display, subfields
from ..site import Site
from ..tables import table
from .header import FIRST_VARIABLE_TAG, Header, header_order, read_header, write_header
from .kept import NO_COPY, keep_field, keep_levels
from .pica import PicaField, PicaRecord, head_of, to_plain, value_of
from .slots import by_slot
from .templates import template_for
from .variable import CARRIER, MARC_TAGS, PERSONAL_NAMES, read_subfields, uncarry

# For working out what a record would be written as, whether or not its codes are allowed.
_ANY_CODE = Policy((), {"cbs.code-not-allowed": False})
_REPORTED = (
    "cbs.undefined-position",
    "cbs.unknown-subfield",
    "cbs.no-date",
    "cbs.unstated",
    "modified.priority",
)


@dataclass
class _Library:
    """One library's part of a title."""

    local: list[PicaField] = field(default_factory=list)
    copies: dict[str, list[PicaField]] = field(default_factory=dict)


def to_marc(pica: PicaRecord, site: Site, journal: Journal) -> list[Entry]:
    """A bibliographic or authority record, then a holdings record for each copy."""
    title, libraries = _levels(pica)
    entries = []
    if not libraries or any(tag != "003@" for tag, _, _ in title):
        record = _Level(title, site, journal).record(assumed_kind(title, site))
        entries.append(Entry(record, journal))
    if not libraries:
        return entries
    link = [("004", value_of(title, "003@", "0"))] if any(f[0] == "003@" for f in title) else []
    for library in libraries:
        local, expected = library.local, 1
        for occurrence, fields in (library.copies or {NO_COPY: []}).items():
            own = Journal(journal.decisions) if entries else journal
            level = _Level([(tag, "", data) for tag, _, data in fields], site, own)
            level.controls += link
            level.add_local(local, "" if occurrence == f"{expected:02}" else occurrence)
            entries.append(Entry(level.record("holdings"), own))
            local, expected = [], int(occurrence.replace(NO_COPY, "0")) + 1

    in_order = title + [
        found
        for library in libraries
        for fields in (library.local, *library.copies.values())
        for found in fields
    ]
    if in_order != pica or (len(entries) > 1 and entries[0].record.kind == "holdings"):
        why = "The levels of this title will be arranged differently on the way back to PICA+."
        journal.offer("cbs.renotated", WHOLE_RECORD, " ".join(map(head_of, pica)), "", why)
    return entries


def _levels(pica: PicaRecord) -> tuple[list[PicaField], list[_Library]]:
    title = [found for found in pica if found[0][0] == "0"]
    libraries: list[_Library] = []
    for found in pica if len(title) < len(pica) else ():
        tag, occurrence, _ = found
        if tag[0] == "1":
            if not libraries or libraries[-1].copies or (tag == "101@" and libraries[-1].local):
                libraries.append(_Library())
            libraries[-1].local.append(found)
        elif tag[0] == "2":
            libraries = libraries or [_Library()]
            libraries[-1].copies.setdefault(occurrence or "01", []).append(found)
    return title, libraries


def assumed_kind(title: PicaRecord, site: Site) -> str:
    """The kind of a title whose 002L does not say, judged by the two layouts of 014A."""
    if value_of(title, "002L", "c"):
        return "books"  # 002L overrules this
    tags = {tag[1:] for tag, _, _ in title}
    for kind, template in table("cbs/templates").items():
        if template.get("tag", "") in tags - {"02L", "14A"}:
            return kind
    found = [pair for tag, _, data in title if tag == "014A" for pair in subfields(data)]
    if any(code not in "abcdefgh" for code, _ in found):
        return "authority"
    lengths = {len(value) for code, value in found if code in "cdef"}
    if lengths:
        return "books" if max(lengths) > 1 else "authority"
    if site.cbs_family:
        return "authority" if site.cbs_family == "authority" else "books"
    raise RecordError(
        "it has no 002L $c, and its 014A could be authority or bibliographic. "
        'Say which with family = "authority" or "bibliographic" under [cbs] in --config'
    )


class _Level:
    """The fields of a title or of one copy, while they become a record."""

    def __init__(self, fields: list[PicaField], site: Site, journal: Journal) -> None:
        self.site, self.journal = site, journal
        self.digit = fields[0][0][0] if fields else "2"
        level_end = self.digit + FIRST_VARIABLE_TAG
        self.header: Header = [
            (tag[1:], data) for tag, n, data in fields if tag < level_end and not n
        ]
        self.variable = [found for found in fields if found[0] >= level_end or found[1]]
        self.in_order = self.variable == fields[len(self.header) :]
        self.controls: list[Field] = []
        self.data: list[Field] = []
        self.kept: list[str] = []
        journal.identify(value_of(fields, self.digit + "03@", "0").strip())

    def add_local(self, local: list[PicaField], occurrence: str) -> None:
        self._read_variable(local, "holdings")
        if self.data or occurrence:
            self.kept.append(keep_levels([tag for tag, _ in self.data], occurrence))

    def record(self, assumed: str) -> Record:
        journal, carried = self.journal, f"{DELIMITER}a008{DELIMITER}"
        has_008 = assumed == "holdings" and any(f[2].startswith(carried) for f in self.variable)
        leader, controls = read_header(self.header, assumed, journal, carried_008=has_008)
        self._keep_header(leader, controls)
        self._read_variable(self.variable, family_of(kind_of(leader)))
        controls = sorted(controls + self.controls, key=lambda control: control[0])
        record = Record.of(leader, controls + self.data)
        for text in self.kept:
            occurrence = record.occurrence(record.add(self.site.local_field, text))
            journal.offer(
                "cbs.kept", Place(self.site.local_field, "", "Field", occurrence), "", text
            )
        return record

    def _keep_header(self, leader: str, controls: list[Field]) -> None:
        """Keep the header fields that the way back would not write just as they are."""
        scratch = Journal.under(_ANY_CODE, "write")
        written = write_header(leader, controls, self.site.cbs_library, scratch).header
        if written == self.header and self.in_order:
            return
        if not self.in_order or self.header != sorted(self.header, key=header_order):
            tags = " ".join(self.digit + tag for tag, _ in self.header)
            why = "These fields will come first, in tag order, on the way back to PICA+."
            self.journal.offer("cbs.renotated", Place("LDR", "", "Order of fields"), tags, "", why)
        reported = {change.field for change in self.journal.changes if change.rule in _REPORTED}
        kind, written_slots = kind_of(leader), by_slot(written)
        known = {*template_for(layout_008(kind)).fields, *template_for(leader_layout(kind)).fields}
        for slot, fields in by_slot(self.header).items():
            tags_here = [tag for tag, _ in fields]
            if slot in ("006", "007"):
                all_read = len(fields) == sum(tag == slot for tag, _ in controls)
            else:
                all_read = known.issuperset(tags_here) and len(set(tags_here)) == len(tags_here)
            # What a row says was dropped or supplied must not be reversed by this door.
            if fields != written_slots.get(slot) and not (slot in reported and all_read):
                self.kept += [keep_field((self.digit + tag, "", data)) for tag, data in fields]

    def _read_variable(self, fields: list[PicaField], family: str) -> None:
        names, site, index = PERSONAL_NAMES[family], self.site, 0
        for found in fields:
            pica_tag, occurrence, data = found
            tag = None if occurrence else MARC_TAGS.get(pica_tag[1:])
            if tag:
                text, exact = read_subfields(data, tag in names, site)
                self.data.append((tag, text))
                if not exact:
                    why = (
                        "The content is kept, but its subfields will be written differently in "
                        "PICA+."
                    )
                    place = Place(tag, "", "Field", sum(other == tag for other, _ in self.data) - 1)
                    self.journal.offer(
                        "cbs.renotated", place, to_plain(found), display(tag, text), why
                    )
            elif (
                pica_tag in ("0" + CARRIER, "2" + CARRIER)
                and not occurrence
                and (marc := uncarry(data))
            ):
                (self.controls if marc[0] in CONTROL_TAGS else self.data).append(marc)
                index -= marc[0] in CONTROL_TAGS
            else:
                self.kept.append(keep_field(found, index))
            index += 1
