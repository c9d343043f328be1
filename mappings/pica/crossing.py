"""Taking a record over a crosswalk and back, with nothing lost unless a row says so."""

import re
from collections.abc import Container, Sequence
from operator import attrgetter
from unicodedata import normalize

from ..changes import Journal, Place
from ..errors import RecordError
from ..marc21.conversion import Conversion
from ..marc21.entry import Entry
from ..marc21.outcome import log_outcome
from ..marc21.record import FIXED_TAGS, Field, Record, subfields
from ..site import Site
from . import local_field, meanwhile
from .crosswalk import Crosswalk
from .edited_links import edited_links, link_marks, unlinked
from .local_field import ENDINGS, HOMELESS, LINKS, Note, Restoration
from .memory import make_room_for
from .record import PicaRecord, to_plain
from .usage import Usage, usage_of

_WORD = re.compile(r"\w+")
_LINK = re.compile(r"\x1f[0w](\([^\x1e\x1f]+)")
_UNKNOWN_CODES = attrgetter("unknown_codes")
_CODE = re.compile("\x1f6[^\x1f]*|\x1f.")  # a $6 is coding too


class Crossing(Conversion):
    """PICA+ fields that make one MARC record, in three steps: there, back, and the difference.

    `also` is what the local field must hold of the levels around these fields.
    """

    def __init__(
        self,
        crosswalk: Crosswalk,
        pica: PicaRecord,
        site: Site,
        journal: Journal,
        also: Sequence[Note] = (),
    ) -> None:
        self._crosswalk, self._pica, self._also = crosswalk, pica, also
        self._site, self._journal = site, journal

    def read_fixed_fields(self) -> None:
        make_room_for(self._pica)
        self._record = self._crosswalk.to_marc(self._pica, self._site, self._journal)

    def read_variable_fields(self) -> None:
        self._readable = meanwhile.unparked(self._record)
        self._returned = self._crosswalk.from_marc(self._readable, self._site)

    def entries(self) -> list[Entry]:
        original = _bare(self._crosswalk, self._pica)
        notes = self._add_local_field(original)
        held_back = {local_field.field_in(text) for code, text in notes if code == HOMELESS}
        entry = Entry(self._record, self._journal)
        entry.usage = account_for(original, self._crosswalk, held_back, self._journal)
        if not self._site.pica_local_field:
            _report_dropped(notes, self._journal)
        return [entry]

    def record_alone(self) -> Record:
        """All three steps, without counting what became of each field."""
        self.read_fixed_fields()
        self.read_variable_fields()
        self._add_local_field(_bare(self._crosswalk, self._pica))
        return self._record

    def _add_local_field(self, original: PicaRecord) -> list[Note]:
        """Returns the notes, even where the site has switched the field off."""
        crosswalk, readable = self._crosswalk, self._readable
        returned = _bare(crosswalk, self._returned)
        notes = [*self._also, *local_field.notes_for(original, returned, readable, crosswalk)]
        if notes and self._site.pica_local_field:
            checksums = _checksums_of(readable) if crosswalk.agencies else []
            for text in local_field.as_fields(crosswalk.name, notes + checksums):
                self._record.add(self._site.local_field, text)
        return notes


def cross(
    crosswalk: Crosswalk, pica: PicaRecord, site: Site, journal: Journal, also: Sequence[Note] = ()
) -> Entry:
    return Crossing(crosswalk, pica, site, journal, also).run()[0]


def _checksums_of(record: Record) -> list[Note]:
    """What will tell added punctuation, and a heading that was edited under its link."""
    return [Note(ENDINGS, meanwhile.own_endings(record)), Note(LINKS, link_marks(record))]


def _bare(crosswalk: Crosswalk, pica: PicaRecord) -> PicaRecord:
    return [crosswalk.bare(field) if "\x1f9" in field else field for field in pica]


def account_for(
    pica: PicaRecord, crosswalk: Crosswalk, held_back: set[str], journal: Journal
) -> list[Usage]:
    """What became of each field, with a row, if asked for, for whatever no table knows."""
    usage = usage_of(pica, crosswalk, held_back)
    if not any(map(_UNKNOWN_CODES, usage)):
        return usage
    for field, use in zip(pica, usage, strict=True):
        if use.fate == "unknown":
            journal.offer("pica.unknown-field", Place(field[:4], "", "Field"), to_plain(field))
        elif use.unknown_codes:
            for code, value in subfields(field):
                if code in use.unknown_codes:
                    place = Place(field[:4], "", f"Subfield ${code}")
                    journal.offer("pica.unknown-subfield", place, f"${code}{value}")
    return usage


def _report_dropped(notes: list[Note], journal: Journal) -> None:
    for note in notes:
        if literals := list(local_field.literals_of(note)):
            head = literals[0][0]
            text = "".join(f"${code}{to_plain(value)}" for _, code, value in literals)
            journal.offer("pica.dropped", Place(head[:4], "", "Field"), f"{head} {text}")


def notes_of(crosswalk: Crosswalk, record: Record, site: Site) -> list[Note]:
    mark = local_field.mark_of(crosswalk.name)
    return local_field.notes_in(t for t in record.texts(site.local_field) if t.startswith(mark))


