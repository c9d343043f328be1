"""The stages for copies, as a run's settings choose them."""

from typing import TYPE_CHECKING

from ....mappings.copies.setup import Setup
from ...formats import format_named
from ..stages import ForChunk, Stage
from .carrying import carrying, coding_for_koha
from .reading import joining, leaving_out, recognising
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
        if site.moves_copies:
            self.reading += [leaving_out(setup), ForChunk(joining)]
            self.carrying.append(carrying(setup, settings.copies_index))
        if site.target == "koha":
            self.carrying.append(coding_for_koha)
