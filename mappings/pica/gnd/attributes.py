"""Notes, codes and classifications."""

import re

from ..filing import enclosed, marked
from ..subfields import Pairs, first, only, values
from .drafts import MarcDraft, PicaDraft
from .headings import foreign_numbers, foreign_numbers_back
from .tables import GndRow

_GENDERS = {"m": "1", "f": "2"}  # as ISO 5218 has them, with 0 for any other
_GENDERS_BACK = {"1": "m", "2": "f", "0": "0"}
_TABLE_NUMBER = re.compile(r"T([0-9][A-C]?)--(.+)")
_BEYOND_THE_EDGES = frozenset("jkmnprstxyz3")


def copy(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    draft.write(row, row.copied(pairs))


def copy_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    draft.add(row.head, row.copied_back(pairs))


def each_code(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    """A field for each $a. 075 has its code in $b."""
    for value in values(pairs, "a"):
        draft.write(row, [("b" if row.marc == "075" else "a", value)])


def each_code_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    if first(pairs, "2") == row.source:
        codes = values(pairs, "b" if row.marc == "075" else "a")
        draft.gather(row.head, [("a", value) for value in codes])


def countries(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    draft.write(row, [("c", value) for value in values(pairs, "a")])


def countries_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    draft.add(row.head, [("a", value) for value in values(pairs, "c")])


def gender(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    codes = [("a", _GENDERS.get(value, "0")) for value in values(pairs, "a")]
    draft.write(row, codes + row.locals(pairs))


def gender_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    codes = [("a", _GENDERS_BACK.get(value, "")) for value in values(pairs, "a")]
    draft.add(row.head, codes + row.locals_back(pairs))


def key(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    """$a is the original key, and $b that of a transposition."""
    for code, value in only(pairs, "ab"):
        draft.add(row.marc, "0 " if code == "a" else "1 ", [("a", value)])


def key_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    draft.add(row.head, [("b" if draft.indicators[0] == "1" else "a", first(pairs, "a"))])


def title(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    draft.write(row, [(c, enclosed(text) if c == "a" else text) for c, text in row.copied(pairs)])


def title_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    copied = row.copied_back(pairs)
    draft.add(row.head, [(c, marked(text) if c == "a" else text) for c, text in copied])


def dewey(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    number = first(pairs, "c")
    found = _TABLE_NUMBER.fullmatch(number)
    written = [("z", found[1]), ("a", found[2])] if found else [("a", number)]
    draft.write(row, written + row.locals(pairs))


def dewey_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    table, number = first(pairs, "z"), first(pairs, "a")
    whole = f"T{table}--{number}" if table and number else number
    draft.add(row.head, [("c", whole), *row.locals_back(pairs)])


def _edges(pairs: Pairs) -> Pairs:
    """West, east, north and south. A point gives only two of them."""
    west, north = first(pairs, "d"), first(pairs, "f")
    east, south = first(pairs, "e") or west, first(pairs, "g") or north
    return [("d", west), ("e", east), ("f", north), ("g", south), *only(pairs, _BEYOND_THE_EDGES)]


def coordinates(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    ring = first(pairs, "A")[2:3]
    written = _edges(pairs) + foreign_numbers(pairs) + only(pairs, "2") + row.locals(pairs)
    draft.add(row.marc, " " + (ring if ring in ("0", "1") else " "), written)


def coordinates_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    local = row.locals_back(pairs)
    source = foreign_numbers_back(values(pairs, "0")) + only(pairs, ("2",))
    draft.add(row.head, only(local, "A") + _edges(pairs) + source + only(local, "v"))
