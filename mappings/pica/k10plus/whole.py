"""A whole K10plus record: its title, and a holdings record for each copy."""

from collections.abc import Iterator, Sequence

from ...changes import WHOLE_RECORD, Journal, Place
from ...errors import RecordError
from ...marc21.conversion import Conversion
from ...marc21.entry import Entry
from ...marc21.record import Field
from ...site import Site
from ..agencies import DNB
from ..crossing import Crossing, account_for, cross_back, log_return, notes_of
from ..crosswalk import Crosswalk
from ..levels import LIBRARY
from ..local_field import EMBEDDED, LAYOUT, Note
from ..record import PicaRecord, ppn_of, value_of
from ..subfields import pica_field
from .copies import embedded
from .copies.assembly import Assembly
from .copies.crosswalk import (
    cross_copy,
    cross_copy_back,
    crosswalk_for,
    local_level_in,
    local_level_notes,
)
from .copies.from_holdings import Holdings
from .copies.libraries import Libraries
from .copies.parts import Parts
from .copies.title_number import restore_former_number
from .copies.to_holdings import Setting, holdings_of
from .ordinary import within_schema
from .titles.tables import codes

_STATUS = Place("002@", "", "Status")


class FromK10plus(Conversion):
    """A bibliographic record, then a holdings record for each copy."""

    def __init__(
        self,
        crosswalk_of_title: Crosswalk,
        agency: str,
        pica: PicaRecord,
        site: Site,
        journal: Journal,
    ) -> None:
        journal.identify(ppn_of(pica))
        self._crosswalk, self._site, self._journal = crosswalk_of_title, site, journal
        self._agency, self._parts = agency, Parts(pica)
        self._libraries = Libraries(crosswalk_of_title.name, site)
        self._holders = [self._libraries.holder_of(c.local, c.fields) for c in self._parts.copies]
        self._kept = [found.is_own or not site.k10plus_own_copies_only for found in self._holders]
        self._copyless = [field for local in self._parts.copyless for field in local]
        self._crossing = self._title_crossing()

    def read_fixed_fields(self) -> None:
        self._crossing.read_fixed_fields()

    def read_variable_fields(self) -> None:
        self._crossing.read_variable_fields()

    def entries(self) -> list[Entry]:
        parts, title = self._parts, self._title()
        if title and not parts.copies:
            return [title]
        if title:
            restore_former_number(title, self._agency)
        ppn = title.record.first("001") if title else value_of(parts.title, "003@", "0")
        entered = title.record.first("008")[:6] if title else ""
        is_deleted = bool(title and title.record.deleted)
        setting = Setting(self._agency, ppn, entered, is_deleted=is_deleted)
        copies = list(self._holdings(setting, title is None))
        if not title:
            is_linked = len(copies) == 1
        else:
            is_linked = bool(ppn)
            for tag, text in self._embedded(copies):
                title.record.add(tag, text)
        if not is_linked:
            self._journal.offer("copy.no-title", WHOLE_RECORD, ppn)
        return [title, *copies] if title else copies

    def _title_crossing(self) -> Conversion:
        """It makes no entry for copies that come with nothing but their title's number."""
        parts, site, notes = self._parts, self._site, list[Note]()
        if parts.copies or parts.copyless:
            only_number = pica_field("003@", [("0", value_of(parts.title, "003@", "0"))])
            if parts.title in ([], [only_number]) and not parts.copyless:
                return Conversion()
            notes = local_level_notes(self._copyless)
            if layout := parts.layout(self._kept):
                notes.append(Note(LAYOUT, layout))
            if site.k10plus_embed:
                notes.append(Note(EMBEDDED, site.k10plus_embed))
        return Crossing(self._crosswalk, parts.title, site, self._journal, notes)

    def _title(self) -> Entry | None:
        if not (entries := self._crossing.entries()):
            return None
        (entry,) = entries
        self._account_for(self._copyless, set(self._copyless), entry)
        status = value_of(self._parts.title, "002@", "0")[2:3]
        # The German National Library gives these letters other meanings.
        if status in codes("hidden") and self._agency != DNB:
            entry.hidden = True
            self._journal.offer("pica.hidden-title", _STATUS, status)
        return entry

    def _account_for(self, local: PicaRecord, held_back: set[str], entry: Entry) -> None:
        if local:
            crosswalk = crosswalk_for(self._crosswalk.name, Setting(self._agency))
            entry.usage = [*entry.usage, *account_for(local, crosswalk, held_back, entry.journal)]

    def _holdings(self, of_title: Setting, come_first: bool) -> Iterator[Entry]:
        # The kept copies are counted first, so that they have the same numbers when read again.
        counted = sorted(range(len(self._kept)), key=lambda at: not self._kept[at])
        numbers = {at: number for number, at in enumerate(counted, 1)}
        last_library, unknown = None, set()
        for at, (copy, holder) in enumerate(zip(self._parts.copies, self._holders, strict=True)):
            setting = of_title._replace(
                serial_number=numbers[at], library=holder.code, occurrence=copy.occurrence
            )
            journal = self._journal if come_first and not at else Journal(self._journal.decisions)
            if not self._kept[at]:
                entry = Entry(holdings_of(setting, copy.fields), journal)
                entry.skipped = True
                yield entry
                continue
            journal.identify(setting.id_for(copy.fields))
            entry = cross_copy(self._crosswalk.name, setting, copy, self._site, journal)
            if last_library != (copy.local, copy.repeat):
                last_library = (copy.local, copy.repeat)
                self._account_for(copy.local, set(), entry)
            if not holder.is_isil and holder.code not in unknown:
                unknown.add(holder.code)
                journal.offer("copy.unknown-library", Place("852", "", "Library"), holder.code)
            yield entry

    def _embedded(self, entries: list[Entry]) -> Iterator[Field]:
        form, parts = self._site.k10plus_embed, self._parts
        if not form:
            return
        is_online = value_of(parts.title, "002@", "0")[:1] == "O"
        last_library = None
        for copy, holder, entry in zip(parts.copies, self._holders, entries, strict=True):
            if entry.skipped:
                continue
            if form == "924":
                yield embedded.as_924(copy, holder, entry.id, is_online)
                continue
            iln = value_of(copy.local, LIBRARY, "a") or self._libraries.iln_of(holder.code)
            yield from embedded.as_98x(copy, iln, entry.id)
            if last_library != copy.local:
                last_library = copy.local
                yield from embedded.subjects_as_98x(copy.local, iln)


