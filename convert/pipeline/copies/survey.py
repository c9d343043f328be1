"""The pass before a run: noting each title and each holdings record, to be matched in the index."""

import json
from functools import cache

from ....mappings.copies.carrier import DECLINED, TITLE_SKIPPED
from ....mappings.copies.holdings import title_numbers
from ....mappings.copies.layout import Layout, layout_named
from ....mappings.copies.links import loosely
from ....mappings.copies.setup import Setup
from ....mappings.copies.titles import old_numbers
from ....mappings.errors import SkippedRecord
from ....mappings.marc21.entry import Entry
from ....mappings.marc21.packing import packed
from ..passage import Passage, Work
from ..stages import ForChunk
from .reading import is_title

_OWN, _OLD, _LOOSE = range(3)  # ranks of a title's numbers: the best that matches counts


def is_applied(rule: str, entry: Entry, setup: Setup) -> bool:
    """Only for items can a decision keep a holdings record and its title apart."""
    return not setup.makes_items or entry.journal.policy.status(rule, "", "") == "applied"


def declining(title: Entry, setup: Setup) -> str:
    """The rule by which a title is not to take the copies of holdings records, if there is one."""
    rules = ("target.items", "copy.moved")
    return next((rule for rule in rules if not is_applied(rule, title, setup)), "")


def why_no_holdings(title: Entry, setup: Setup) -> str:
    if title.skipped or title.record.deleted:
        return TITLE_SKIPPED
    return DECLINED if declining(title, setup) else ""


def noting(setup: Setup) -> ForChunk:
    """The last stage, so that a record which cannot be written is not noted."""

    def note_all(passages: list[Passage], work: Work) -> None:
        for passage in passages:
            is_skipped = isinstance(passage.error, SkippedRecord)
            if passage.entries and (is_skipped or not passage.error):
                _note(passage, is_skipped, work, setup)

    return ForChunk(note_all)


def _note(passage: Passage, is_skipped: bool, work: Work, setup: Setup) -> None:
    first, file = passage.entries[0], work.chunk.source
    if is_title(first):  # any further entries are its own copies, and need no index
        if not first.merged_into:
            fault = TITLE_SKIPPED if is_skipped else why_no_holdings(first, setup)
            _note_title(passage.number, first, fault, work, setup)
        return
    for part, entry in enumerate(passage.entries):
        record = entry.record
        if record.kind != "holdings" or not is_applied("target.items.holdings", entry, setup):
            continue
        about = (passage.number, part, record.id, record.first("003").strip(), file)
        content = None if is_skipped or entry.skipped else packed(record)
        work.noted["holdings"] += (*about, json.dumps(title_numbers(record)), entry.hidden, content)


@cache
def _numbering_layouts() -> list[Layout]:
    """Those whose title numbers can be told by their form."""
    return [layout_named("sierra"), layout_named("symphony")]


def _note_title(number: int, title: Entry, fault: str, work: Work, setup: Setup) -> None:
    record = title.record
    about = (record.id, record.first("003").strip(), work.chunk.source, record.heading)
    work.noted["titles"] += (number, 0, *about, fault)
    layouts = [*_numbering_layouts(), *([setup.layouts.in_titles(work.form)] if work.form else [])]
    old = [number for layout in layouts for number in old_numbers(record, layout)]
    ranks = dict.fromkeys(old, _OLD) | dict.fromkeys((title.id, record.id), _OWN)
    if setup.site.copies.tables:
        ranks = dict.fromkeys(map(loosely, ranks), _LOOSE) | ranks
    for own, rank in ranks.items():
        if own:
            work.noted["numbers"] += (own, rank, number)
