"""K10plus titles (level 0) to MARC 21 Bibliographic and back, in the style of K10plus's export."""

from functools import cache, partial

from ...crosswalk import Crosswalk
from ...local_field import EDITION
from .crosswalk import fate, from_marc, to_marc
from .expansions import bare


@cache
def crosswalk_for(agency: str) -> Crosswalk:
    """`agency` is the ISIL of the catalogue whose numbers 003@ and $9 hold, such as DE-627."""
    earlier = partial(from_marc, agency)
    there, back = partial(to_marc, agency), partial(earlier, EDITION)
    return Crosswalk("k10plus", there, back, bare, fate, earlier, (agency,))
