"""K10plus and the catalogues whose titles can be put in its terms: the old GBV, ZDB and DNB."""

from collections.abc import Callable
from functools import lru_cache

from ...agencies import DNB, GBV, K10PLUS
from ...crosswalk import Crosswalk
from ...record import PicaRecord
from .recognition import dialect_of

__all__ = ["AGENCIES", "crosswalk_of", "dialect_of"]

AGENCIES = {"k10plus": K10PLUS, "gbv": GBV, "zdb": DNB, "dnb": DNB}


@lru_cache(maxsize=16)
def crosswalk_of(
    dialect: str, expand: Callable[[PicaRecord], PicaRecord] | None = None
) -> Crosswalk:
    """`expand` fills in bare links. It is given the fields in K10plus terms."""
    from .crosswalks import build

    return build(dialect, AGENCIES[dialect], expand)
