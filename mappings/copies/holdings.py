"""The copies in a holdings record, and the titles that it names."""

import re

from ..marc21.record import CONTROL_TAGS, ITEM_TAGS, Record, subfield
from ..pica.cbs.kept import NO_COPY
from ..pica.k10plus.copies import marks
from ..site import Site
from .fields import Keyed, other_field, own_field
from .layout import Piece
from .site_layouts import SiteLayouts
from .statements import PATTERN_TAGS, STATEMENT_TAGS, VALUE_TAGS

# Fields about the record or its links, and those that become statements.
_NOT_OF_A_COPY = {*CONTROL_TAGS, "014", "040", *PATTERN_TAGS, *VALUE_TAGS, *STATEMENT_TAGS}
_BARCODE = re.compile("\x1fp[^\x1f]*")


def title_numbers(holdings: Record) -> list[str]:
    """First the title that has the copy, then any that are bound with it."""
    others = (subfield(text, "a") for text in holdings.texts("014") if text[:1] == "1")
    numbers = map(str.strip, [*holdings.texts("004"), *others])
    return list(dict.fromkeys(filter(None, numbers)))


def pieces_in(holdings: Record, layouts: SiteLayouts, site: Site, hidden: bool) -> list[Piece]:
    """One for each barcode or item field. With none, the record itself is the copy."""
    local = site.local_field
    if not holdings.has("001") and any(subfield(t, "o") == NO_COPY for t in holdings.texts(local)):
        return []  # it only holds a CBS library's local fields
    is_pica = marks.is_pica_copy(holdings, local)
    if is_pica:
        hidden = hidden or marks.is_hidden(holdings, local)
        holdings = marks.as_standard(holdings)
    layout = layouts.in_holdings("pica" if is_pica else "holdings")
    pieces = [piece for keyed in _keyed(holdings, local) for piece in layout.read(*keyed)]
    for at, piece in enumerate(pieces):
        added = {"number": piece.copy.number or holdings.id}
        if hidden:
            added["hidden"] = "yes"
        if is_pica and piece.copy.loan and "loan" not in layouts.plan.codes:
            loan = marks.loan_of(piece.copy.loan)
            added |= {"loan": "yes" if loan.is_lent else "no", "status": loan.status}
        pieces[at] = piece._replace(copy=piece.copy._replace(**added))
    return pieces


def _keyed(holdings: Record, local_field: str) -> list[Keyed]:
    """Each copy's own field, then its 852, then the rest of the record."""
    items, places, others = [], [], []
    for tag, text in holdings.fields():
        if tag in ITEM_TAGS:
            items.append(text)
        elif tag == "852":
            places.append(text)
        elif tag not in _NOT_OF_A_COPY and tag != local_field:
            others.append(other_field(tag, text))
    pairs = [(item, _place_of(item, places)) for item in items]
    barcodes = {subfield(item, "p").strip() for item in items}
    if len(pairs) == 1 and barcodes == {""}:
        barcodes.add(subfield(pairs[0][1], "p").strip())  # the one item has that of its 852
    pairs += [
        ("", place) for place in places if subfield(place, "p").strip() not in {*barcodes, ""}
    ]
    pairs = pairs or [("", places[0] if places else "")]
    others += [other_field("852+", p) for p in places if all(p != own for _, own in pairs)]
    found = []
    for item, place in pairs:
        keys, values = own_field(item)
        if item and (
            len(pairs) > 1 or "p" in keys
        ):  # the 852's barcode is another copy's, or repeats
            place = _BARCODE.sub("", place)
        for more_keys, more_values in (other_field("852", place), *others):
            keys += more_keys
            values += more_values
        found.append((keys, values))
    return found


def _place_of(item: str, places: list[str]) -> str:
    """The 852 that has the item's link number, or else the first."""
    link = subfield(item, "8").partition(".")[0]
    linked = (place for place in places if link and subfield(place, "8").partition(".")[0] == link)
    return next(linked, places[0] if places else "")
