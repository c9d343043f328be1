"""A record on its way through the hub."""

from collections.abc import Callable
from typing import NamedTuple

from ..changes import Journal
from .record import Record


class Entry(NamedTuple):
    """A MARC record with its journal.

    A mapping that must see the outcome of the rules, to keep what they replaced for the way back,
    leaves that last step in `seal`.
    """

    record: Record
    journal: Journal
    seal: Callable[[], None] | None = None
