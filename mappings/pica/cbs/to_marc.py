"""A CBS title, with its local and copy levels, as MARC 21 records."""

from itertools import chain

from ...changes import WHOLE_RECORD, Journal
from ...errors import RecordError
from ...marc21.conversion import Conversion
from ...marc21.entry import Entry
from ...marc21.record import subfields
from ...site import Site
from ...tables import table
from ..levels import Library, libraries_of
from ..record import (
    PicaRecord,
    field_of,
    first_field,
    head_of,
    parts_of,
    tags_of,
    value_of,
)
from .kept import NO_COPY
from .level import Level


class FromCbs(Conversion):
    """A bibliographic or authority record, then a holdings record for each copy."""

    def __init__(self, pica: PicaRecord, site: Site, journal: Journal) -> None:
        self._pica, self._site, self._journal = pica, site, journal
        self._levels: list[Level] = []
        self._in_order = True
        is_all_title = max(pica, default="") < "1"
        title = pica if is_all_title else [found for found in pica if found[0] == "0"]
        if is_all_title or tags_of(title) - {"003@"}:
            self._levels.append(Level(title, assumed_kind(title, site), site, journal))
        if not is_all_title:
            self._add_copies(title, libraries_of(pica, "01"))

    def _add_copies(self, title: PicaRecord, libraries: list[Library]) -> None:
        link = [("004", value_of(title, "003@", "0"))] if first_field(title, "003@") else []
        expected, in_order = 1, title.copy()
        for library in libraries:
            local = [self._pica[at] for at in library.local]
            copies = [(n, [self._pica[at] for at in copy]) for n, copy in library.copies.items()]
            in_order += chain(local, *(fields for _, fields in copies))
            expected = 1 if local else expected
            if local and all(self._will_be_skipped(fields) for _, fields in copies):
                copies.append((NO_COPY, []))
            for occurrence, fields in copies:
                journal = Journal(self._journal.decisions) if self._levels else self._journal
                bare = [field_of(tag, "", data) for tag, _, data in map(parts_of, fields)]
                level = Level(bare, "holdings", self._site, journal)
                level.other_controls += link
                self._levels.append(level)
                if not self._will_be_skipped(fields):  # or the local level would go with it
                    level.add_local(local, "" if occurrence == f"{expected:02}" else occurrence)
                    local, expected = [], int(occurrence.replace(NO_COPY, "0")) + 1
        self._in_order = in_order == self._pica

    def _will_be_skipped(self, copy: PicaRecord) -> bool:
        if not self._site.skip_deleted:
            return False
        return bool(first_field(copy, "201E")) or value_of(copy, "202L", "b").lower() == "d"

    def read_fixed_fields(self) -> None:
        for level in self._levels:
            level.read_header()

    def read_variable_fields(self) -> None:
        for level in self._levels:
            level.read_variable()

    def entries(self) -> list[Entry]:
        entries = [Entry(level.record(), level.journal) for level in self._levels]
        if not self._in_order or (len(entries) > 1 and entries[0].record.kind == "holdings"):
            why = "The levels of this title will be arranged differently on the way back to PICA+."
            heads = " ".join(map(head_of, self._pica))
            self._journal.offer("cbs.renotated", WHOLE_RECORD, heads, "", why)
        return entries


def assumed_kind(title: PicaRecord, site: Site) -> str:
    """The kind of a title whose 002L does not say, judged by the two layouts of 014A."""
    if value_of(title, "002L", "c"):
        return "books"  # 002L overrules this
    tags = {tag[1:] for tag in tags_of(title)}
    for kind, template in table("pica/cbs/templates").items():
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
