"""A look at the first records of some files: their copies as they came, and as they would go."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

from ...mappings.changes import NO_DECISIONS
from ...mappings.copies.copy import PARTS, Copy
from ...mappings.copies.holdings import pieces_in
from ...mappings.copies.layout import Layout, Piece
from ...mappings.copies.recognition import forms_in, tags_like_copies
from ...mappings.copies.setup import Setup
from ...mappings.errors import RecordError
from ...mappings.kinds import family_of
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.record import display
from ...mappings.marc21.scan import Scan
from ...mappings.site import Site
from ..formats.base import Reading
from ..pipeline.chunks import Inputs, Parser
from ..pipeline.copies.tables import rows_in

_SAMPLES = 5


@dataclass
class SampleCopy:
    heading: str  # of its title, if it stands in one
    source: str  # all that was read
    read: Copy
    plain: Copy
    origins: dict[str, str]  # the subfield or column of each part
    written: str  # the target's field, with its tag
    layout: Layout


@dataclass
class Preview:
    records: Counter[str] = field(default_factory=Counter)  # by family, and "unreadable"
    is_whole: bool = True  # or else the files have more than was looked at
    copies: Counter[Layout] = field(default_factory=Counter)
    libraries: Counter[str] = field(default_factory=Counter)  # as they came
    seen: Counter[str] = field(default_factory=Counter)  # the copies' subfields and columns
    unread_tags: set[str] = field(default_factory=set)  # they look like copies, and fit no layout
    samples: list[SampleCopy] = field(default_factory=list)


def preview(
    inputs: Sequence[str], site: Site, most: int = 2000, reading: Reading | None = None
) -> Preview:
    """Of up to `most` records or rows of each file, after the site's edits."""
    found, setup = Preview(), Setup(site, is_limited=False)
    reading = (reading or Reading(site))._replace(site=replace(site, k10plus_own_copies_only=False))
    pieces: list[tuple[str, Piece]] = []
    for name in inputs:
        pieces += _pieces_in(list(_entries(name, reading, most, found)), setup, found)
    has_others = bool(site.copies.tables) or any(piece.layout.tag for _, piece in pieces)
    for heading, piece in pieces:
        # Beside other copies, a holdings record with no barcode mostly gives only statements.
        if piece.layout.tag or piece.copy.barcode or not has_others:
            _add(found, heading, piece, setup)
    for path in site.copies.tables:
        rows = list(islice(rows_in(path, setup.layouts, []), most + 1))
        found.is_whole &= len(rows) <= most
        for piece in (piece for row in rows[:most] for piece in row.pieces(setup.layouts)):
            _add(found, "", piece, setup)
    return found


def _entries(name: str, reading: Reading, most: int, found: Preview) -> Iterator[Entry]:
    for chunk in Inputs([name], None, reading).chunks():
        parser = Parser(chunk, reading, NO_DECISIONS)
        for number, (_, data) in enumerate(chunk.frames, chunk.first):
            if number > most:
                found.is_whole = False
                return
            try:
                entries = parser.entries(data)
            except RecordError:
                found.records["unreadable"] += 1
                continue
            for entry in entries:
                found.records[family_of(entry.record.kind)] += 1
                for edit in reading.site.edits:
                    edit.apply(entry.record, entry.journal)
            yield from entries


def _pieces_in(entries: list[Entry], setup: Setup, found: Preview) -> Iterator[tuple[str, Piece]]:
    titles = [e.record for e in entries if family_of(e.record.kind) == "bibliographic"]
    form = None
    if titles:
        scan = Scan.of(titles)
        counts = forms_in(scan, scan.is_family("bibliographic"))
        form = setup.layouts.form_among(counts, "".join(title.tagline for title in titles))
        found.unread_tags |= set() if form else tags_like_copies(titles)
    heading = ""
    for entry in entries:
        if (record := entry.record).kind == "holdings":
            pieces = pieces_in(record, setup.layouts, setup.site, entry.hidden)
        else:
            heading = record.heading
            pieces = [candidate.piece for candidate in setup.candidates_in(record, form)]
        yield from ((heading, piece) for piece in pieces)


def _add(found: Preview, heading: str, piece: Piece, setup: Setup) -> None:
    layout = piece.layout
    found.copies[layout] += 1
    found.libraries[piece.copy.library] += 1
    found.seen.update(map(layout.name_of, dict.fromkeys(piece.shape.keys)))
    plain, coding, _ = setup.codes.plain(piece)
    if coding.is_wanted and sum(each.layout is layout for each in found.samples) < _SAMPLES:
        tag = setup.writer.layout.tag or "876"
        origins = {part: piece.origin(part) for part in PARTS if part in piece.shape.places}
        written = f"{tag} {display(tag, setup.writer.text(plain))}"
        found.samples.append(
            SampleCopy(heading, piece.source, piece.copy, plain, origins, written, layout)
        )
