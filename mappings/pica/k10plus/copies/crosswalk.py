"""Taking one copy over to a holdings record and back, with its library's fields beside it."""

import re

from ....changes import Journal, Place
from ....marc21.entry import Entry
from ....marc21.record import Record, subfield
from ....site import Site
from ...crossing import cross, cross_back, notes_of
from ...crosswalk import Crosswalk
from ...levels import LIBRARY
from ...local_field import HOLDER, LOCAL_LEVEL, Note, checksum
from ...record import PicaField, PicaRecord, from_plain, to_plain
from ...subfields import pica_field
from ..dialects import AGENCIES
from .assembly import Assembly
from .foreign import as_pica_copy
from .from_holdings import Holdings
from .libraries import Libraries
from .parts import UNNUMBERED, Copy, renumbered
from .tables import fate
from .to_holdings import SELECTION, Setting, hides, holdings_of

_DISPLAYED_LINK = re.compile("(\x1f9[^\x1f]*)\x1f8[^\x1f]*")


def crosswalk_for(name: str, setting: Setting) -> Crosswalk:
    """No holdings field takes the text behind a link, so here that text is kept like any other."""

    def to_marc(copy: PicaRecord, site: Site, journal: Journal) -> Record:
        return holdings_of(setting, copy)

    def from_marc(record: Record, site: Site) -> PicaRecord:
        return Holdings(record).fields(setting.agency)

    def earlier(edition: int, record: Record, site: Site) -> PicaRecord:
        return Holdings(record, edition).fields(setting.agency)

    return Crosswalk(name, to_marc, from_marc, str, fate, earlier)


def local_level_notes(fields: PicaRecord) -> list[Note]:
    return [Note(LOCAL_LEVEL, to_plain(field)) for field in fields]


def local_level_in(notes: list[Note], site: Site) -> PicaRecord:
    return [_as_asked(from_plain(text), site) for code, text in notes if code == LOCAL_LEVEL]


def _as_asked(field: PicaField, site: Site) -> PicaField:
    return _DISPLAYED_LINK.sub(r"\1", field) if site.pica_bare_links else field


def cross_copy(name: str, setting: Setting, copy: Copy, site: Site, journal: Journal) -> Entry:
    """Every copy keeps its library's fields, so that any other can be deleted."""
    holder = checksum("852", setting.library) + (f" {copy.repeat}" if copy.repeat else "")
    notes = [Note(HOLDER, holder), *local_level_notes(copy.local)]
    entry = cross(crosswalk_for(name, setting), copy.fields, site, journal, notes)
    if key := next(filter(hides, copy.fields), ""):
        entry.hidden = True
        journal.offer("copy.hidden", Place(SELECTION, "", "Selection key"), subfield(key, "b"))
    return entry


def cross_copy_back(
    crosswalk: Crosswalk, entry: Entry, libraries: Libraries, site: Site, assembly: Assembly
) -> None:
    record = as_pica_copy(entry.record, AGENCIES[crosswalk.name], site.local_field)
    holdings, notes = Holdings(record), notes_of(crosswalk, record, site)
    returned = cross_back(crosswalk, record, site, entry.journal)
    fields = renumbered([_as_asked(f, site) for f in returned if f[0] == "2"], UNNUMBERED)
    fields = fields or [pica_field("209A", [("x", "00")])]  # a copy needs a field to exist
    subjects = [field for field in returned if field[0] == "1"]
    local, code = local_level_in(notes, site), holdings.library
    written, _, repeat = next((text for c, text in notes if c == HOLDER), "").partition(" ")
    if written == checksum("852", code):
        copy = Copy(local + subjects, fields, holdings.copy_number, int(repeat or 0))
        assembly.restore(copy, code, entry)
        return
    others = [field for field in local if field[:4] != LIBRARY] if code else []
    for field in local:
        if field not in others:
            entry.journal.offer("pica.edit-wins", Place(field[:4], "", "Field"), to_plain(field))
    local = [*libraries.opening_for(code), *others, *subjects]
    assembly.add(Copy(local, fields, holdings.copy_number), code, entry)
