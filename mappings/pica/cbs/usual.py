"""The header that most titles have, read without writing it all again to see that it comes back.

Headers are all different, but their parts recur. So each part makes the round trip once, through
the functions in header.py, and a header whose parts all come back comes back itself.
"""

import re
from functools import lru_cache

from ...changes import Journal
from ...kinds import kind_of
from ...marc21.layout import MATERIAL
from ...marc21.record import DELIMITER, Field
from ..stamps import date_in, read_005, write_005
from .header import TEXT_FIELDS, Header, implied, template_008, write_entered
from .leader import read_leader, write_leader
from .templates import ANY_CODE, read_fixed, write_fixed

_REQUIRED, _OPTIONAL = ("01A", "02L", "02W"), ("01B", "03@", "04C")
_REVISED = re.compile(r"(\x1f0[^\x1f]*)\x1ft([0-9]{2}):([0-9]{2}):([0-9]{2}\.[0-9])00")


def read_usual(header: Header, assumed_kind: str, library: str) -> tuple[str, list[Field]] | None:
    """The Leader and control fields, if they give just this header back and call for no row."""
    fields = dict(header)
    form = _form(tuple(fields), fields.get("02L", ""), assumed_kind)
    if form is None or len(fields) < len(header):
        return None
    leader, kind, material_tag = form
    controls = []
    for tag, (pica_tag, start) in TEXT_FIELDS.items():
        if (data := fields.get(pica_tag)) is not None:
            if data[:2] != start or not (text := data[2:]).isprintable():
                return None
            controls.append((tag, text))
    if "01B" in fields:
        revised = _REVISED.fullmatch(fields["01B"])
        if not revised or not (day := _day(revised[1], library)):
            return None
        controls.append(("005", f"{day}{revised[2]}{revised[3]}{revised[4]}"))
    entered = _entered(fields["01A"], fields["02W"], library)
    if not entered or not (text := _coded(kind, "14A", fields["14A"])):
        return None
    if material_tag:
        if not (own := _coded(kind, material_tag, fields[material_tag])):
            return None
        text = f"{text[: MATERIAL.start]}{own[MATERIAL]}{text[MATERIAL.stop :]}"
    controls.append(("008", entered + text[6:]))
    return leader, controls


@lru_cache(maxsize=2048)
def _form(tags: tuple[str, ...], data: str, assumed_kind: str) -> tuple[str, str, str] | None:
    """From the header's tags and its 02L: the Leader, the kind, and any tag for 008/18-34."""
    leader, changes = read_leader(data, assumed_kind)
    if changes or (kind := kind_of(leader)) in ("holdings", "unknown"):
        return None
    coded = list(template_008(kind).fields)
    usual = sorted([*_REQUIRED, *coded, *filter(tags.__contains__, _OPTIONAL)])
    if list(tags) != usual or write_leader(leader[5:12], leader[17:], ANY_CODE)[0] != data:
        return None
    return leader, kind, "".join(coded[1:])


@lru_cache(maxsize=20_000)
def _day(stamp: str, library: str) -> str:
    midnight = f"{stamp}{DELIMITER}t00:00:00.000"
    text_005 = read_005(midnight)
    return text_005[:8] if write_005(text_005, library) == midnight else ""


@lru_cache(maxsize=20_000)
def _entered(stamp: str, original: str, library: str) -> str:
    yymmdd = date_in(stamp)
    return yymmdd if write_entered(yymmdd, library) == [("01A", stamp), ("02W", original)] else ""


@lru_cache(maxsize=20_000)
def _coded(kind: str, tag: str, data: str) -> str:
    """An 008 with the positions that one field holds."""
    template, journal = template_008(kind), Journal.under(ANY_CODE, "read")
    text = implied(read_fixed(template, {tag: data}, 0, journal), "", kind, journal)
    written, _ = write_fixed(template, text, 0, journal)
    return text if written == [(tag, data)] and not journal.changes else ""
