"""The two forms in which copies leave: as items in their title, or in holdings records."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import pairwise

from ..changes import Journal, Place
from ..marc21.dates import NO_DATE_ENTERED, is_date
from ..marc21.encoding import transcode
from ..marc21.entry import Entry
from ..marc21.record import LONGEST_FIELD, LONGEST_RECORD, Field, Record, data_field
from ..pica.k10plus.copies.marks import is_pica_copy
from .copy import Copy
from .layout import layout_named
from .rearranging import Rearrangement
from .setup import Setup
from .statements import STATEMENT_TAGS, VALUE_TAGS, statements_made
from .titles import Candidate
from .writing import differing, overlaid

NO_ROOM = "ISO 2709 has no room for it in its title. Write MARCXML, which has no limit."

_REST_OF_008 = "|" * 26
_FULL = LONGEST_RECORD - 3 * LONGEST_FIELD  # leaves room for one more 876, the 852 and the 856


class Placing(ABC):
    """One title, while its copies are given their places."""

    def __init__(self, title: Entry, setup: Setup) -> None:
        self._title, self._setup = title, setup
        self.fields = Rearrangement(title.record, title.journal, is_limited=setup.is_limited)

    @abstractmethod
    def place(self, candidate: Candidate, copy: Copy) -> str | None:
        """Returns the 001 of the holdings record that has it, if any. None if there is no room."""

    @abstractmethod
    def take_statements(self, holdings: Record, shelf: Copy) -> bool:
        """`shelf` says whose they are, and has any notes that no copy takes.

        Returns whether the output tells of the record at all.
        """

    @abstractmethod
    def finish(self) -> Sequence[Record]:
        """Returns the records that were made."""


class Items(Placing):
    """For Koha and Evergreen."""

    def place(self, candidate: Candidate, copy: Copy) -> str | None:
        writer, piece, fields = self._setup.writer, candidate.piece, self.fields
        text, tag, is_in_title = (
            writer.text(copy),
            writer.layout.tag,
            not fields.is_spent(candidate.at),
        )
        if is_in_title and self._setup.is_own(piece.layout):
            # It is the target's already, so only what the site has changed is written anew.
            old = self._title.record.text(candidate.at)
            text = overlaid(old, differing(self._setup.as_written_unchanged(old), text))
            if text == old:
                return ""
        elif own := self._setup.layouts.item_subfields:
            values = {code: value or piece.value(code) for code, value in own.items()}
            text = overlaid(text, {code: [value] for code, value in values.items() if value})
        if is_in_title:
            fits = fields.move(candidate.at, candidate.occurrence, tag, text)
        else:
            fits = fields.add(
                tag, text, "target.items" if candidate.has_record else "copy.moved.in"
            )
        return "" if fits else None

    def take_statements(self, holdings: Record, shelf: Copy) -> bool:
        journal = self._title.journal
        found = [field for field in holdings.fields() if field[0] in STATEMENT_TAGS]
        if any(map(holdings.has, VALUE_TAGS)):
            found += statements_made(holdings, journal, range(len(holdings.data)))
        notes = _subfields(("z", shelf.public_note), ("x", shelf.staff_note))
        if not (found or notes):
            return False
        owner = _subfields(("z", ", ".join(filter(None, (shelf.library, shelf.location)))))
        for nth, (tag, text) in enumerate(found or [("866", " 0\x1f80")]):
            marked = text + owner + ("" if nth else notes)
            if not self.fields.add(tag, marked, "target.items"):
                journal.offer("copy.left", Place(tag, "", "Statement"), text, why=NO_ROOM)
        return True

    def finish(self) -> Sequence[Record]:
        record, journal = self._title.record, self._title.journal
        if any(map(record.has, VALUE_TAGS)):
            self._add_own_statements(record, journal)
        self.fields.finish()
        return ()

    def _add_own_statements(self, record: Record, journal: Journal) -> None:
        """Link numbers in a title start again after each 852."""
        starts = [0, *record.indexes("852"), len(record.data)]
        present = set(record.fields())
        for start, end in pairwise(starts):
            for tag, text in statements_made(record, journal, range(start, end)):
                is_wanted = journal.policy.status("copy.statement", "", "") == "applied"
                if is_wanted and (tag, text) not in present:
                    self.fields.add(tag, text, "copy.statement")


class _Shelf:
    """The copies that one holdings record will have."""

    def __init__(self, number: str, first: Copy) -> None:
        self.number, self.first = number, first
        self.items: list[Field] = []
        self.size = 0
        self.has_volumes = False


class HoldingsRecords(Placing):
    """Copies with the same library, location and call number share a record."""

    def __init__(self, title: Entry, setup: Setup) -> None:
        super().__init__(title, setup)
        self._open: dict[tuple[str, ...], _Shelf] = {}
        self._shelves: list[_Shelf] = []

    def place(self, candidate: Candidate, copy: Copy) -> str | None:
        if candidate.has_record:
            return candidate.holdings
        text = self._setup.writer.text(copy)
        longest = max(len(text.encode()), len(_location(copy).encode()), len(copy.url.encode()) + 4)
        if self._setup.is_limited and longest >= LONGEST_FIELD:
            return None
        key = (candidate.holdings, copy.library, copy.location, copy.call_number, copy.url)
        shelf = self._open.get(key)
        if shelf is None or shelf.size > _FULL or self._setup.one_record_each:
            number = f"{self._title.record.id}-c{len(self._shelves) + 1}"
            self._open[key] = shelf = _Shelf(candidate.holdings or number, copy)
            self._shelves.append(shelf)
        if not text.strip():  # a copy with nothing of its own must still be counted
            text += _subfields(("a", f"{shelf.number}-{len(shelf.items) + 1}"))
        shelf.items.append(("876", text))
        shelf.size += len(text.encode()) + 13
        shelf.has_volumes |= bool(copy.volume)
        self.fields.remove(candidate.at, candidate.occurrence, "copy.moved.out")
        return shelf.number

    def take_statements(self, holdings: Record, shelf: Copy) -> bool:
        return True  # they stay in their record

    def finish(self) -> Sequence[Record]:
        self.fields.finish()
        return [self._record(shelf) for shelf in self._shelves]

    def _record(self, shelf: _Shelf) -> Record:
        title, first = self._title.record, shelf.first
        entered = title.first("008")[:6]
        fields = [
            ("001", shelf.number),
            ("003", title.first("003")),
            ("004", title.first("001")),
            ("008", (entered if is_date(entered) else NO_DATE_ENTERED) + _REST_OF_008),
            ("852", _location(self._setup.located(first))),
            ("856", "4 " + _subfields(("u", first.url))),
            *shelf.items,
        ]
        kind = "y" if title.kind == "continuing" else "v" if shelf.has_volumes else "x"
        leader = f"00000n{kind}  a22000001i 4500"
        has_data = (field for field in fields if field[0] < "010" or len(field[1]) > 2)
        record = Record.of(leader, [field for field in has_data if field[1]])
        if is_pica_copy(
            record, self._setup.site.local_field
        ):  # its 003 would have it read in another layout
            record.remove(1)
        if title.encoding != record.encoding:
            transcode(record, title.encoding, Journal())
        return record


def _subfields(*pairs: tuple[str, str]) -> str:
    """Those that have a value."""
    return data_field("", [pair for pair in pairs if pair[1]])


def _location(copy: Copy) -> str:
    pairs = zip("bch", (copy.library, copy.location, copy.call_number), strict=True)
    schemes = layout_named("holdings").meanings["scheme"]
    indicator = next((code for code, scheme in schemes.items() if scheme == copy.scheme), " ")
    return f"{indicator} " + _subfields(*pairs)
