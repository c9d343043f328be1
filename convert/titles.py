"""Input records that make one output record together, as a PICA+ title and its copies do."""

from collections.abc import Callable, Iterable, Iterator

from ..mappings.marc21.entry import Entry
from ..mappings.marc21.record import Record
from .batch import Batch, Item

Title = list[Item]


def titles(items: Iterable[Item], joins: Callable[[list[Entry], Record], bool]) -> Iterator[Title]:
    title: Title = []
    so_far: list[Entry] = []
    for item in items:
        entries = () if item.error else item.entries
        if title and not (so_far and entries and joins(so_far, entries[0].record)):
            yield title
            title, so_far = [], []
        title.append(item)
        so_far += entries
    if title:
        yield title


def without_ends(found: Iterable[Title], batch: Batch) -> Iterator[Title]:
    """Hold back the copies that a chunk starts with, and the title that it ends with."""
    held: Title = []
    first_link = None
    for title in found:
        if not held:
            link = "" if title[0].error else title[0].entries[0].record.first("004")
            first_link = link if first_link is None else first_link
            if link and link == first_link:
                batch.head += len(title)
                continue
        else:
            yield held
        held = title
    batch.tail = len(held)
