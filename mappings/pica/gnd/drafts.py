"""What the GND's rules may know of a record on its way, in either direction."""

from typing import NamedTuple

from ..lots import MarcLot, PicaLot
from ..record import PicaRecord, in_order
from ..subfields import Pairs, text_of
from .tables import GndRow, Kind


class Name(NamedTuple):
    """A name in MARC 21."""

    kind: Kind
    indicators: str
    pairs: Pairs


class Setting(NamedTuple):
    """What a rule may know of the record, and many records have in common."""

    type: str  # p, n, b, f, g, s or u
    agency: str
    entities: tuple[str, ...]
    status: str  # the code of 008@


class MarcDraft(MarcLot):
    __slots__ = ("creator", "life_dates", "setting")

    def __init__(self, setting: Setting, life_dates: str = "", creator: Name | None = None) -> None:
        super().__init__(setting.agency)
        self.setting, self.life_dates, self.creator = setting, life_dates, creator

    def write(self, row: GndRow, pairs: Pairs) -> None:
        self.add(row.marc, row.indicators, pairs, row.source)


class PicaDraft(PicaLot):
    __slots__ = ("gathered", "indicators")

    def __init__(self, agency: str) -> None:
        super().__init__(agency)
        self.gathered: dict[str, str] = {}
        self.indicators = "  "  # of the field being read

    def gather(self, head: str, pairs: Pairs) -> None:
        """Subfields for a field that occurs once, however many MARC 21 fields they come from."""
        if text := text_of(pairs):
            self.gathered[head] = self.gathered.get(head, "") + text

    def include(self, part: "PicaDraft") -> None:
        """All that another draft holds, which stays as it is."""
        self.fields += part.fields
        for head in part.gathered:
            self.gathered[head] = self.gathered.get(head, "") + part.gathered[head]

    def finished(self) -> PicaRecord:
        for head, text in self.gathered.items():
            self.add_text(head, text)
        return in_order(self.fields)
