"""A CBS title, with its local and copy levels, as MARC 21 records."""

from dataclasses import dataclass, field
from operator import itemgetter

from ..changes import WHOLE_RECORD, Journal, Place
from ..decisions import Policy
from ..errors import RecordError
from ..marc21.entry import Entry
from ..marc21.kinds import family_of, kind_of
from ..marc21.layout import ENTERED, layout_008, leader_layout
from ..marc21.record import CONTROL_TAGS, DELIMITER, Field, Record, display, subfields
from ..site import Site
from ..tables import table
from .header import FIRST_VARIABLE_TAG, Header, header_of, header_order, read_header, write_header
from .kept import NO_COPY, keep_field, keep_levels
from .pica import (
    PicaField,
    PicaRecord,
    field_of,
    first_field,
    head_of,
    parts_of,
    tags_of,
    to_plain,
    value_of,
)
from .slots import by_slot
from .templates import template_for
from .variable import (
    CARRIER,
    MARC_OPENINGS,
    MARC_TAGS,
    PERSONAL_NAMES,
    read_subfields,
    unalike,
    uncarry,
)

# For working out what a record would be written as, whether or not its codes are allowed.
_ANY_CODE = Policy((), {"cbs.code-not-allowed": False})
# By how a field begins: with a space after its tag it has no occurrence.
_MARC_TAGS = {f"{level}{pica} ": tag for pica, tag in MARC_TAGS.items() for level in "012"}
_CARRIERS = (f"0{CARRIER} ", f"2{CARRIER} ")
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
    if max(pica, default="") < "1":
        return [Entry(_Level(pica, site, journal).record(assumed_kind(pica, site)), journal)]
    title, libraries = _levels(pica)
    entries = []
    if tags_of(title) - {"003@"}:
        entries.append(
            Entry(_Level(title, site, journal).record(assumed_kind(title, site)), journal)
        )
    link = [("004", value_of(title, "003@", "0"))] if first_field(title, "003@") else []
    expected = 1
    for library in libraries:
        local, expected = library.local, 1 if library.local else expected
        for occurrence, fields in (library.copies or {NO_COPY: []}).items():
            own = Journal(journal.decisions) if entries else journal
            level = _Level(
                [field_of(tag, "", data) for tag, _, data in map(parts_of, fields)], site, own
            )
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
    title = [found for found in pica if found[0] == "0"]
    libraries: list[_Library] = []
    for at, found in enumerate(pica):
        tag, occurrence, _ = parts_of(found)
        if tag[0] == "1":
            if not libraries or libraries[-1].copies or (tag == "101@" and libraries[-1].local):
                libraries.append(_Library())
            libraries[-1].local.append(found)
        elif tag[0] == "2":
            libraries = libraries or [_Library()]
            copy = libraries[-1].copies.setdefault(occurrence or "01", [])
            if tag == "203@" and first_field(copy, tag):  # another library's copy, with no 101@
                copy = _take_opening(copy, pica, at)
                libraries.append(_Library(copies={occurrence or "01": copy}))
            copy.append(found)
    return title, libraries


def _take_opening(copy: list[PicaField], pica: PicaRecord, at: int) -> list[PicaField]:
    """Take from a copy the fields that lead up to the next one's 203@, which is `pica[at]`."""
    opening: list[PicaField] = []
    while copy[-1] == pica[at - 1] and copy[-1][:4] < pica[at][:4]:
        opening.insert(0, copy.pop())
        at -= 1
    return opening


def assumed_kind(title: PicaRecord, site: Site) -> str:
    """The kind of a title whose 002L does not say, judged by the two layouts of 014A."""
    if value_of(title, "002L", "c"):
        return "books"  # 002L overrules this
    tags = {tag[1:] for tag in tags_of(title)}
    for kind, template in table("cbs/templates").items():
        if template.get("tag", "") in tags - {"02L", "14A"}:
            return kind
    found = [pair for line in title if line[:4] == "014A" for pair in subfields(line)]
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


def _parted(fields: PicaRecord, first_variable: str) -> tuple[PicaRecord, PicaRecord, bool]:
    """The header, the other fields, and whether they came in that order."""
    header = [found for found in fields if found < first_variable and found[4] == " "]
    if header == fields[: len(header)]:
        return header, fields[len(header) :], True
    return header, [found for found in fields if found >= first_variable or found[4] != " "], False


