"""What other systems do to our MARC 21 before it comes back, which is no cataloguer's edit.

They give a record their own number, and add ISBD punctuation. Both are undone here.
"""

import re

from ..marc21.parked import PARKED_UNDER, parked, restored
from ..marc21.record import Record, subfield
from .local_field import marks_in, short_checksum
from .punctuation import without_ending
from .record import is_ppn

_PUNCTUATION_OMITTED, _PUNCTUATED = "c", ("a", "i")  # Leader/18
# A subfield of text that ends in a sign, a space, or a capital that a stop would make an initial.
# Stored checksums are of just these, so a wider pattern needs a new edition.
_ENDING = re.compile(r"\x1f[a-tvx-z][^\x1f\x1e]*+(?<=.[.,:;/=+ ]|[ .][A-Z])")
_PARKED_CODES = "|".join("".join(parked(code, "")) for code in PARKED_UNDER)
_PARKED = re.compile(f"\x1f(?:{_PARKED_CODES})")
_ADDED_STOP = re.compile(r"(?<![ .][A-Z])(?<!\.)\.$")


def unparked(record: Record) -> Record:
    """With the $0 and $9 that were moved out of a target's sight. The same record if none were."""
    if not _PARKED.search(record.whole_text()):
        return record
    return Record.of(record.leader, [(tag, restored(text)) for tag, text in record.fields()])


def own_endings(record: Record) -> str:
    """A checksum for each subfield whose ending was in the PICA+ record, and is to stay."""
    return "".join(map(short_checksum, dict.fromkeys(_ENDING.findall(record.whole_text()))))


def unpunctuated(record: Record, endings: str) -> Record:
    """Without the punctuation that has been added since `own_endings` gave `endings`."""
    own = set(marks_in(endings))
    if record.leader[18:19] not in _PUNCTUATED and not _shows_isbd(record, own):
        return record

    def as_written(found: re.Match[str]) -> str:
        whole = found[0]
        for candidate in (whole, whole[:-1], whole[:-2]):
            if short_checksum(candidate) in own:
                return candidate
        code, value = whole[:2], whole[2:]
        # K10plus leaves the full stop off a closing abbreviation too, as in `2. Aufl`.
        return code + (_ADDED_STOP.sub("", value) if value.endswith(".") else without_ending(value))

    fields = [(tag, _ENDING.sub(as_written, text)) for tag, text in record.fields()]
    return Record.of(record.leader[:18] + _PUNCTUATION_OMITTED + record.leader[19:], fields)


def _shows_isbd(record: Record, own: set[str]) -> bool:
    """A full stop in a note, or after an abbreviation, may well be a cataloguer's own."""
    text = record.whole_text()
    for found in _ENDING.finditer(text):
        value = found[0][2:].rstrip()
        if short_checksum(found[0]) not in own and without_ending(value) != value:
            index = text.count("\x1e", 0, found.start())
            if record.tag(index) < "500":
                return True
    return False


def restore_number(record: Record, agencies: tuple[str, ...]) -> None:
    """Take 001 and 003 from the 035 that repeated them."""
    number, owner = record.id, record.first("003").strip()
    stated = [subfield(text, "a") for text in record.texts("035")]
    if not number or (owner in agencies and (f"({owner}){number}" in stated or is_ppn(number))):
        return
    labelled = (value[1:].partition(")") for value in stated if value.startswith("("))
    for agency, _, ppn in labelled:
        if agency in agencies and ppn:
            for index in sorted(record.indexes("001") + record.indexes("003"), reverse=True):
                record.remove(index)
            record.add("001", ppn)
            record.add("003", agency)
            return
