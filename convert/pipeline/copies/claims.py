"""Barcodes that earlier chunks have taken.

A worker sees only its own chunk. So the main process holds each batch against those before it, and
where a barcode recurs it does that chunk again, knowing who has it.
"""

from collections.abc import Callable, Iterable, Iterator

from ....mappings.copies.carrier import Host
from ....mappings.copies.copy import Copy
from ...ledger.store import LedgerWriter
from ..batch import Batch


def settled(
    batches: Iterable[Batch], ledger: LedgerWriter, run: Callable[..., Batch]
) -> Iterator[Batch]:
    """Each batch must be in the ledger before the next is asked for."""
    for batch in batches:
        taken: dict[str, Host] = {}
        while batch.chunk and (found := _holders(ledger, batch).items() - taken.items()):
            taken.update(found)
            batch = run(batch.chunk._replace(taken=taken), hold_ends=batch.holds_ends)
        yield batch


def _holders(ledger: LedgerWriter, batch: Batch) -> dict[str, Host]:
    return {
        key: Host(record, title, agency, heading, holdings, Copy(*parts))
        for key, record, title, agency, heading, holdings, *parts in ledger.holders(batch)
    }
