"""The title crosswalk, with a catalogue's own terms on one side and any MARC 21 on the other."""

from collections.abc import Callable

from ....changes import Journal, Place
from ....marc21.record import Record, data_field, subfield, subfields
from ....site import Site
from ...crosswalk import Crosswalk
from ...record import PicaField, PicaRecord, from_plain, head_of, value_of
from ...subfields import pica_field
from ..ordinary import in_export_style
from ..titles import crosswalk_for
from . import expansions
from .dialect import Dialect
from .national import NationalDialect
from .tables import DESIGNATION, tables_of

Expand = Callable[[PicaRecord], PicaRecord]

_CONSTANT = [from_plain("001U $0utf8"), from_plain("001X $00")]  # the same in every title seen
# What usually follows form and kind in 002@, where K10plus has u. The z marks a ZDB title.
_USUAL_STATUS = {"gbv": "u", "dnb": "", "zdb": "vz"}


def build(name: str, agency: str, expand: Expand | None) -> Crosswalk:
    titles = crosswalk_for(agency)

    def k10plus_to_marc(pica: PicaRecord, site: Site, journal: Journal) -> Record:
        return titles.to_marc(expand(pica) if expand else pica, site, journal)

    def k10plus_from_marc(record: Record, site: Site) -> PicaRecord:
        return titles.from_marc(in_export_style(record), site)

    if name == "k10plus":
        return Crosswalk(name, k10plus_to_marc, k10plus_from_marc, titles.bare, titles.fate)
    if name == "gbv":
        dialect = Dialect(tables_of("gbv", name), expansions.GBV, titles)
    else:
        dialect = NationalDialect(tables_of("dnb", name), expansions.DNB, titles)

    def to_marc(pica: PicaRecord, site: Site, journal: Journal) -> Record:
        fields = dialect.to_k10plus(pica)
        known = sorted((f for f in fields if f[:4] != DESIGNATION), key=lambda field: field[:4])
        record = k10plus_to_marc(known, site, journal)
        _supply_title(record, journal)
        _designate(record, value_of(fields, DESIGNATION, "h"))
        return record

    def from_marc(record: Record, site: Site) -> PicaRecord:
        record = in_export_style(record)
        fields = titles.from_marc(record, site)
        if designation := subfield(record.first("245"), "h"):
            fields = [*fields, pica_field(DESIGNATION, [("h", designation)])]
        own = [_with_status(field, name) for field in dialect.from_k10plus(fields)]
        return own and sorted(own + _CONSTANT, key=head_of)

    return Crosswalk(name, to_marc, from_marc, dialect.bare, dialect.fate)


def _with_status(field: PicaField, name: str) -> PicaField:
    is_usual = field[:4] == "002@" and field.endswith("u")
    return field[:-1] + _USUAL_STATUS[name] if is_usual else field


def _supply_title(record: Record, journal: Journal) -> None:
    """DNB gives an issue of a newspaper, or a piece on a recording, no title of its own."""
    if record.has("245"):
        return
    sources = (("240", "a"), ("130", "a"), ("773", "t"))
    if title := next(filter(None, (subfield(record.first(t), code) for t, code in sources)), ""):
        has_creator = any(map(record.has, ("100", "110", "111")))
        record.add("245", data_field("10" if has_creator else "00", [("a", title)]))
        journal.offer("dialect.title-supplied", Place("245", "", "Field"), title)


def _designate(record: Record, designation: str) -> None:
    """The material designation follows the title proper."""
    if designation and record.has("245"):
        index = record.indexes("245")[0]
        text = record.text(index)
        pairs = list(subfields(text))
        at = next((at for at, (code, _) in enumerate(pairs) if code in "bc"), len(pairs))
        pairs.insert(at, ("h", designation))
        record.set(index, data_field(text[:2], pairs))
