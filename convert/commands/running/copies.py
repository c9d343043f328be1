"""A run's part in carrying copies: the survey before it, and the account after it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from ....mappings.changes import NO_DECISIONS
from ....mappings.copies.carrier import DECLINED, OTHER_LIBRARY, TITLE_SKIPPED
from ....mappings.copies.recognition import Form
from ....mappings.copies.tally import CopyTally, Listed
from ....mappings.errors import MarcferryError, RecordError
from ...ledger.rows import Rows
from ...ledger.store import LedgerWriter
from ...pipeline.batch import Batch
from ...pipeline.chunks import Inputs, Parser
from ...pipeline.copies.claims import settled
from ...pipeline.copies.index import fill, unmatched_rows
from ...pipeline.copies.routes import setup_for
from ...pipeline.copies.rows import add_line
from ...pipeline.engine import Engine
from ...pipeline.routes import Settings, surveying
from ...pipeline.side_index import SideIndex

_AT_A_TIME = 2000


class SurveyNeeded(Exception):
    """One pass turns out not to be enough, and the run must begin again."""


def opens_with_holdings(inputs: Inputs) -> bool:
    """Whether a later file does, which spares a run that would have to begin again."""
    for later in inputs.each_alone()[1:]:
        with suppress(MarcferryError, RecordError, StopIteration):
            chunk = next(later.chunks())
            entries = Parser(chunk, later.reading, NO_DECISIONS).entries(chunk.frames[0][1])
            if entries and entries[0].record.kind == "holdings":
                return True
    return False


def accounted(
    batches: Iterable[Batch], settings: Settings, ledger: LedgerWriter, tally: CopyTally
) -> Iterator[Batch]:
    """These, with no barcode carried twice. Each must be in the ledger and the tally before the
    next is asked for."""
    checked = batches if settings.copies_index else _in_one_pass(batches)
    yield from settled(checked, ledger, Engine(settings).run)
    _list_unmatched_rows(settings, ledger, tally)
    ledger.take_codes(tally.codes)


def _in_one_pass(batches: Iterable[Batch]) -> Iterator[Batch]:
    """These, as long as all copies stand in their titles and each file keeps to one layout."""
    forms: dict[str, Form] = {}
    for batch in batches:
        source = batch.chunk.source if batch.chunk else ""
        if batch.needs_survey or (
            batch.form and forms.setdefault(source, batch.form) != batch.form
        ):
            raise SurveyNeeded
        yield batch


def surveyed(
    settings: Settings,
    index: SideIndex,
    batches_of: Callable[[Settings], Iterable[Batch]],
    notes: list[str],
) -> Settings:
    """Fill the index, and return the settings of the run that uses it."""
    setup, counts = setup_for(settings), defaultdict[str, Counter[Form]](Counter)

    def noted(batch: Batch) -> dict[str, list[object]]:
        for (source, key, tag), fields in batch.copy_tally.forms.items():
            counts[source][key, tag] += fields
        return batch.noted

    fill(index, map(noted, batches_of(replace(settings, route=surveying))), setup, notes)
    forms = {source: setup.layouts.form_among(own, ()) for source, own in counts.items()}
    return replace(settings, copies_index=index, forms={s: f for s, f in forms.items() if f})


def _list_unmatched_rows(settings: Settings, ledger: LedgerWriter, tally: CopyTally) -> None:
    """The copies of a table that no title takes."""
    if settings.copies_index is None:
        return
    setup, rows, listed, nth = setup_for(settings), Rows(), list[Listed](), 0
    for named, fault, row in unmatched_rows(settings.copies_index):
        for piece in row.pieces(setup.layouts):
            copy, coding, _ = setup.codes.plain(piece)
            reason = fault if coding.is_wanted or row.fault else OTHER_LIBRARY
            is_skipped = reason in (OTHER_LIBRARY, TITLE_SKIPPED, DECLINED)
            listed.append(Listed(copy, piece, "skipped" if is_skipped else "left", reason))
            add_line(rows, (0, 0), named, nth := nth + 1, listed[-1])
            rows.copies[-1] = f"{row.where}: {rows.copies[-1]}"
        if len(listed) >= _AT_A_TIME:
            ledger.add(rows)
            tally.count(setup, listed)
            rows, listed = Rows(), []
    ledger.add(rows)
    tally.count(setup, listed)
