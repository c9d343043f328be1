"""What became of each copy, and what is said of them once for a run."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import TYPE_CHECKING, Literal, NamedTuple

from .copy import CODED_PARTS, PARTS, Copy, codes_in
from .layout import Layout, Piece, Shape

if TYPE_CHECKING:  # a run whose copies do not move starts without it
    from .setup import Setup

Outcome = Literal["carried", "skipped", "left"]

_FLAGS = {"loan", "status", "hidden"}  # mostly they say nothing, so they are counted by value
_OF_A_SHELF = {
    "library",
    "location",
    "call_number",
    "scheme",
    "barcode",
    "public_note",
    "staff_note",
}

_piece_of, _copy_of, _layout_of = attrgetter("piece"), attrgetter("copy"), attrgetter("layout")
_form_of = attrgetter("layout", "shape")


class Listed(NamedTuple):
    copy: Copy
    piece: Piece
    outcome: Outcome
    reason: str = ""  # the same words for all that share a cause, so that they can be counted
    holdings: str = ""  # the 001 of the holdings record that has it in the output
    claim: str = ""  # its barcode, as no later copy may have it


@dataclass
class CopyTally:
    """Counts of copies, or for `forms`, `unread` and `passed_over` of fields."""

    forms: Counter[tuple[str, str, str]] = field(default_factory=Counter)  # file, layout and tag
    read_as: Counter[tuple[str, str]] = field(default_factory=Counter)  # layout and tag
    codes: Counter[tuple[str, str]] = field(default_factory=Counter)  # part and code, as read
    unlisted: Counter[tuple[str, str]] = field(default_factory=Counter)  # in the site's tables
    unknown: Counter[tuple[str, str]] = field(default_factory=Counter)  # in their meaning
    unplaced: Counter[str] = field(default_factory=Counter)  # by subfield or column
    unread: Counter[str] = field(default_factory=Counter)  # they look like copies; by tag
    passed_over: Counter[str] = field(default_factory=Counter)  # no copies, though of their tag
    filtered: Counter[str] = field(default_factory=Counter)  # by library, where copies do not move

    def add(self, other: "CopyTally") -> None:
        for each in fields(self):
            getattr(self, each.name).update(getattr(other, each.name))

    def count(self, setup: "Setup", listed: list[Listed], stating: Iterable[Piece] = ()) -> None:
        """`stating` are of the holdings records that gave only their statements."""
        pieces = list(map(_piece_of, listed))
        codes_read = map(codes_in, map(_copy_of, pieces))
        read = Counter(zip(map(_layout_of, pieces), codes_read, strict=True))
        for (layout, codes), copies in read.items():
            coding = setup.codes.coding(layout, codes)
            self.read_as[layout.key, layout.tag] += copies
            self.codes.update(dict.fromkeys(zip(CODED_PARTS, codes, strict=True), copies))
            if coding.is_wanted:
                self.unlisted.update(dict.fromkeys(coding.unlisted, copies))
                self.unknown.update(dict.fromkeys(coding.unknown, copies))
        carried = [each.piece for each in listed if each.outcome == "carried"]
        for own, parts in ((carried, setup.placed_parts | _FLAGS), (stating, _OF_A_SHELF)):
            for (layout, shape), copies in Counter(map(_form_of, own)).items():
                if not setup.keeps_whole(layout):
                    self.unplaced.update(dict.fromkeys(_unplaced(layout, shape, parts), copies))


def _unplaced(layout: Layout, shape: Shape, parts: set[str]) -> list[str]:
    """The subfields or columns that gave none of these parts."""
    placed = (places for part, places in shape.places.items() if part in parts or part not in PARTS)
    used = {at for places in placed for at in places}
    linked = layout.facts.get("linked", {}).get("tag")  # that field stays in the title

    def is_lost(key: str) -> bool:
        is_passed = key in list(layout.facts.get("passed", "")) or key.endswith(("/1", "$8"))
        return not is_passed and key[:3] != linked

    keys = (key for at, key in enumerate(shape.keys) if at not in used)
    return list(dict.fromkeys(map(layout.name_of, filter(is_lost, keys))))