def from_marc(
    crosswalk_of_title: Crosswalk, agency: str, entries: Sequence[Entry], site: Site
) -> PicaRecord:
    """One PICA+ record from a title and its holdings records, or from either alone.

    Each journal learns how its record will differ when it is read again.
    """
    title = None if entries[0].record.kind == "holdings" else entries[0]
    holdings = entries[1:] if title else entries
    libraries, assembly = Libraries(crosswalk_of_title.name, site), Assembly()
    of_copies = crosswalk_for(crosswalk_of_title.name, Setting(agency))
    for entry in holdings:
        cross_copy_back(of_copies, entry, libraries, site, assembly)
    notes: list[Note] = []
    taken: set[Field] = set()
    if title:
        fields = cross_back(crosswalk_of_title, title.record, site, title.journal)
        if not fields:
            raise RecordError("none of its fields has a place in the K10plus profile")
        notes = notes_of(crosswalk_of_title, title.record, site)
        if not notes and crosswalk_of_title.name == "k10plus":
            fields = within_schema(fields, crosswalk_of_title.bare, title.journal)
        # What we embedded ourselves must not bring back a holdings record that has been deleted.
        if not (holdings and EMBEDDED in dict(notes)):
            taken = _take_embedded(title, holdings, libraries, assembly)
    else:
        fields = list(filter(None, [pica_field("003@", [("0", Holdings(entries[0].record).ppn)])]))
    pica = assembly.record(fields, local_level_in(notes, site), dict(notes).get(LAYOUT, ""))

    returned = FromK10plus(crosswalk_of_title, agency, pica, site, Journal()).run()
    if title:
        if len(returned) == len(assembly.entries()):
            raise RecordError("of its fields only the number has a place in the K10plus profile")
        log_return(title, returned.pop(0).record, site, taken)
    made = []
    for source, found in zip(assembly.entries(), returned, strict=True):
        if source:
            log_return(source, found.record, site)
        elif not found.skipped:
            made.append(found.record)
    entries[0].made = made
    return pica


def _take_embedded(
    title: Entry, holdings: Sequence[Entry], libraries: Libraries, assembly: Assembly
) -> set[Field]:
    """Add the copies that have no holdings record, and return the fields that they came from."""
    numbers = {entry.id for entry in holdings} - {""}
    taken: set[Field] = set()
    for found in embedded.embedded_in(title.record, libraries):
        if found.number not in numbers:
            found.copy.fields.sort(key=lambda field: field[:4])
            assembly.add(found.copy, found.library)
            taken.update(found.sources)
    return taken
