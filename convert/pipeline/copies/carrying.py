"""The stage that takes each title's copies to the target."""

import json

from ....mappings.changes import Journal, Place
from ....mappings.copies.adjusting import code_for_koha, link_holdings, relocate
from ....mappings.copies.carrier import (
    DECLINED,
    OTHER_LIBRARY,
    TITLE_SKIPPED,
    Carrier,
    Holdings,
    Host,
    Sources,
)
from ....mappings.copies.holdings import pieces_in
from ....mappings.copies.links import NO_TITLE
from ....mappings.copies.setup import Setup
from ....mappings.copies.titles import Candidate
from ....mappings.errors import SkippedRecord
from ....mappings.marc21.entry import Entry
from ....mappings.marc21.packing import unpacked
from ..passage import Passage, Work
from ..side_index import SideIndex
from ..stages import ForChunk, Step
from .index import Match, Share
from .reading import is_title, is_wanted, pieces_of
from .rows import REJECTED, SKIPPED
from .survey import declining, is_applied, why_no_holdings
from .tables import CopyRow

_DELETED = "Its record is marked as deleted."
_OF_A_SHELF = ("library", "location", "call_number", "scheme")
_NOT_THE_SITE_S = (OTHER_LIBRARY, TITLE_SKIPPED)
_LINK = Place("004", "", "Holdings record")


def carrying(setup: Setup, index: SideIndex | None) -> ForChunk:
    def begin(passages: list[Passage], work: Work) -> Step:
        carrying = _Carrying(setup, index, work)
        for passage in passages:
            for entry in passage.entries:
                if passage.error or entry.skipped:
                    carrying.pass_over(entry, passage.error)
        return carrying.carry

    return ForChunk(begin)


def coding_for_koha(passage: Passage) -> None:
    for entry in passage.entries:
        if (entry.copies or entry.hidden) and entry.is_written and is_title(entry):
            code_for_koha(entry)


def _has_copies(title: Entry) -> bool:
    """Of its own, carried or not, or bound into another title's volume."""
    is_bound = any(row.rule == "copy.bound-with" for row in title.journal.changes)
    return is_bound or any(listed.reason not in _NOT_THE_SITE_S for listed in title.copies)


