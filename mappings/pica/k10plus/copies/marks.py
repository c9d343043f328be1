"""What those who read copies from holdings records must know of the ones that PICA+ made.

These have the library in 852 $a and the location in $b. Other systems use $b and $c.
"""

from contextlib import suppress

from ....errors import RecordError
from ....marc21.record import Record, subfield
from ....site import DIALECT_NAMES
from ...agencies import DNB, GBV, K10PLUS, SWB
from ...local_field import literals_of, mark_of, notes_in
from ...record import field_of
from ...subfields import pairs_of, text_of
from .from_holdings import Holdings
from .loans import loan_of
from .to_holdings import SELECTION, Setting, hides, holdings_of

__all__ = ["as_standard", "is_hidden", "is_pica_copy", "loan_of"]

_AGENCIES = (K10PLUS, GBV, DNB, SWB)
_MARKS = tuple(map(mark_of, DIALECT_NAMES))


def _local_fields(holdings: Record, local_field: str) -> list[str]:
    return [text for text in holdings.texts(local_field) if text.startswith(_MARKS)]


def is_pica_copy(holdings: Record, local_field: str) -> bool:
    """Also once another system has renumbered it."""
    numbers = (subfield(text, "a") for text in holdings.texts("035"))
    return (
        holdings.first("003") in _AGENCIES
        or bool(_local_fields(holdings, local_field))
        or any(number[1:].partition(")")[0] in _AGENCIES for number in numbers)
    )


def is_hidden(holdings: Record, local_field: str) -> bool:
    """MARC 21 has no flag for that, so only the local field can tell."""
    with suppress(RecordError):  # a damaged one is reported on the way back to PICA+
        for note in notes_in(_local_fields(holdings, local_field)):
            if SELECTION in note.text:
                kept = [field_of(tag, "", text_of([(c, v)])) for tag, c, v in literals_of(note)]
                if any(map(hides, kept)):
                    return True
    return False


def as_standard(record: Record) -> Record:
    """In our own layout, if it is in the SWB's or was readied for FOLIO."""
    holdings = Holdings(record)
    if not holdings.is_swb():
        return without_library_in_b(record)
    agency = record.first("003")
    setting = Setting(agency, holdings.ppn, library=holdings.library, is_deleted=record.deleted)
    return holdings_of(setting, holdings.fields(agency))


def without_library_in_b(record: Record) -> Record:
    """For FOLIO, 852 $b repeats the library and the location moves to $c. This undoes that.

    A location may be named as its library is. But we never write $b or $c after $t, nor two $c.
    """
    text = record.first("852")
    if not subfield(text, "a") or subfield(text, "a") != subfield(text, "b"):
        return record
    pairs = pairs_of(text)
    codes = "".join(code for code, _ in pairs)
    after_number = codes.partition("t")[2]
    if "b" in after_number:
        del pairs[codes.index("b")]
    elif "c" in after_number or codes.count("c") > 1:
        pairs[codes.index("b")] = ("b", subfield(text, "c"))
        del pairs[codes.index("c")]
    else:
        return record
    record = record.copy()
    record.set(record.indexes("852")[0], text[:2] + text_of(pairs))
    return record
