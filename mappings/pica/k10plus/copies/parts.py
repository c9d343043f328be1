"""A K10plus record in its parts: the title, each copy with its library's fields, and the rest."""

from itertools import chain
from typing import NamedTuple

from ...levels import LIBRARY, libraries_of
from ...local_field import checksum
from ...order import arranged, order_of
from ...record import PicaRecord, field_of, head_of, parts_of

UNNUMBERED = "00"  # PICA+ writes this occurrence as none


class Copy(NamedTuple):
    local: PicaRecord  # its library's level 1
    fields: PicaRecord  # without their occurrence
    occurrence: str
    repeat: int = 0  # how many libraries just before had the very same level 1


class Parts:
    def __init__(self, pica: PicaRecord) -> None:
        self._pica = pica
        self._title = [at for at, field in enumerate(pica) if field[0] == "0"]
        self._copyless: list[int] = []
        self._places: list[tuple[list[int], list[int]]] = []  # of each copy's level 1 and 2
        self.title = self._fields(self._title)
        self.copies: list[Copy] = []
        self.copyless: list[PicaRecord] = []  # libraries that have no copy
        opening: list[int] = []
        for library in libraries_of(pica, UNNUMBERED) if len(self.title) < len(pica) else ():
            if not library.copies:
                self._copyless += library.local
                self.copyless.append(self._fields(library.local))
                continue
            opening = library.local or opening  # an occurrence may recur under one 101@
            local, repeat = self._fields(opening), 0
            if self.copies and self.copies[-1].local == local:
                repeat = self.copies[-1].repeat + bool(library.local)
            for occurrence, indexes in library.copies.items():
                fields = renumbered(self._fields(indexes), UNNUMBERED)
                self.copies.append(Copy(local, fields, occurrence, repeat))
                self._places.append((opening, indexes))

    def _fields(self, indexes: list[int]) -> PicaRecord:
        return [self._pica[at] for at in indexes]

    def layout(self, kept: list[bool]) -> str:
        """The order of the record, less the copies not kept. Empty if it is the usual one."""
        places = (chain(*place) for place, stays in zip(self._places, kept, strict=True) if stays)
        usual = list(dict.fromkeys(chain(self._title, *places, self._copyless)))
        if usual == sorted(usual):
            return ""
        order = order_of(sorted(range(len(usual)), key=usual.__getitem__))
        return f"{_shape_of(self._fields(usual))} {order}"


def laid_out(pica: PicaRecord, layout: str) -> PicaRecord:
    """A layout is good only while the record has the same tags in the same places."""
    shape, _, order = layout.partition(" ")
    return arranged(pica, order) if layout and shape == _shape_of(pica) else pica


def _shape_of(pica: PicaRecord) -> str:
    return checksum(LIBRARY, " ".join(map(head_of, pica)))


def renumbered(fields: PicaRecord, occurrence: str) -> PicaRecord:
    written = occurrence if occurrence.strip("0") else ""
    return [field_of(tag, written, data) for tag, _, data in map(parts_of, fields)]
