"""Putting a title and its copies together as one PICA+ record."""

import re
from dataclasses import dataclass, field
from itertools import count

from ....errors import RecordError
from ....marc21.entry import Entry
from ...levels import MOST_COPIES
from ...record import PicaRecord
from .parts import Copy, Parts, laid_out, renumbered

_OCCURRENCE = re.compile("[0-9]{1,3}")
_SYSTEM_FIELDS = "10"  # how the tags begin that a library has only once


@dataclass
class _Placed:
    fields: PicaRecord
    occurrence: str
    is_restored: bool
    entry: Entry | None


@dataclass
class _Library:
    code: str
    local: PicaRecord
    repeat: int = 0
    copies: list[_Placed] = field(default_factory=list)


class Assembly:
    """Copies that name no library go first, or they would seem to be the last one's."""

    def __init__(self) -> None:
        self._libraries = [_Library("", [])]

    def restore(self, copy: Copy, code: str, entry: Entry) -> None:
        """Add a copy under the very level 1 that it was read with."""
        library = self._libraries[-1 if copy.local else 0]
        if (library.local, library.repeat) != (copy.local, copy.repeat):
            self._libraries.append(library := _Library(code, list(copy.local), copy.repeat))
        library.copies.append(_Placed(copy.fields, copy.occurrence, True, entry))

    def add(self, copy: Copy, code: str, entry: Entry | None = None) -> None:
        """Add a copy from elsewhere, to its library's other copies if there are any."""
        library = next((found for found in self._libraries if found.code == code), None)
        if library is None:
            self._libraries.append(library := _Library(code, list(copy.local)))
        library.local += [
            found
            for found in copy.local
            if found[:2] != _SYSTEM_FIELDS and found not in library.local
        ]
        if copy.fields:
            library.copies.append(_Placed(copy.fields, copy.occurrence, False, entry))

    def _copies(self) -> list[_Placed]:
        return [copy for library in self._libraries for copy in library.copies]

    def entries(self) -> list[Entry | None]:
        """Where each copy came from, in the order of the record."""
        return [copy.entry for copy in self._copies()]

    def record(self, title: PicaRecord, copyless: PicaRecord, layout: str) -> PicaRecord:
        pica = laid_out(title + self._levels(False) + copyless, layout)
        if self._can_be_parted(pica):
            return pica
        pica = title + self._levels(True) + copyless  # an edit has let two copies run together
        if not self._can_be_parted(pica):
            raise RecordError("its local fields mix up the title and its copies. Remove them")
        return pica

    def _can_be_parted(self, pica: PicaRecord) -> bool:
        return [copy.fields for copy in Parts(pica).copies] == [c.fields for c in self._copies()]

    def _levels(self, all_distinct: bool) -> PicaRecord:
        pica: PicaRecord = []
        for library in self._libraries:
            pica += library.local
            occurrences = _occurrences(library.copies, all_distinct)
            for copy, occurrence in zip(library.copies, occurrences, strict=True):
                pica += renumbered(copy.fields, occurrence)
        return pica


def _occurrences(copies: list[_Placed], all_distinct: bool) -> list[str]:
    """Each keeps its number if that is free. Only those that were read so may share one."""
    chosen = [""] * len(copies)
    taken: set[int] = set()
    for at, copy in sorted(enumerate(copies), key=lambda pair: not pair[1].is_restored):
        if _OCCURRENCE.fullmatch(copy.occurrence):
            number = int(copy.occurrence)
            if number not in taken or (copy.is_restored and not all_distinct):
                chosen[at] = copy.occurrence.zfill(2)
                taken.add(number)
    free = (number for number in count(1) if number not in taken)
    chosen = [occurrence or f"{next(free):02}" for occurrence in chosen]
    if any(int(occurrence) > MOST_COPIES for occurrence in chosen):
        raise RecordError(f"one library has over {MOST_COPIES} copies, more than PICA+ can number")
    return chosen
