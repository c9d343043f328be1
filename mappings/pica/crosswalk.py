"""What a profile with tags of its own provides: the way to MARC 21 and back, by its tables.

A crosswalk does only what the catalogue's own export does. Making the way back exact, and
accounting for what either side has no place for, is the same for all: see `crossing`.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from ..changes import Journal
from ..marc21.record import Record
from ..site import Site
from .record import PicaField, PicaRecord

# Whether MARC 21 takes a subfield, the export drops it, or no table knows it.
Fate = Literal["mapped", "kept", "unknown"]


class Crosswalk(NamedTuple):
    name: str  # as the local field has it
    # Rows are for guesses and missing headings only. Raises RecordError if no record can be made.
    to_marc: Callable[[PicaRecord, Site, Journal], Record]
    # Takes any record at all, passes over what has no PICA+ home, and writes links expanded.
    from_marc: Callable[[Record, Site], PicaRecord]
    # A field without the text that CBS copies in behind a link, which directly follows the $9.
    bare: Callable[[PicaField], PicaField]
    # Given the tag with any occurrence (047A/03), and the code of a subfield of the bare field.
    fate: Callable[[str, str], Fate]
    # `from_marc` as it was in an earlier edition of the local field, if it has ever changed.
    earlier: Callable[[int, Record, Site], PicaRecord] | None = None
    # The ISILs that 003 may have, of the catalogue whose numbers 003@ and $9 hold. None for copies.
    agencies: tuple[str, ...] = ()
