"""The pieces of a copy, each with its barcode: 209G, and 876."""

import re
from typing import NamedTuple

from ....marc21.record import DELIMITER
from ...record import PicaField, PicaRecord
from ...subfields import Pairs, first, pairs_of, pica_field, values

# Some dumps do not double the $ in 84$0264, which then reads as a subfield $0.
_SPLIT_NUMBER = re.compile(f"({DELIMITER}a[^{DELIMITER}]+){DELIMITER}(?=[0-9])")


class Piece(NamedTuple):
    barcode: str
    label: str = ""  # which volume or part it is


def rejoined(field: PicaField) -> PicaField:
    """A barcode or accession number with its $ put back."""
    return _SPLIT_NUMBER.sub(r"\1$", field)


def pieces_in(copy: PicaRecord) -> list[Piece]:
    """A $c is about the barcode before it."""
    pieces: list[Piece] = []
    for field in copy:
        if field[:4] != "209G":
            continue
        previous = ""
        for code, value in pairs_of(rejoined(field)):
            if code == "a":
                pieces.append(Piece(value))
            elif (previous, code) == ("a", "c"):
                pieces[-1] = pieces[-1]._replace(label=value)
            previous = code
    return pieces


def pieces_of(pairs: Pairs) -> list[Piece]:
    """Those in an 852 or an 876."""
    return [Piece(barcode, first(pairs, "3")) for barcode in values(pairs, "p")]


def as_209g(pieces: list[Piece]) -> PicaField:
    pairs = [pair for piece in pieces for pair in zip("ac", piece, strict=True)]
    return pica_field("209G", pairs)
