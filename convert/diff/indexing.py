"""A worker's part in indexing a file: each record's keys, digest and content."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from typing import Any, NamedTuple

from ...mappings.changes import NO_DECISIONS
from ...mappings.marc21 import packing
from ...mappings.marc21.record import Record
from ...mappings.pica.record import PicaRecord
from ..formats.base import Reading
from ..pipeline.chunks import AT_A_TIME, Chunk, Parser
from .reading import Manner, Version, versions_in
from .repeats import fingerprints
from .view import Key, Lens

BEFORE, AFTER = 0, 1


class Side(NamedTuple):
    """How to read one of the two files."""

    which: int
    reading: Reading
    lens: Lens
    key: Key | None
    both_pica: bool
    is_read_alike: bool  # the same bytes of MARC give the same row on either side


class Task(NamedTuple):
    chunk: Chunk
    numbers: Sequence[int]  # of its frames, some having been taken out


@dataclass(slots=True)
class Indexed:
    """A chunk's rows for the tables of the same names, their values end to end."""

    records: list[Any] = field(default_factory=list)
    further_ids: list[Any] = field(default_factory=list)
    unreadable: list[Any] = field(default_factory=list)
    contents: bytearray = field(default_factory=bytearray)
    fingerprints: bytes = b""  # one for each of the records, if AFTER may repeat them


def seq_of(which: int, number: int, part: int = 0) -> int:
    """What orders the records of both files."""
    return which << 60 | number << 24 | part


def packed(record: Record | PicaRecord) -> bytes:
    if isinstance(record, Record):
        return packing.packed(record)
    return "\x1e".join(["", *record]).encode()


def unpacked(content: bytes) -> Record | PicaRecord:
    is_pica = content.startswith(b"\x1e")
    return content.decode().split("\x1e")[1:] if is_pica else packing.unpacked(content)


def _add(indexed: Indexed, version: Version, side: Side) -> None:
    number, part, record, family, own_id, _, unread = version
    seq = seq_of(side.which, number, part)
    if side.key:
        own_id, *others = side.key.values(Lens().view(record).fields) or [""]
        for other in others:
            indexed.further_ids += (seq, side.which, family, other)
    content, digest = packed(record), side.lens.digest(record)
    place = len(indexed.contents), len(content)
    indexed.records += (seq, side.which, number, family, own_id, digest, unread, *place)
    indexed.contents += content


_side_from: Callable[[bytes], Side] = lru_cache(maxsize=2)(pickle.loads)


def index_chunk(pickled_side: bytes, task: Task) -> Indexed:
    side, chunk, indexed = _side_from(pickled_side), task.chunk, Indexed()
    parser, places = Parser(chunk, side.reading, NO_DECISIONS), []
    versions = versions_in(chunk, parser, Manner(all_as_pica=side.both_pica), task.numbers)
    while lot := list(islice(versions, AT_A_TIME)):
        for found in lot:
            if isinstance(found, Version):
                _add(indexed, found, side)
                places.append(found.number - chunk.first)
            elif not found.is_skipped:
                indexed.unreadable += (side.which, found.number, found.id, found.why)
    if side.which == BEFORE and side.is_read_alike and parser.format.system == "marc":
        indexed.fingerprints = fingerprints(chunk, places)
    return indexed