def cross_back(crosswalk: Crosswalk, record: Record, site: Site, journal: Journal) -> PicaRecord:
    """The fields for a MARC record, as its local field corrects them."""
    fields = _restored(crosswalk, record, site, journal)
    return _bare(crosswalk, fields) if site.pica_bare_links else fields


def _restored(crosswalk: Crosswalk, record: Record, site: Site, journal: Journal) -> PicaRecord:
    make_room_for(record.data)
    notes = notes_of(crosswalk, record, site)
    if not notes:
        return crosswalk.from_marc(meanwhile.unparked(record), site)
    written = _as_written(crosswalk, record, notes, site)
    if marks := dict(notes).get(LINKS):
        _unlink_edited(record, written, marks, journal)
    returned = _returned(crosswalk, local_field.edition_of(notes), written, site)
    restored = Restoration(returned, notes, written, crosswalk)
    for note in restored.overruled:
        head = next(local_field.literals_of(note), (note.text.partition("#")[0],))[0]
        journal.offer("pica.edit-wins", Place(head[:4], "", "Field"), note.text)
    return restored.fields


def _as_written(crosswalk: Crosswalk, record: Record, notes: list[Note], site: Site) -> Record:
    """A new record, without its local field and what other systems have done to it."""
    record, mark = record.copy(), local_field.mark_of(crosswalk.name)
    for index in reversed(record.indexes(site.local_field)):
        if record.text(index).startswith(mark):
            record.remove(index)
    if not crosswalk.agencies:
        return record
    record = meanwhile.unparked(record)
    meanwhile.restore_number(record, crosswalk.agencies)
    if local_field.edition_of(notes) < 2:  # which did not say what punctuation is the record's own
        return record
    return meanwhile.unpunctuated(record, dict(notes).get(ENDINGS, ""))


def _unlink_edited(record: Record, written: Record, marks: str, journal: Journal) -> None:
    """`written` is what `_as_written` made of `record`. A row changes them both."""
    for index, rule in edited_links(written, marks):
        tag, occurrence = written.tag(index), written.occurrence(index)
        own_index, text = record.indexes(tag)[occurrence], unlinked(written.text(index))
        if journal.offer(rule, Place(tag, "", "Field", occurrence), record.text(own_index), text):
            record.set(own_index, text)
            written.set(index, text)


def _returned(crosswalk: Crosswalk, edition: int, record: Record, site: Site) -> PicaRecord:
    if crosswalk.earlier and edition < local_field.EDITION:
        return crosswalk.earlier(edition, record, site)
    return crosswalk.from_marc(record, site)


def _remembering(crosswalk: Crosswalk) -> Crosswalk:
    """For one record: read again from its PICA+, it is mostly the same, and so is its way back."""
    results: dict[object, PicaRecord] = {}

    def from_marc(record: Record, site: Site) -> PicaRecord:
        codes = record.leader[5:12] + record.leader[17:]
        content = (codes, record.encoding, record.tagline, *record.data)
        if content not in results:
            results[content] = crosswalk.from_marc(record, site)
        return results[content][:]

    return crosswalk._replace(from_marc=from_marc)


def write_one(crosswalk: Crosswalk, entry: Entry, site: Site) -> PicaRecord:
    crosswalk = _remembering(crosswalk)
    pica = cross_back(crosswalk, entry.record, site, entry.journal)
    if not pica:
        raise RecordError(f"none of its fields has a place in the {crosswalk.name} profile")
    log_return(entry, Crossing(crosswalk, pica, site, Journal()).record_alone(), site)
    return pica


def log_return(entry: Entry, returned: Record, site: Site, copies: Container[Field] = ()) -> None:
    """Give a row to every way in which a record will differ once it is read from PICA+ again.

    `copies` are the record's fields that have been written as copies.
    """
    old, new = entry.record.leader, returned.leader
    returned.leader = old[:5] + new[5:12] + old[12:17] + new[17:]  # lengths are no content
    words: set[str] = set()
    bare_links = set(_LINK.findall(returned.whole_text())) if site.pica_bare_links else set()

    def rule_for(tag: str, before: str, after: str) -> str:
        if tag == site.local_field and (before or after).startswith("  \x1f2"):
            return "pica.local-field"
        if tag in FIXED_TAGS and before:
            return "pica.fixed-field"
        if not before:
            return "pica.supplied"
        if (tag, before) in copies:
            return "copy.embedded"
        if not words:
            words.update(*map(_words_in, returned.all_texts()))
        if _words_in(before) <= words:
            return "pica.rearranged"
        if bare_links.intersection(_LINK.findall(before)):
            return "link.written-bare"
        return "pica.partly-carried" if after else "pica.no-home"

    log_outcome(entry.record, returned, rule_for, "pica.field-order", entry.journal)


def _words_in(text: str) -> set[str]:
    values = _CODE.sub(" ", text[2:] if "\x1f" in text else text)
    return set(_WORD.findall(normalize("NFC", values).casefold()))
