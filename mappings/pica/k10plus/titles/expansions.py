"""Telling a field's own subfields from the text that CBS copies in behind its $9.

That text is structured ($V, $7, $a...), a display form in $8, or a display form glued to the PPN.
"""

import re

from ....marc21.record import DELIMITER
from ...memory import remembered
from ...record import PicaField, head_of, is_ppn
from ...subfields import Pairs, first
from .tables import row_for

PPN = re.compile("[0-9]{1,9}[0-9Xx]")
_LEADING_PPN = re.compile("[0-9]{8,9}[0-9X]")
_LINK = DELIMITER + "9"
_NOTATION = re.compile(r"[0-9]{2}\.")

_NAME = "VWw37ADCPNLEMFGh"
_COPIED = {
    "name": frozenset(_NAME + "15adcnlbgx"),
    "subject": frozenset(_NAME + "6afglmnoprstxz"),
    "work": frozenset(_NAME + "6afgmnprst"),
    "term": frozenset("Vw37AFGag"),
    "class": frozenset("Vw37ajkNJX"),
    "title": frozenset(_NAME + "R512atdefg"),
    "series": frozenset(_NAME + "R512atdefgijnp"),
}


def unglued(value: str) -> tuple[str, str]:
    """The PPN in a $9, and any display text behind it. Its check digit tells where it ends."""
    found = _LEADING_PPN.match(value)
    if not found or not value.strip("0123456789X"):  # a mistyped PPN has no text behind it
        return value, ""
    length = found.end()
    if is_ppn(value[:9]) and (not is_ppn(value[:10]) or _NOTATION.match(value, 9)):
        length = 9
    return value[:length], value[length:]


def _length(following: Pairs, link: str, tag: str) -> int:
    """How many of the subfields behind a $9 were copied in."""
    if following and following[0][0] == "8":
        return next((at for at, (code, _) in enumerate(following) if code != "8"), len(following))
    copied, named, titled = _COPIED[link], False, False
    for at, (code, _) in enumerate(following):
        if code not in copied and (code, tag) != ("p", "033D"):
            return at
        if code == "A" and (named or (at == 0 and link in ("subject", "term"))):
            return at  # not a surname, but the agency that assigned the heading
        if code == "C" and link == "title" and first(following[at + 1 : at + 2], "6"):
            return at  # not a name's prefix, but the kind of the number that follows
        if code == "h" and link == "work" and titled:
            return at
        named = code in "AaP" or (named and code != "V")
        titled = titled or code in "at"
    return len(following)


def split(pairs: Pairs, link: str, tag: str) -> tuple[Pairs, Pairs]:
    """A field's own subfields, $9 among them, and the expansion, with glued text as $8."""
    for at, (code, value) in enumerate(pairs):
        if code == "9":
            ppn, glued = unglued(value)
            following = pairs[at + 1 :]
            length = 0 if glued else _length(following, link, tag)
            own = [*pairs[:at], ("9", ppn), *following[length:]]
            return own, [("8", glued)] if glued else following[:length]
    return pairs, []


def bare(field: PicaField) -> PicaField:
    return _without_expansion(field) if _LINK in field else field


@remembered
def _without_expansion(field: PicaField) -> PicaField:
    row = row_for(head_of(field))
    if row is None or not row.link:
        return field
    head, *parts = field.split(DELIMITER)
    own, _ = split([(part[:1], part[1:]) for part in parts], row.link, field[:4])
    return DELIMITER.join([head, *(code + value for code, value in own)])
