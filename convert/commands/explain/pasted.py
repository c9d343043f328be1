"""Explaining a value typed on the command line. Each notation loads only the mapping it needs."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ....mappings.changes import Journal
from ....mappings.errors import MarcferryError, RecordError
from ....mappings.kinds import REAL_KINDS, kind_of, typical_leader
from ....mappings.marc21.layout import BLANK, layout_008
from ....mappings.notis.label_text import parse_labels
from ....mappings.notis.labels import kind_from, resolve
from ....mappings.site import Site
from .rows import Explanation, explain_fields, explain_record, in_profile, state_in

_PICA_LINE = re.compile(r"(?:[02]\d\d[A-Z@](?:/\d+)?|[MC]0\d[0-9A-Z]) \$")
_TAGGED = re.compile(r"=?(LDR|00[678]) +(.*)", re.S)
_NOTIS_LINE = re.compile(r"\b[A-Z][A-Z/0-9]+[ ,?]")
_UNIT_AND_NUMBER = re.compile(r"^[A-Z]{2}(#|(?= FMT)) *([A-Z]{3}[0-9]{4})?")
# Labels that the mapping places by code of its own, not by its tables.
_PLACES = {"STAT": ("LDR", "05"), "DT": ("008", "00-05"), "SRC/DT": ("008", "00-05")}


def explain_pasted(value: str, kind: str | None, site: Site) -> Iterator[Explanation]:
    if _PICA_LINE.match(value):
        return _explain_pica(value, kind, site)
    tagged = _TAGGED.fullmatch(value)
    tag, shown = tagged.groups() if tagged else ("", value)
    text = re.sub(r"[#^\\]", BLANK, shown)
    if tag in ("006", "007"):
        return explain_fields([(tag, text)], "", site)
    if len(text) == 24 and (text[10:12] == "22" or text[20:22] == "45"):
        return explain_fields([("LDR", text)], kind_of(text), site)
    if re.match(r"[0-9|]{6}", text) and len(text) > 14:
        return explain_fields([("008", text)], kind or _likeliest_kind(text), site)
    if _NOTIS_LINE.search(value):
        return _explain_notis(value, kind, site)
    raise MarcferryError(
        f'"{value[:60]}" is no file, and no Leader, 008, 014A, M08A or NOTIS line. '
        "Put a pasted value in single quotes, so that the shell leaves its $ and blanks alone."
    )


def _likeliest_kind(text: str) -> str:
    """The kind of record in which an 008 has the fewest faults."""

    def misfit(kind: str) -> int:
        layout = layout_008(kind)
        states = [state_in(text.ljust(layout.length), element) for element in layout.elements]
        faults = 2 * states.count("invalid") + states.count("obsolete")
        return faults + abs(layout.length - len(text)) // 4

    return min(REAL_KINDS, key=misfit)


def _explain_pica(value: str, kind: str | None, site: Site) -> Iterator[Explanation]:
    from ....mappings.pica.cbs.header import header_of, read_header
    from ....mappings.pica.cbs.notation import read_notation
    from ....mappings.pica.cbs.to_marc import assumed_kind
    from ....mappings.pica.record import first_field

    pica = read_notation([line.strip() for line in value.splitlines() if line.strip()])
    if first_field(pica, "002@") and not first_field(pica, "002L"):
        return _explain_derived(pica, site)
    header = header_of(pica)
    leader, fields = read_header(header, kind or assumed_kind(pica, site), Journal())
    if "02L" in dict(header):
        fields = [("LDR", leader), *fields]
    return explain_fields(fields, kind_of(leader), site)


def _explain_derived(pica: list[str], site: Site) -> Iterator[Explanation]:
    """The Leader and 008 that a GND record or a title would get from these fields."""
    from ....mappings.pica.profiles import PROFILES, conversion_of

    fitting = [profile.name for profile in PROFILES.values() if profile.admits(pica)]
    site = replace(site, pica_profile=fitting[0]) if fitting else site
    try:
        record = conversion_of(pica, site, Journal()).run()[0].record
    except RecordError as error:
        raise MarcferryError(f"This cannot be explained: {error}.") from None
    return iter(in_profile(explain_record(record, site), pica, site))


def _explain_notis(value: str, kind: str | None, site: Site) -> Iterator[Explanation]:
    """Convert the labels as a record of their own, and show the positions that they gave."""
    from ....mappings.notis.record import NotisRecord
    from ....mappings.notis.to_marc import FromNotis

    values = parse_labels(_UNIT_AND_NUMBER.sub("", value.replace(",", " ").strip()), site)
    leader = typical_leader(kind or kind_from(values, site, fallback=True))
    assumed = {name: leader[at] for name, at in (("RT", 6), ("BL", 7)) if leader[at] != BLANK}
    record = FromNotis(NotisRecord(labels=assumed | values), site, Journal()).run()[0].record

    labels = resolve(values, record.kind, site)
    given = {(label.tag, e.position) for label in labels.values() for e in label.elements}
    given |= {place for name, place in _PLACES.items() if name in values}
    yield from (row for row in explain_record(record, site) if (row.field, row.position) in given)
    for name, text in values.items():
        if name not in labels and name not in _PLACES:
            element = "No position in the Leader or 008"
            yield Explanation(kind=record.kind, element=element, notis=name, value=text)
