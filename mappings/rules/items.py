"""A holdings record as items of its title, for Koha, which loads no holdings records."""

import re
from collections.abc import Iterator, Mapping

from ..changes import Journal, Place
from ..marc21.record import Field, Record, data_field, subfields
from ..site import Site

ITEM_TAG = "952"
SOURCE = re.compile(r"([0-9]{3})\$([a-z0-9]+)")

# Each subfield of an item, and where it comes from: the first source that has anything. Several
# codes of one field are joined by spaces. A site's [target.items] goes over this.
SOURCES: Mapping[str, tuple[str, ...]] = {
    "a": ("852$b",),
    "b": ("852$b",),
    "c": ("852$c",),
    "o": ("852$khijm",),
    "p": ("876$p", "852$p"),
    "t": ("876$t", "852$t"),
    "h": ("876$3",),
    "x": ("876$x", "852$x"),
    "z": ("876$z", "852$z"),
    "u": ("856$u",),
}
_STATEMENTS = ("866", "867", "868")
_ABOUT_THE_RECORD = ("001", "003", "004", "005", "008", "040")

_Spot = tuple[int, str]  # the index of a field, and a code


class Items:
    """`fields` are for the title. What they lack can be reported."""

    def __init__(self, holdings: Record, site: Site) -> None:
        self._holdings, self._site = holdings, site
        self._sources = {**SOURCES, **{code: (text,) for code, text in site.target_items.items()}}
        self._used: set[_Spot] = set()
        self.fields: list[Field] = [
            (tag, text) for tag, text in holdings.fields() if tag in _STATEMENTS
        ]
        for piece in holdings.indexes("876") or (None,):
            if pairs := list(self._item(piece)):
                self.fields.append((ITEM_TAG, data_field("  ", pairs)))

    def _item(self, piece: int | None) -> Iterator[tuple[str, str]]:
        for code, sources in self._sources.items():
            values = (self._value(source, piece) for source in sources)
            if value := next(filter(None, values), ""):
                yield code, value

    def _value(self, source: str, piece: int | None) -> str:
        if not (found := SOURCE.fullmatch(source)):
            return source  # a constant
        tag, codes = found.groups()
        index = piece if tag == "876" else next(iter(self._holdings.indexes(tag)), None)
        # The barcode in an 852 cannot be that of several items.
        if index is None or (source == "852$p" and len(self._holdings.indexes("876")) > 1):
            return ""
        pairs = list(subfields(self._holdings.text(index)))
        self._used.update((index, code) for code in codes)
        values = [value.strip() for code in codes for own, value in pairs if own == code]
        return " ".join(filter(None, values))

    def report_leftovers(self, journal: Journal) -> None:
        holdings = self._holdings
        passed = (*_STATEMENTS, *_ABOUT_THE_RECORD, self._site.local_field)
        carried = {value for _, text in self.fields for _, value in subfields(text)}
        for index, (tag, text) in enumerate(holdings.fields()):
            if tag in passed:
                continue
            occurrence = holdings.occurrence(index)
            left = [
                (code, value)
                for code, value in subfields(text)
                if (index, code) not in self._used
                and value not in carried
                and code != "8"
                # An 876 $a that repeats the 001 says no more than that.
                and value != holdings.id
            ]
            if left or "\x1f" not in text:
                before = data_field(text[:2], left) if left else text
                journal.offer("target.not-in-item", Place(tag, "", "Field", occurrence), before)
