"""Which library holds a copy: its ISIL from an ILN or a Sigel, and the ILN from an ISIL."""

import re
from functools import cache
from typing import NamedTuple

from ....site import Site
from ....tables import table
from ...levels import LIBRARY
from ...record import PicaRecord, value_of
from ...subfields import pica_field
from .to_holdings import first_value

_LISTED_DIALECTS = ("k10plus", "gbv")  # the ZDB and the DNB number their libraries otherwise
_BY_NUMBER = re.compile("ILN ([0-9]+)")
_NUMERIC_SIGEL = re.compile("[0-9]+(?:/[0-9]+)?")  # 77, or its branch 77/001
_SIGEL_TO_ISIL = str.maketrans({" ": "", "/": "-", "ä": "ae", "ö": "oe", "ü": "ue"})


class Holder(NamedTuple):
    code: str  # for 852 $a: the ISIL, or failing that, what the record calls the library
    is_isil: bool = False
    is_own: bool = False  # whether it is the site's library, or one of its branches


@cache
def _isils() -> dict[str, str]:
    listed = table("pica/k10plus/copies/iln")
    return {**listed["single"], **listed["shared"]}


@cache
def _ilns() -> dict[str, str]:
    return {isil: iln for iln, isil in reversed(_isils().items())}


def _isil_like(sigel: str) -> str:
    """Most German ISILs were made so."""
    return sigel and "DE-" + sigel.translate(_SIGEL_TO_ISIL)


class Libraries:
    """What is known of the libraries in one catalogue."""

    def __init__(self, dialect: str, site: Site) -> None:
        self._is_listed = dialect in _LISTED_DIALECTS
        self._named, self._own = site.k10plus_libraries, site.k10plus_isil

    def holder_of(self, local: PicaRecord, copy: PicaRecord) -> Holder:
        iln, sigel = value_of(local, LIBRARY, "a"), first_value(copy, "209A", "B")
        lender = value_of(copy, "209A", "b")  # a Sigel in some libraries, a branch in others
        isils = [
            value_of(local, LIBRARY, "b"),
            value_of(copy, "247C", "T"),
            self._isil_of_sigel(sigel),
            self.isil_of(iln) if iln else self._named.get(lender, ""),
        ]
        if not (iln or sigel or any(isils)):
            isils.append(self._own)
        parent = "" if iln else _isil_like(sigel.partition("/")[0])  # 77/001 is a branch of 77
        is_own = bool(self._own) and self._own in (*isils, parent)
        if isil := next(filter(None, isils), ""):
            return Holder(isil, True, is_own)
        return Holder(sigel or (f"ILN {iln}" if iln else lender), False, is_own)

    def _isil_of_sigel(self, sigel: str) -> str:
        """From a Sigel with letters, only an ISIL that is known to exist."""
        isil = _isil_like(sigel)
        is_known = isil == self._own or isil in _ilns() or isil in self._named.values()
        is_certain = is_known or _NUMERIC_SIGEL.fullmatch(sigel)
        return self._named.get(sigel) or (isil if is_certain else "")

    def isil_of(self, iln: str) -> str:
        return self._named.get(iln) or (_isils().get(iln, "") if self._is_listed else "")

    def iln_of(self, code: str) -> str:
        if found := _BY_NUMBER.fullmatch(code):
            return found[1]
        # A key of the site's may as well be a Sigel, so the list goes first.
        listed = _ilns().get(code, "") if self._is_listed else ""
        if listed and self.isil_of(listed) == code:
            return listed
        named = (key for key, isil in self._named.items() if isil == code and key.isdecimal())
        return next(named, "")

    def opening_for(self, code: str) -> PicaRecord:
        """The 101@ for what 852 $a holds, if it holds anything."""
        isil = "" if _BY_NUMBER.fullmatch(code) else code
        return [pica_field(LIBRARY, [("a", self.iln_of(code)), ("b", isil)])] if code else []
