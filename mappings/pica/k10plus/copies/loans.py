"""Loan codes. The GBV's (209A $d) and the SWB's ($D) have letters in common, but no meanings."""

from typing import NamedTuple

from ....marc21.record import subfield
from ...record import PicaField
from ...subfields import Pair, Pairs, first
from .tables import facts

_OF_THE_SWB = "(SWB)"


class Loan(NamedTuple):
    is_lent: bool = True
    status: str = ""  # where the code says that the copy is not on its shelf


def code_in(shelfmark: PicaField) -> str:
    """A 209A's loan code, as 876 $h has it."""
    of_swb = subfield(shelfmark, "D")
    return subfield(shelfmark, "d") or (of_swb and _OF_THE_SWB + of_swb)


def as_subfield(code: str) -> Pair | None:
    """The reverse of `code_in`. None for a restriction in words."""
    letter = code.removeprefix(_OF_THE_SWB)
    if len(letter) != 1:
        return None
    return ("d" if letter == code else "D", letter)


def code_for(item: Pairs) -> str:
    """For another system's 876. Empty if it says nothing that a loan code can."""
    codes = (facts()["loan"]["for_words"].get(first(item, code).lower()) for code in "jh")
    return next(filter(None, codes), "")


def loan_of(code: str) -> Loan:
    """What an 876 $h says. A copy with no code, or an unknown one, is lent."""
    subfield_code, letter = as_subfield(code) or ("d", "")
    row = facts()["loan"][subfield_code].get(letter, {})
    return Loan(row.get("lent", True), row.get("status", ""))
