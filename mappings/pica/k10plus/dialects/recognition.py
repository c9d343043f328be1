"""Which catalogue a title comes from. The same tag can mean something else in each."""

import re

from ....marc21.record import DELIMITER
from ...record import PicaRecord, first_field, tags_of, value_of

_DAY = re.compile(r":[0-9]{2}-[0-9]{2}-([0-9]{2})")
_SET_BY_CBS = {"001@", "001D", "001X"}


def dialect_of(pica: PicaRecord) -> str:
    """Empty if the record is no title, or does not say whose it is."""
    kind = value_of(pica, "002@", "0")
    if not kind[:1].isupper() or kind[0] == "T" or first_field(pica, "002L"):
        return ""
    first_number = first_field(pica, "007G")
    if f"{DELIMITER}i" in first_number:
        return "k10plus"
    if f"{DELIMITER}c" in first_number:
        return "gbv"
    tags = tags_of(pica)
    if (
        f"{DELIMITER}a" in first_number
        or re.fullmatch("[0-9]", value_of(pica, "001@", "a"))
        or not tags.isdisjoint(("007I", "017A"))
    ):
        return "zdb" if kind[3:4] == "z" else "dnb"
    # The rest is inferred. K10plus opened in 2019, and every title seen from it has a 007G.
    if tags & _SET_BY_CBS:
        return "gbv" if _last_changed_before_2019(pica) else ""
    # A title that no CBS has stored yet, with the content type that marcferry always gives it.
    return "k10plus" if "002C" in tags else ""


def _last_changed_before_2019(pica: PicaRecord) -> bool:
    year = _DAY.search(value_of(pica, "001B", "0"))
    return bool(year and not "19" <= year[1] < "70")
