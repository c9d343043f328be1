"""The local MARC fields in which PICA+ data with no MARC home waits for the way back.

988 ## $2 pica $a 001D $00841:12-03-08            a field of the header, in Plain notation
988 ## $2 pica $a 070A/03 $0123 $i 4              another field, and how many precede it
988 ## $2 pica $l 896 $o 05                       fields from the local level; the copy's number
"""

from dataclasses import dataclass, field

from ...errors import RecordError
from ...marc21.record import DELIMITER, data_field, subfield
from ..record import PicaField, from_plain, to_plain

MARK = f"  {DELIMITER}2pica{DELIMITER}"
NO_COPY = "none"


def keep_field(pica: PicaField, index: int | None = None) -> str:
    place = [] if index is None else [("i", str(index))]
    return data_field("  ", [("2", "pica"), ("a", to_plain(pica)), *place])


def keep_levels(local_tags: list[str], occurrence: str) -> str:
    pairs = [("2", "pica"), ("l", " ".join(local_tags)), ("o", occurrence)]
    return data_field("  ", [pair for pair in pairs if pair[1]])


@dataclass(slots=True)
class Kept:
    """What a record's local fields hold."""

    header: list[tuple[PicaField, int]] = field(default_factory=list)  # with the 988's occurrence
    placed: list[tuple[PicaField, int]] = field(default_factory=list)  # with its index
    local_tags: list[str] = field(default_factory=list)
    occurrence: str = ""

    def take(self, text: str, occurrence: int) -> bool:
        """Read one local field. False if it is not one of these, and so an ordinary field."""
        if not text.startswith(MARK):
            return False
        line, index, copy = (subfield(text, code) for code in "aio")
        if not line:
            if copy and copy != NO_COPY and not (copy.isdecimal() and len(copy) in (2, 3)):
                return False
            self.local_tags, self.occurrence = subfield(text, "l").split(), copy
            return text == keep_levels(self.local_tags, copy)
        try:
            pica = from_plain(line)
        except RecordError:
            return False
        if index.isdecimal():
            self.placed.append((pica, int(index)))
        else:
            self.header.append((pica, occurrence))
        return True
