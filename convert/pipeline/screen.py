"""The screen: passing over, a whole chunk of ISO 2709 at a time, what would produce no row.

It only ever skips work. A record that it is not sure of goes through every stage.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...mappings.changes import Journal
from ...mappings.decisions import Decisions
from ...mappings.marc21.charsets.evidence import encoding_of
from ...mappings.marc21.charsets.garbled import may_be_garbled
from ...mappings.marc21.encoding import LABELS, reads_alike, transcode
from ...mappings.marc21.entry import Entry
from ...mappings.marc21.marc8 import ESCAPE_BYTE
from ...mappings.marc21.record import Encoding, Record
from ...mappings.marc21.scan import KIND_NAMES, Column, Mask, Scan, byte_table
from ...mappings.rules.derive.agreement import is_sampled
from ...mappings.rules.fixed.cleaner import Cleaner
from ...mappings.rules.fixed.screening import untouched
from ...mappings.rules.fixed.survey import Survey008
from ...mappings.rules.screen import Checks
from ..formats.marc.iso2709_scan import WellMade
from .chunks import Chunk
from .passage import Passage

_ENCODINGS: dict[int, Encoding] = {ord(label): encoding for encoding, label in LABELS.items()}
_WORTH_WHILE = 0.2  # the share of a chunk that must be sound


@dataclass
class Sifted:
    """A chunk in four parts. Records are known by their place in the scan, unless said."""

    chunk: Chunk
    made: WellMade
    survey: Survey008
    ids: list[str]
    relabelled: set[int]  # these become UTF-8 with no byte of their text changed
    unread: list[int]  # by their place in the chunk: these need every stage
    readable: list[int]  # these need no parser, but all that follows
    suspects: list[int] = field(default_factory=list)  # these need only the closing stages
    suspicions: list[int] = field(default_factory=list)  # of each suspect
    passed: list[int] = field(default_factory=list)  # these need nothing at all
    beyond_ascii: set[str] = field(default_factory=set)  # the encodings that the passed ones show

    def number(self, at: int) -> int:
        return self.chunk.first + self.made.indexes[at]

    def numbers(self, places: list[int]) -> list[int]:
        first, indexes = self.chunk.first, self.made.indexes
        return [first + indexes[at] for at in places]

    def record(self, at: int) -> Record:
        return self.made.record(at, _ENCODINGS[self.made.frames[at][9]])

    def kinds(self, places: list[int]) -> list[str]:
        return [KIND_NAMES[kind] for kind in self.made.scan.kind[places].tolist()]

    def as_read(self, at: int, decisions: Decisions) -> Passage:
        """A record as the reading stages would have left it."""
        journal, record, index = Journal(decisions, "clean"), self.record(at), self.made.indexes[at]
        entry = Entry(record, journal)
        if decisions.name_records:
            journal.identify(entry.id, record.kind)
        if at in self.relabelled:
            transcode(record, "utf-8", journal)
        entry.first_008, entry.scanned = record.first("008"), (self.survey.scan, at)
        passage = Passage(self.chunk.first + index, self.chunk.frames[index], journal)
        passage.record, passage.entries = record, (entry,)
        return passage

    def suspected(self, decisions: Decisions) -> Iterator[Passage]:
        """The suspects, as the opening stages would have left them too."""
        for at, suspicions in zip(self.suspects, self.suspicions, strict=True):
            passage = self.as_read(at, decisions)
            [entry] = passage.entries
            entry.censuses, entry.surveyed = self.survey.censuses[at], (self.survey, at)
            entry.suspicions = suspicions
            yield passage


@dataclass(frozen=True)
class Screen:
    cleaner: Cleaner
    checks: Checks
    decisions: Decisions
    encoding: Encoding | None  # that the output must have
    key_tags: tuple[str, ...]  # of the fields that the checks across records need
    as_read: bool  # whether a record that needs nothing is written as it is, or not at all
    # Each finds the records that an edit, or the moving of copies, may have work for.
    touching: Sequence[Callable[[Scan], Mask]] = ()

    def sift(self, chunk: Chunk) -> Sifted | None:
        """None where too few records can be read so."""
        made = WellMade([data for _, data in chunk.frames])
        scan, enough = made.scan, _WORTH_WHILE * len(chunk.frames)
        relabelled = _relabel(made) if self.encoding == "utf-8" else scan.records_at([])
        labels = LABELS[self.encoding] if self.encoding else "".join(LABELS.values())
        readable = byte_table(labels).take(scan.leaders[:, 9])
        if readable.sum() <= enough:
            return None
        # With a 245, or without a 200, it is no UNIMARC.
        readable &= scan.records_with(scan.tagged("245")) | ~scan.records_with(scan.tagged("200"))
        if self.decisions.name_numbers:
            readable &= [not self.decisions.singles_out(chunk.first + at) for at in made.indexes]
        ids, is_ascii = self._ids(scan, readable), _sift_text(made, readable, chunk.prevailing)
        unread = np.ones(len(chunk.frames), np.bool_)
        unread[np.array(made.indexes)[readable]] = False

        sound, survey = self._left_alone(scan, readable, enough)
        others = _places(unread), _places(readable & ~sound)
        sifted = Sifted(chunk, made, survey, ids, set(_places(relabelled)), *others)
        if sound.any():
            suspicions = self.checks.suspicions(survey)
            wanted = (suspicions != 0) | relabelled | self._wanted_later(scan, chunk, made)
            sifted.suspects, sifted.passed = _places(sound & wanted), _places(sound & ~wanted)
            sifted.suspicions = suspicions[sifted.suspects].tolist()
            shown = scan.leaders[sound & ~wanted & ~is_ascii, 9].tolist()
            sifted.beyond_ascii = {_ENCODINGS[label] for label in set(shown)}
        return sifted

    def _left_alone(self, scan: Scan, readable: Mask, enough: float) -> tuple[Mask, Survey008]:
        """The records that the opening stages would not change, if they are worth finding."""
        sound = readable.copy()
        for touches in self.touching:
            sound &= ~touches(scan)
        if sound.sum() <= enough:
            return scan.records_at([]), Survey008(scan, [()] * scan.size)
        cleaned, censuses = untouched(self.cleaner, scan, lambda k: self.decisions.policy("", k))
        return sound & cleaned, Survey008(scan, censuses)

    def _ids(self, scan: Scan, sound: Mask) -> list[str]:
        """A record with decisions of its own, or an id that needs decoding, is not passed."""
        first = scan.first(1)
        starts, has_one = scan.start.take(first), first >= 0
        texts = scan.texts(starts, np.where(has_one, scan.end.take(first), starts))
        joined = b"\x1e".join(texts)
        if not joined.isascii() or b"&#" in joined:
            sound &= [text.isascii() and b"&#" not in text for text in texts]
        ids = list(map(str.strip, joined.decode("latin-1").split("\x1e")))
        if self.decisions.name_records:
            sound &= [
                self.decisions.policy(record_id) is self.decisions.general for record_id in ids
            ]
        return ids

    def _wanted_later(self, scan: Scan, chunk: Chunk, made: WellMade) -> Mask:
        """The records that the later stages or the accounting have work for."""
        if not self.as_read:
            return np.ones(scan.size, np.bool_)
        wanted = scan.records_with(scan.tagged(*self.key_tags))
        wanted |= byte_table("dsx").take(scan.leaders[:, 5])
        if self.checks.derives:
            wanted |= np.fromiter(
                map(is_sampled, (np.array(made.indexes) + chunk.first).tolist()), np.bool_
            )
        return wanted


def every_record(scan: Scan) -> Mask:
    return np.ones(scan.size, np.bool_)


def having(tags: Sequence[str], scan: Scan) -> Mask:
    """X is any digit. A record with other tags than digits never reaches the screen."""
    numeric = [tag for tag in tags if tag.replace("X", "0").isdigit()]
    return scan.records_with(scan.tagged(*numeric)) if numeric else scan.records_at([])


def _relabel(made: WellMade) -> Mask:
    """Let the scan show as UTF-8 the MARC-8 records that read alike in both, and return them."""
    labels = made.scan.leaders[:, 9]
    found: Mask = labels == ord(LABELS["marc-8"])
    found[found] = [reads_alike(made.frames[at]) for at in _places(found)]
    labels[found] = ord(LABELS["utf-8"])
    return found


def _sift_text(made: WellMade, sound: Mask, prevailing: str) -> Mask:
    """Mark the records whose text is not plainly what their label says. Return the ASCII ones."""
    frames = made.frames
    is_ascii = np.fromiter(map(bytes.isascii, frames), np.bool_, len(frames))
    if ESCAPE_BYTE in made.scan.bytes:
        sound &= [ESCAPE_BYTE not in frame for frame in frames]
    for at in _places(sound & ~is_ascii):
        frame = frames[at]
        encoding = _ENCODINGS[frame[9]]
        body = frame[int(frame[12:17]) : -1]
        if encoding_of(body, chr(frame[9]), prevailing) != (encoding, False) or may_be_garbled(
            frame, encoding
        ):
            sound[at] = False
    return is_ascii


def _places(mask: Column) -> list[int]:
    found: list[int] = np.flatnonzero(mask).tolist()
    return found
