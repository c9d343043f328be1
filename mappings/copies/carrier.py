"""Taking the copies of a lot of titles to the target, and accounting for each."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import NamedTuple

from ..changes import Journal, Place
from ..kinds import family_of
from ..marc21.entry import Entry
from ..marc21.record import Record, data_field
from .adjusting import add_field
from .codes import Plain
from .copy import PART_TITLES, Copy
from .layout import Piece
from .placing import NO_ROOM, HoldingsRecords, Items, Placing
from .setup import Setup
from .tally import Listed, Outcome
from .titles import Candidate

OTHER_LIBRARY = "It belongs to none of the libraries asked for."
TITLE_SKIPPED = "Its title was skipped, or is marked as deleted."
DECLINED = "A decision or a setting keeps it where it is."
IN_USE = "Its barcode is in use by an earlier copy."
_REPEATED = "It repeats a copy of the same title."
_BOUND = "It is a volume that an earlier title has, and a 773 links this title to that one."
_SAME_NUMBER = "An earlier title has the same 001, so a holdings record cannot name this one."
_HAS_PIECES = "Its title has copies of its own, so its holdings record gives only statements."
_UNREADABLE = {
    "acquired": "copy.unreadable.acquired",
    "price": "copy.unreadable.price",
    "loans": "copy.unreadable.loans",
}

_shelf_of = attrgetter("library", "location", "call_number")


class Host(NamedTuple):
    """A title, as the holder of a volume or of its own number."""

    record: int
    id: str
    agency: str
    heading: str
    holdings: str = ""
    copy: Copy = Copy()


class Holdings(NamedTuple):
    record: Record
    number: str  # its 001 in the output
    pieces: Sequence[Piece]


class Sources(NamedTuple):
    """All that the input has for one title."""

    candidates: Sequence[Candidate]  # from the title, the records that continue it, and tables
    holdings: Sequence[Holdings] = ()
    hosts: Sequence[Host] = ()  # the titles with which it is bound


class Carrier:
    """`taken` has what earlier lots have claimed: barcodes and titles' numbers."""

    def __init__(self, setup: Setup, taken: Mapping[str, Host]) -> None:
        self._setup, self._taken = setup, taken
        self._claims: dict[str, Host | tuple[int, Entry, Listed]] = {}
        self._reported: set[tuple[Journal, str, str]] = set()  # codes, once for each title

    def pass_over(self, entry: Entry, pieces: Sequence[Piece], outcome: Outcome, why: str) -> None:
        """List copies that no title takes."""
        plain = self._setup.codes.plain
        entry.copies = [Listed(plain(piece).copy, piece, outcome, why) for piece in pieces]

    def carry(self, number: int, title: Entry, sources: Sources) -> Sequence[Record]:
        """List the title's copies in it, and return any holdings records made for them."""
        setup = self._setup
        is_number_taken = not (setup.makes_items or self.claim_number(number, title))
        if not any(sources) and not setup.makes_items:
            return ()
        placing = (Items if setup.makes_items else HoldingsRecords)(title, setup)
        hosts, listed = list(sources.hosts), []
        moves = title.journal.policy.status("copy.moved", "", "")
        for candidate in self._candidates(title, sources, placing):
            if is_number_taken:
                candidate = candidate._replace(fault=_SAME_NUMBER)
            if moves == "applied" or candidate.has_record:
                listed.append(self._take(number, title, candidate, placing, hosts))
                continue
            piece = candidate.piece
            listed.append(Listed(setup.codes.plain(piece).copy, piece, "skipped", DECLINED))
            if moves:
                title.journal.record("copy.moved", moves, _place_of(candidate), piece.source, "")
        title.copies = listed
        made = placing.finish()
        if hosts:
            _link(title, hosts)
        return made

    def claim_number(self, number: int, entry: Entry) -> bool:
        """False if an earlier record of its kind has that 001. FOLIO takes no notice of the 003."""
        record = entry.record
        agency = "" if self._setup.site.target == "folio" else record.first("003")
        key = "\x1f".join(("", family_of(record.kind), agency, record.id))
        if key in self._taken or key in self._claims:
            return not record.id
        self._claims[key], entry.claim = Host(number, record.id, agency, ""), key
        return True

    def _candidates(self, title: Entry, sources: Sources, placing: Placing) -> Sequence[Candidate]:
        """Where a title has pieces, its holdings records give only their statements."""
        if not sources.holdings:
            return sources.candidates
        found, stating = list(sources.candidates), list[Piece]()
        barcodes = {"", *(candidate.piece.copy.barcode for candidate in found)}
        libraries = {"", *(candidate.piece.copy.library for candidate in found)}
        for record, number, pieces in sources.holdings:
            first = self._setup.codes.plain(pieces[0]).copy if pieces else Copy()
            shelf = first if sources.candidates else Copy(first.library, first.location)
            is_told = placing.take_statements(record, shelf)
            for piece in pieces:
                candidate = Candidate(piece, holdings=number, has_record=True)
                is_elsewhere = not is_told and piece.copy.library not in libraries
                if not sources.candidates:
                    found.append(candidate)
                elif piece.copy.barcode not in barcodes or is_elsewhere:
                    found.append(candidate._replace(fault=_HAS_PIECES))
                elif piece is pieces[0]:
                    stating.append(piece)
        title.stating = stating
        return found

    def _take(
        self, number: int, title: Entry, candidate: Candidate, placing: Placing, hosts: list[Host]
    ) -> Listed:
        piece, journal = candidate.piece, title.journal
        copy, coding, unreadable = self._setup.codes.plain(piece)
        if title.hidden and self._setup.site.target == "evergreen":  # which hides only copies
            copy = copy._replace(hidden="yes")
        if not coding.is_wanted or title.record.deleted:
            placing.fields.remove(candidate.at, candidate.occurrence, "copy.skipped")
            why = TITLE_SKIPPED if coding.is_wanted else OTHER_LIBRARY
            return Listed(copy, piece, "skipped", why)
        if candidate.fault:
            return _left(candidate, copy, candidate.fault, journal)
        key = self._key(piece, copy)
        if key in self._claims or key in self._taken:
            host = self._host_of(key)
            if not (why := _why_the_same(copy, host, number, title)):
                first = f" The first is in record {host.record} ({host.id})."
                return _left(candidate, copy, IN_USE, journal, first)
            hosts += [host] if why == _BOUND else []
            placing.fields.remove(candidate.at, candidate.occurrence, "copy.skipped")
            return Listed(copy, piece, "skipped", why)
        holdings = placing.place(candidate, copy)
        if holdings is None:
            return _left(candidate, copy, NO_ROOM, journal)
        listed = Listed(copy, piece, "carried", "", holdings, key)
        if key:
            self._claims[key] = number, title, listed
        if coding.unlisted or unreadable:
            self._report(candidate, Plain(copy, coding, unreadable), journal)
        return listed

    def _key(self, piece: Piece, copy: Copy) -> str:
        if copy.barcode:
            return self._setup.barcode_key(copy.barcode)
        return f"\x1f{copy.number}" if copy.number and "numbers_recur" in piece.layout.facts else ""

    def _host_of(self, key: str) -> Host:
        claim = self._taken.get(key) or self._claims[key]
        if isinstance(claim, Host):
            return claim
        number, title, listed = claim
        about = title.record.id, title.record.first("003"), title.record.heading
        return Host(number, *about, listed.holdings, listed.copy)

    def _report(self, candidate: Candidate, plain: Plain, journal: Journal) -> None:
        piece, tag = candidate.piece, _place_of(candidate).field
        for part, code in plain.coding.unlisted:
            place = Place(tag, "", f"{PART_TITLES[part]} of a copy")
            if (journal, part, code) not in self._reported:
                self._reported.add((journal, part, code))
                why = f"The table for {part} does not say what this code becomes, so it was kept."
                journal.offer("lookup.missing", place, code, why=why)
        for part in () if self._setup.is_own(piece.layout) else plain.unreadable:
            place = Place(tag, "", PART_TITLES[part], candidate.occurrence)
            journal.offer(_UNREADABLE[part], place, getattr(piece.copy, part))


