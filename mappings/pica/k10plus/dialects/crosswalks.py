"""The title crosswalk, with a catalogue's own terms on one side and any MARC 21 on the other."""

import re
from collections.abc import Callable
from functools import cache, partial

from ....changes import Journal
from ....marc21.record import Record, data_field, subfield, subfields
from ....site import Site
from ...crosswalk import Crosswalk
from ...local_field import EDITION
from ...record import PicaField, PicaRecord, from_plain, head_of, value_of
from ...subfields import pica_field
from ..ordinary import in_export_style
from ..titles import crosswalk_for
from ..titles.crosswalk import from_marc as title_fields
from . import expansions
from .dialect import Dialect
from .national import NationalDialect
from .tables import DESIGNATION, tables_of

Expand = Callable[[PicaRecord], PicaRecord]

_CONSTANT = [from_plain("001U $0utf8"), from_plain("001X $00")]  # the same in every title seen
# What usually follows form and kind in 002@, where K10plus has u. The z marks a ZDB title.
_USUAL_STATUS = {"gbv": "u", "dnb": "", "zdb": "vz"}
# A { that opens a word and is never closed makes filing skip that word.
_SKIP_MARK = re.compile(r"(?:(?<=\x1f.)|(?<=[ @\[(\"'*]))\{(?=[^ \x1f])(?![^\x1f]*\})")
_CLOSING_MARK = re.compile(r" ?@(?=\x1f|$)")  # as in `[s.l.] @`, of which nothing files


def build(name: str, agency: str, expand: Expand | None) -> Crosswalk:
    titles = crosswalk_for(agency)

    def k10plus_to_marc(pica: PicaRecord, site: Site, journal: Journal) -> Record:
        return titles.to_marc(expand(pica) if expand else pica, site, journal)

    def k10plus_from_marc(edition: int, record: Record, site: Site) -> PicaRecord:
        return title_fields(agency, edition, in_export_style(record), site)

    if name == "k10plus":
        newest = partial(k10plus_from_marc, EDITION)
        return titles._replace(to_marc=k10plus_to_marc, from_marc=newest, earlier=k10plus_from_marc)
    dialect = _dialect(name, agency, EDITION)

    def to_marc(pica: PicaRecord, site: Site, journal: Journal) -> Record:
        fields = dialect.to_k10plus(list(map(_without_skip_marks, pica)))
        known = sorted((f for f in fields if f[:4] != DESIGNATION), key=lambda field: field[:4])
        record = k10plus_to_marc(known, site, journal)
        _designate(record, value_of(fields, DESIGNATION, "h"))
        return record

    def from_marc(edition: int, record: Record, site: Site) -> PicaRecord:
        record = in_export_style(record)
        fields = title_fields(agency, edition, record, site)
        if designation := subfield(record.first("245"), "h"):
            fields = [*fields, pica_field(DESIGNATION, [("h", designation)])]
        own = [_with_status(f, name) for f in _dialect(name, agency, edition).from_k10plus(fields)]
        return own and sorted(own + _CONSTANT, key=head_of)

    newest = partial(from_marc, EDITION)
    return Crosswalk(name, to_marc, newest, dialect.bare, dialect.fate, from_marc, (agency,))


@cache
def _dialect(name: str, agency: str, edition: int) -> Dialect:
    titles = crosswalk_for(agency)
    if name == "gbv":
        return Dialect(tables_of("gbv", name, edition), expansions.GBV, titles)
    return NationalDialect(tables_of("dnb", name, edition), expansions.DNB, titles)


def _without_skip_marks(field: PicaField) -> PicaField:
    if "{" in field:
        field = _SKIP_MARK.sub("", field)
    return _CLOSING_MARK.sub("", field) if "@" in field else field


def _with_status(field: PicaField, name: str) -> PicaField:
    is_usual = field[:4] == "002@" and field.endswith("u")
    return field[:-1] + _USUAL_STATUS[name] if is_usual else field


def _designate(record: Record, designation: str) -> None:
    """The material designation follows the title proper."""
    if designation and record.has("245"):
        index = record.indexes("245")[0]
        text = record.text(index)
        pairs = list(subfields(text))
        at = next((at for at, (code, _) in enumerate(pairs) if code in "bc"), len(pairs))
        pairs.insert(at, ("h", designation))
        record.set(index, data_field(text[:2], pairs))
