"""The stages for copies, as a run's settings choose them."""

from typing import TYPE_CHECKING

from ....mappings.copies.layout import layouts
from ....mappings.copies.setup import Setup
from ....mappings.copies.statements import VALUE_TAGS
from ....mappings.marc21.scan import Mask, Scan
from ...formats import format_named
from ..screen import having
from ..stages import ForChunk, Stage
from .carrying import carrying, coding_for_koha
from .reading import LOOKED_AT, joining, leaving_out, recognising
from .survey import noting

if TYPE_CHECKING:
    from ..routes import Settings


def setup_for(settings: "Settings") -> Setup:
    is_marc = format_named(settings.target).system == "marc"
    return Setup(settings.site, is_limited=settings.is_limited, one_record_each=not is_marc)


class CopyStages:
    """Where the copies stay, a target still needs its titles numbered and hidden."""

    def __init__(self, settings: "Settings") -> None:
        setup, site = setup_for(settings), settings.site
        self.reading: list[Stage] = [recognising(setup, settings.forms)]
        self.carrying: list[Stage] = []
        self.noting = noting(setup)
        # With holdings records to be made, or matched in an index, no tag tells which titles.
        needs_all = settings.copies_index or site.copies.needs_copies or not setup.makes_items
        self._touches_all = bool(needs_all)
        flags = (key[:3] for layout in layouts() for key in layout.facts.get("hides_title", ()))
        self._tags = [site.copies.tag, *(layout.tag for layout in layouts()), *flags, *VALUE_TAGS]
        if site.moves_copies:
            self.reading += [leaving_out(setup), ForChunk(joining)]
            self.carrying.append(carrying(setup, settings.copies_index))
        if site.target == "koha":
            self.carrying.append(coding_for_koha)

    def touches(self, scan: Scan) -> Mask:
        """The records that the screen must leave to these stages."""
        found = having(self._tags, scan) | ~scan.is_family("bibliographic") | self._touches_all
        found[:-1] |= found[1:]  # a title may have its copies only in a record that continues it
        found[:LOOKED_AT] = True
        return found
