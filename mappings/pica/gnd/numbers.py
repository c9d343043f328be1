"""The record's numbers in the GND, in the files that it was made from, and elsewhere."""

import re

from ..agencies import GND, K10PLUS
from ..filing import without_mark
from ..subfields import Pairs, first, values
from .drafts import MarcDraft, PicaDraft
from .links import number_from
from .tables import ISILS, GndRow

_URI_PATH = "//d-nb.info/gnd/"
_STORED_URI = "http:" + _URI_PATH
_FORMER_NUMBER = re.compile(rf"\x1fz\((?:{GND}|gnd)\)([^\x1f]+)")
_FILES = {isil: name for name, isil in ISILS.items()}


def _labelled(file: str, number: str) -> str:
    return f"({ISILS.get(file, file)}){number}" if file and number else number


def _unlabelled(text: str) -> tuple[str, str]:
    """The file and the number."""
    isil, _, number = text[1:].partition(")")
    return (_FILES.get(isil, isil), number) if text[:1] == "(" and isil and number else ("", text)


def _gnd_uri(pairs: Pairs) -> str:
    """Until 2017 the export had the URI in $a, with $2 uri."""
    if first(pairs, "2") in ("gnd", "uri"):
        for code, text in pairs:
            if code in ("0", "a") and _URI_PATH in text:
                return text
    return ""


def uri(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    stored = first(pairs, "a")
    if _URI_PATH in stored:
        number = stored.rpartition("/")[2]
        draft.add(row.marc, "7 ", [("a", number), ("0", stored), *row.locals(pairs)], "gnd")


def uri_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    if stored := _gnd_uri(pairs):
        draft.add(row.head, [("a", stored), *row.locals_back(pairs)])


def complete_uri(numbers: str, draft: PicaDraft) -> None:
    """There is one 003U. It repeats the GND numbers in 035 $z, except in K10plus's copy."""
    places = [at for at, field in enumerate(draft.fields) if field[:4] == "003U"]
    if places and draft.agency != K10PLUS:
        for number in _FORMER_NUMBER.findall(numbers):
            draft.fields[places[0]] += f"\x1fz{_STORED_URI}{number}"
    for at in places[:0:-1]:
        del draft.fields[at]


def standard_number(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    source = first(pairs, "S")
    written = [("a", first(pairs, "0")), *row.locals(pairs)]
    draft.add(row.marc, "7 " if source else "8 ", written, source)


def standard_number_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    if (number := first(pairs, "a")) and not _gnd_uri(pairs):
        draft.add(row.head, [("S", first(pairs, "2")), ("0", number), *row.locals_back(pairs)])


def gnd_number(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    if first(pairs, "a") == "gnd":
        draft.write(row, [("a", _labelled("gnd", first(pairs, "0"))), *row.locals(pairs)])


def gnd_number_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    if number := number_from(GND, pairs, "a"):
        draft.add(row.head, [("a", "gnd"), ("0", number), *row.locals_back(pairs)])


def former_number(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    draft.write(row, [("z", _labelled(first(pairs, "a"), first(pairs, "0"))), *row.locals(pairs)])


def former_number_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    for file, number in map(_unlabelled, values(pairs, "z")):
        draft.add(row.head, [("a", file), ("0", number), *row.locals_back(pairs)])


def former_heading(row: GndRow, pairs: Pairs, draft: MarcDraft) -> None:
    written = []
    for code, value in row.copied(pairs):
        if code == "0":
            value = _labelled(first(pairs, "S"), value)
        written.append((code, without_mark(value) if code == "a" else value))
    draft.write(row, written)


def former_heading_back(row: GndRow, pairs: Pairs, draft: PicaDraft) -> None:
    copied = row.copied_back(pairs)
    draft.add(row.head, [(c, _unlabelled(text)[1] if c == "0" else text) for c, text in copied])