class _Carrying:
    def __init__(self, setup: Setup, index: SideIndex | None, work: Work) -> None:
        chunk = work.chunk
        self._setup, self._work, self._is_surveyed = setup, work, index is not None
        self._share = Share(index, chunk.first, chunk.first + len(chunk.frames) - 1)
        self._carrier = Carrier(setup, chunk.taken)

    def pass_over(self, entry: Entry, error: Exception | None) -> None:
        """List the copies of a record that will not be written."""
        setup, record = self._setup, entry.record
        if is_holdings := record.kind == "holdings":
            pieces = pieces_of(entry, setup)
        else:
            pieces = [each.piece for each in setup.candidates_in(record, self._work.form)]
        if error and not isinstance(error, SkippedRecord):
            self._carrier.pass_over(entry, pieces, "left", REJECTED)
            return
        is_foreign = is_holdings and not is_wanted(entry, setup)
        if is_foreign or (entry.skipped and setup.site.k10plus_own_copies_only):
            why = OTHER_LIBRARY
        else:
            why = _DELETED if record.deleted else SKIPPED
        self._carrier.pass_over(entry, pieces, "skipped", why)

    def carry(self, passage: Passage) -> None:
        if not passage.entries or passage.continues:
            return
        first = passage.entries[0]
        if is_title(first) and not first.skipped:
            self._carry_title(passage, first)
            return
        for part, entry in enumerate(passage.entries):
            if entry.record.kind == "holdings" and not entry.skipped:
                self._work.needs_survey |= not self._is_surveyed
                unmatched = Match(0, "", "", TITLE_SKIPPED if is_title(first) else NO_TITLE, "")
                self._settle(entry, self._share.matches.get((passage.number, part), unmatched))
        if not passage.kept():
            raise SkippedRecord("its title was skipped")

    def _carry_title(self, passage: Passage, title: Entry) -> None:
        setup, number, form = self._setup, passage.number, self._work.form
        candidates = setup.candidates_in(title.record, form)
        if form and (fields := title.record.tagline.count(form[1])):
            taken = {each.at for each in candidates if each.piece.layout.tag == form[1]}
            self._work.tally.passed_over[form[1]] += fields - len(taken)
        for later in self._work.continuations.get(number, ()):
            candidates += [
                Candidate(each.piece) for each in setup.candidates_in(later.record, form)
            ]
        holdings = self._own_holdings(passage, title) if len(passage.entries) > 1 else []
        hosts = []
        if self._is_surveyed:
            for fault, own, is_hidden, content in self._share.holdings.get(number, ()):
                if fault:
                    self._note_declining(title)
                    continue
                record = unpacked(content)
                pieces = pieces_in(record, setup.layouts, setup.site, is_hidden)
                holdings.append(Holdings(record, own, pieces))
            candidates += self._rows_of(number, holdings)
            hosts = [Host(*each) for each in self._share.hosts.get(number, ())]
        made = self._carrier.carry(number, title, Sources(candidates, holdings, hosts))
        if setup.site.copies.needs_copies and not (holdings or _has_copies(title)):
            self._skip_unless_declining(title)
        if made:
            entries = [Entry(record, Journal(title.journal.decisions, "clean")) for record in made]
            for entry in entries:
                entry.is_made = True
            passage.entries = [*passage.entries, *entries]

    def _skip_unless_declining(self, title: Entry) -> None:
        """Holdings records that a decision keeps apart from their title still need it."""
        if not declining(title, self._setup):
            raise SkippedRecord("it has no copies to carry")

    def _note_declining(self, title: Entry) -> None:
        if rule := declining(title, self._setup):
            title.journal.offer(rule, Place(self._setup.writer.layout.tag, "", "Copy"), "")

    def _own_holdings(self, passage: Passage, title: Entry) -> list[Holdings]:
        """Those that came inside the title, as PICA+ has them."""
        found, fault = [], why_no_holdings(title, self._setup)
        self._note_declining(title)
        for part, entry in enumerate(passage.entries):
            if entry.record.kind == "holdings" and not entry.skipped:
                number = entry.record.id
                is_free = self._setup.makes_items or self._carrier.claim_number(
                    passage.number, entry
                )
                if not (number and is_free):
                    number = f"{title.record.id}-h{passage.number}-{part}"
                match = Match(passage.number, title.record.id, number, fault, "")
                pieces = pieces_of(entry, self._setup)
                if self._settle(entry, match):
                    found.append(Holdings(entry.record, number, pieces))
        return found

    def _rows_of(self, number: int, holdings: list[Holdings]) -> list[Candidate]:
        """A row has its holdings record's shelf, as far as it states none."""
        shelves = {each.number: each.pieces[0].copy for each in holdings if each.pieces}
        found = []
        for named, content in self._share.rows.get(number, ()):
            alone, row = json.loads(content)
            for piece in CopyRow(*row).pieces(self._setup.layouts):
                if shelf := shelves.get(named):
                    own = {p: getattr(piece.copy, p) or getattr(shelf, p) for p in _OF_A_SHELF}
                    piece = piece._replace(copy=piece.copy._replace(**own))
                found.append(Candidate(piece, holdings=named or alone, has_record=bool(named)))
        return found

    def _settle(self, holdings: Entry, match: Match) -> bool:
        """Say whether its title takes its copies. If not, they are listed here."""
        setup, journal, link = self._setup, holdings.journal, holdings.record.first("004")
        rule, pass_over = "target.items.holdings", self._carrier.pass_over
        if not is_applied(rule, holdings, setup):
            journal.offer(rule, _LINK, link)
            match = match._replace(fault=DECLINED)
        if match.fault == DECLINED:
            pass_over(holdings, pieces_of(holdings, setup), "skipped", DECLINED)
        elif match.fault == TITLE_SKIPPED:
            holdings.skipped = True
            pass_over(holdings, pieces_of(holdings, setup), "skipped", TITLE_SKIPPED)
        elif match.fault:
            why = f"{match.fault} The holdings record was written as it is."
            journal.offer("target.unattached", _LINK, link, why=why)
            pass_over(holdings, pieces_of(holdings, setup), "left", match.fault)
        else:
            if match.unfound:
                journal.offer("copy.bound-with-nothing", _LINK, match.unfound)
            if setup.makes_items:
                holdings.merged_into = match.title, 0
            else:
                self._keep(holdings, match)
            return True
        return False

    def _keep(self, holdings: Entry, match: Match) -> None:
        setup = self._setup
        for piece in pieces_of(holdings, setup)[:1]:
            plain, is_for_folio = setup.codes.plain(piece).copy, setup.site.target == "folio"
            if is_for_folio or piece.layout.key == "holdings":
                relocate(holdings, piece.copy, setup.located(plain), needs_library=is_for_folio)
        link_holdings(holdings, match.number, match.title_id)