class _Level:
    """The fields of a title or of one copy, while they become a record."""

    def __init__(self, fields: list[PicaField], site: Site, journal: Journal) -> None:
        self.site, self.journal = site, journal
        self.digit = fields[0][0] if fields else "2"
        header, self.variable, self.in_order = _parted(fields, self.digit + FIRST_VARIABLE_TAG)
        self.header = header_of(header)
        self.controls: list[Field] = []
        self.tags: list[str] = []  # of the data fields
        self.texts: list[str] = []
        self.kept: list[str] = []
        journal.identify(value_of(fields, self.digit + "03@", "0").strip())

    def add_local(self, local: list[PicaField], occurrence: str) -> None:
        self._read_variable(local, "holdings")
        if self.tags or occurrence:
            self.kept.append(keep_levels(self.tags, occurrence))

    def record(self, assumed: str) -> Record:
        journal, carried = self.journal, f"{DELIMITER}a008{DELIMITER}"
        has_008 = assumed == "holdings" and any(f.startswith(carried, 5) for f in self.variable)
        leader, controls = read_header(self.header, assumed, journal, carried_008=has_008)
        self._keep_header(leader, controls)
        self._read_variable(self.variable, family_of(kind_of(leader)))
        if self.controls:
            controls = sorted(controls + self.controls, key=itemgetter(0))
        tags, texts = zip(*controls, strict=True) if controls else ((), ())
        record = Record.of_texts(leader, [*tags, *self.tags], [*texts, *self.texts])
        for text in self.kept:
            occurrence = record.occurrence(record.add(self.site.local_field, text))
            journal.offer(
                "cbs.kept", Place(self.site.local_field, "", "Field", occurrence), "", text
            )
        return record

    def _keep_header(self, leader: str, controls: list[Field]) -> None:
        """Keep the header fields that the way back would not write just as they are."""
        scratch = Journal.under(_ANY_CODE, "write")
        written, _ = write_header(leader, controls, self.site.cbs_library, scratch)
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
            if fields == written_slots.get(slot):
                continue
            # What a row says was dropped or supplied must not be reversed by this door.
            if slot in reported and all_read:
                self._report_unused_date(fields, dict(controls).get("008", ""))
            else:
                self.kept += [
                    keep_field(field_of(self.digit + tag, "", data)) for tag, data in fields
                ]

    def _report_unused_date(self, fields: Header, text_008: str) -> None:
        for tag, data in fields:
            for code, date in subfields(data) if tag in ("14A", "14X") else ():
                if code == "a" and date != text_008[ENTERED]:
                    why = f"The date entered is taken from {self.digit}01A, not from $a."
                    place = Place("008", "", "Subfield $a")
                    self.journal.offer("cbs.unknown-subfield", place, f"$a{date}", "", why)

    def _read_variable(self, fields: list[PicaField], family: str) -> None:
        names, doubtful = PERSONAL_NAMES[family], unalike(fields, self.site)
        tags, texts, others = self.tags, self.texts, -len(self.tags)
        for index, found in enumerate(fields):
            if tag := _MARC_TAGS.get(found[:5]):
                opening = MARC_OPENINGS.get(found[5:10])
                if opening and tag not in names and index not in doubtful:
                    texts.append(opening + found[10:])
                else:
                    texts.append(self._text(found, tag, names))
                tags.append(tag)
            elif found[:5] in _CARRIERS and (marc := uncarry(found[5:])):
                if marc[0] in CONTROL_TAGS:
                    self.controls.append(marc)
                else:
                    tags.append(marc[0])
                    texts.append(marc[1])
            else:
                self.kept.append(keep_field(found, len(tags) + others))
                others += 1

    def _text(self, found: PicaField, tag: str, names: frozenset[str]) -> str:
        text, exact = read_subfields(found[5:], tag in names, self.site)
        if not exact:
            why = "The content is kept, but its subfields will be written differently in PICA+."
            place = Place(tag, "", "Field", self.tags.count(tag))
            self.journal.offer("cbs.renotated", place, to_plain(found), display(tag, text), why)
        return text
