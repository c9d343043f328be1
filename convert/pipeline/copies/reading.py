"""The stages that the survey and the run share: the layout, and the records that stay out."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from ....mappings.changes import NO_DECISIONS
from ....mappings.copies.adjusting import give_number
from ....mappings.copies.holdings import pieces_in
from ....mappings.copies.layout import Piece
from ....mappings.copies.recognition import Form, forms_in, tags_like_copies, telling_tags
from ....mappings.copies.setup import Setup
from ....mappings.copies.titles import continues, is_hidden, old_numbers
from ....mappings.errors import RecordError, SkippedRecord
from ....mappings.kinds import NO_TITLE_TYPES
from ....mappings.marc21.entry import Entry
from ....mappings.marc21.scan import Scan
from ...formats import format_named
from ...formats.base import Frame, Reading
from ..chunks import Chunk, Parser
from ..passage import Passage, Work
from ..stages import ForChunk, Step

LOOKED_AT = 200  # records of a chunk, for fields that look like copies
_MOST_CONTINUED = 500  # records of one title


def is_title(entry: Entry) -> bool:
    return entry.record.leader[6] not in NO_TITLE_TYPES


def pieces_of(holdings: Entry, setup: Setup) -> list[Piece]:
    return pieces_in(holdings.record, setup.layouts, setup.site, holdings.hidden)


def _forms_of(titles: list[Entry]) -> Counter[Form]:
    """The inventory's scan serves for those that no edit has given other copies since."""
    telling, by_scan, edited = telling_tags(), defaultdict(list), []
    for title in titles:
        if title.scanned and not any(row.field in telling for row in title.journal.changes):
            by_scan[title.scanned[0]].append(title.scanned[1])
        else:
            edited.append(title.record)
    if edited:
        by_scan[Scan.of(edited)] = list(range(len(edited)))
    return sum((forms_in(scan, scan.records_at(own)) for scan, own in by_scan.items()), Counter())


def recognising(setup: Setup, surveyed: Mapping[str, Form | None]) -> ForChunk:
    """A file has one layout. Until a survey has settled it, each chunk tells its own."""

    def begin(passages: list[Passage], work: Work) -> Step:
        titles = [entry for passage in passages for entry in passage.entries if is_title(entry)]
        source, work.setup = work.chunk.source, setup
        if titles and format_named(work.chunk.format).system != "pica":
            counts = _forms_of(titles)
            work.tally.forms.update({(source, *form): n for form, n in counts.items()})
            tags = "".join([title.record.tagline for title in titles])
            work.form = surveyed.get(source, setup.layouts.form_among(counts, tags))
            if not counts and not work.form:
                first = [e for passage in passages[:LOOKED_AT] for e in passage.entries]
                work.tally.unread.update(tags_like_copies(e.record for e in first if is_title(e)))
        layout = work.form and setup.layouts.in_titles(work.form)
        needs_number = setup.site.target == "folio"

        def identify(passage: Passage) -> None:
            for part, entry in enumerate(passage.entries):
                record = entry.record
                if layout and is_hidden(record, layout) and is_title(entry):
                    entry.hidden = True
                has_copies = len(passage.entries) > 1 or (layout and record.has(layout.tag))
                if (needs_number or (has_copies and not setup.makes_items)) and not record.id:
                    old = old_numbers(record, layout) if layout and is_title(entry) else []
                    give_number(entry, old[0] if old else f"record-{passage.number}-{part + 1}")

        return identify

    return ForChunk(begin)


def joining(passages: list[Passage], work: Work) -> Step:
    """Records that only continue a title are merged into it."""
    last: list[Passage] = []  # the latest title, and the records that continue it

    def join(passage: Passage) -> None:
        if not work.form or len(passage.entries) != 1 or not is_title(entry := passage.entries[0]):
            last.clear()
        elif (
            last
            and last[-1].number == passage.number - 1
            and continues(last[0].entries[0].record, entry.record, work.form[1])
            and entry.journal.policy.status("copy.moved", "", "") == "applied"
        ):
            entry.merged_into, passage.continues = (last[0].number, 0), last[0]
            work.continuations.setdefault(last[0].number, []).append(entry)
            last.append(passage)
        else:
            last[:] = [passage]

    return join


def kept_together(chunks: Iterable[Chunk], reading: Reading) -> Iterator[Chunk]:
    """The chunks, so cut that records with one 001 are not parted."""
    held: Chunk | None = None
    for chunk in chunks:
        if held and chunk.source == held.source and format_named(chunk.format).system == "marc":
            parser, taken = Parser(chunk, reading, NO_DECISIONS), 0
            last = _id_in(held.frames[-1], parser)
            for frame in chunk.frames[:_MOST_CONTINUED] if last else ():
                if _id_in(frame, parser) != last:
                    break
                taken += 1
            held = held._replace(frames=held.frames + chunk.frames[:taken])
            chunk = chunk.part(taken, len(chunk.frames))
        if chunk.frames:
            if held:
                yield held
            held = chunk
    if held:
        yield held


def _id_in(frame: Frame, parser: Parser) -> str:
    with suppress(RecordError):
        return parser.system.id_of(parser.parse(frame[1])[0])
    return ""


def is_wanted(holdings: Entry, setup: Setup) -> bool:
    """Whether it has a copy of one of the site's libraries."""
    if not setup.site.copies.only:
        return True
    return any(setup.codes.plain(piece).coding.is_wanted for piece in pieces_of(holdings, setup))


def leaving_out(setup: Setup) -> Step:
    """Holdings records that are deleted, or of other libraries."""

    def leave_out(passage: Passage) -> None:
        for entry in passage.entries:
            if entry.record.kind == "holdings" and not entry.skipped:
                is_deleted = entry.record.deleted
                entry.skipped = is_deleted or not is_wanted(entry, setup)
                if not passage.kept():
                    why = "is marked as deleted" if is_deleted else "holds another library's copies"
                    raise SkippedRecord(f"it {why}")

    return leave_out
