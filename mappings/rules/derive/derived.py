"""What a derivation gives."""

from typing import NamedTuple


class Derived(NamedTuple):
    rule: str  # one for each kind of evidence, such as derive.place.imprint
    value: str  # as wide as its positions
    evidence: str  # quoted from the record, as in "260 $a: Zagreb"
