"""A rule on the whole record, and the screen that spares it the records that need nothing."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from ..changes import Journal
from ..marc21.record import Record

if TYPE_CHECKING:
    from ..marc21.scan import Mask, Scan


class Check(NamedTuple):
    """`run` alone decides what happens to a record. `suspects` only ever skips work.

    It must be true of every record in which `run` would write a row, is built from the same
    tables, and should be true of few others. A property test holds it to that.
    """

    rules: tuple[str, ...]  # those that it may offer, so that it is left out if all are off
    run: Callable[[Record, Journal], None]
    suspects: Callable[["Scan"], "Mask"]
