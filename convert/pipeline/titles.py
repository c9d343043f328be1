"""Input records that make one output record together, as a PICA+ title and its copies do.

A title may straddle two chunks. So a worker leaves undone whatever at either end of its chunk may
belong with a neighbour (`without_ends`), and those ends are put together afterwards (`stitched`).
"""

from collections.abc import Callable, Iterable, Iterator

from ...mappings.marc21.entry import Entry
from ...mappings.marc21.record import Record
from .batch import Batch
from .chunks import Chunk
from .passage import Passage

Title = list[Passage]

_MOST_HELD = 2000  # frames waiting for their title to end, well past what one title can take


def titles(
    passages: Iterable[Passage], joins: Callable[[list[Entry], Record], bool]
) -> Iterator[Title]:
    """A rejected or skipped record does not end the title that it stands in."""
    title: Title = []
    so_far: list[Entry] = []
    for passage in passages:
        if title and not (so_far and (passage.error or joins(so_far, passage.entries[0].record))):
            yield title
            title, so_far = [], []
        title.append(passage)
        if not passage.error:
            so_far += passage.entries
    if title:
        yield title


def is_stray(title: Title) -> bool:
    """Whether it begins with a holdings record that names a title."""
    return not title[0].error and any(
        entry.record.kind == "holdings" and entry.record.first("004")
        for entry in title[0].entries[:1]
    )


def without_ends(found: Iterable[Title], batch: Batch) -> Iterator[Title]:
    """Hold back the copies that a chunk starts with, and the title that it ends with."""
    links: set[str] = set()
    held: Title = []
    for title in found:
        if held:
            yield held
        elif _may_go_on(title[0], links):
            batch.head += len(title)
            continue
        held = title
    batch.tail = len(held)


def _may_go_on(passage: Passage, links: set[str]) -> bool:
    """Whether the title that ended the last chunk may reach as far as this record."""
    if passage.error:
        return True
    links.add(passage.entries[0].record.first("004"))
    return len(links) == 1 and "" not in links


def stitched(
    results: Iterable[tuple[Chunk, Batch]], run_whole: Callable[[Chunk], Batch]
) -> Iterator[Batch]:
    """The batches in order, and between them those of the ends that they left undone."""
    held: Chunk | None = None
    for chunk, batch in results:
        if held and (chunk.source, chunk.format) != (held.source, held.format):
            yield run_whole(held)
            held = None
        size, head = len(chunk.frames), chunk.part(0, batch.head)
        held = held._replace(frames=held.frames + head.frames) if held else head
        if batch.head == size and len(held.frames) < _MOST_HELD:
            continue
        if held.frames:
            yield run_whole(held)
        yield batch.complete(chunk)
        held = chunk.part(size - batch.tail, size) if batch.tail else None
    if held:
        yield run_whole(held)