def _place_of(candidate: Candidate) -> Place:
    return Place(candidate.piece.layout.tag or "876", "", "Copy", candidate.occurrence)


def _left(candidate: Candidate, copy: Copy, why: str, journal: Journal, more: str = "") -> Listed:
    source = candidate.piece.source
    rule, value = ("field.barcode", copy.barcode) if why == IN_USE else ("copy.left", source)
    journal.offer(rule, _place_of(candidate), value, why=f"{why}{more}")
    return Listed(copy, candidate.piece, "left", why)


def _why_the_same(copy: Copy, host: Host, number: int, title: Entry) -> str:
    """A barcode that recurs is one volume only if more agrees. Otherwise it is a mistake."""
    first = host.copy
    same_number = bool(copy.number) and copy.number == first.number
    if host.record == number:
        no_notes = {"public_note": "", "staff_note": ""}  # Voyager has a row for each note
        is_same = copy._replace(**no_notes) == first._replace(**no_notes)
        return _REPEATED if same_number and is_same else ""
    is_real = any(map(str.isdigit, copy.barcode))  # and no placeholder such as NONE
    same_shelf = is_real and bool(copy.call_number) and _shelf_of(copy) == _shelf_of(first)
    is_linkable = bool(host.id) and host.id != title.record.id
    is_same = copy.barcode == first.barcode and (same_number or same_shelf)
    return _BOUND if is_linkable and is_same else ""


def _link(title: Entry, hosts: Sequence[Host]) -> None:
    for host in hosts:
        number = f"({host.agency}){host.id}" if host.agency else host.id
        shelf = " ".join(filter(None, (host.copy.call_number, host.copy.volume)))
        pairs = [("i", "Bound with:"), ("t", host.heading), ("g", shelf), ("w", number)]
        text = data_field("08", [pair for pair in pairs if pair[1]])
        add_field(title, "copy.bound-with", "773", text, "Host item")
    title.bound_into = list(dict.fromkeys(host.holdings for host in hosts if host.holdings))
