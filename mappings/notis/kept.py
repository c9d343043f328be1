"""The local MARC field in which NOTIS values that MARC 21 cannot hold wait for the way back.

    988 ## $2 notis $u CU $a STAT nn $b n $a D/S D $a NAME c $b a $t 924/1

$u is the processing unit. $a is a label with its value, or a whole 006 or 007 line. A $b after it
is the MARC value that it became: the original is restored only while that still stands. $t names
a retagged field by its former tag and its place among the fields with its new one.
"""

from dataclasses import dataclass, field

from ..marc21.layout import show, unshow
from ..marc21.record import DELIMITER, data_field, subfields

MARK = f"  {DELIMITER}2notis{DELIMITER}"


@dataclass(slots=True)
class KeptValue:
    name: str
    value: str
    became: str | None = None


@dataclass(slots=True)
class Kept:
    unit: str = ""
    values: list[KeptValue] = field(default_factory=list)
    retagged: list[tuple[str, int]] = field(default_factory=list)

    def as_field(self) -> str:
        """The field's text; empty if there is nothing to keep."""
        if not (self.unit or self.values or self.retagged):
            return ""
        pairs = [("u", self.unit)] if self.unit else []
        for kept in self.values:
            pairs.append(("a", f"{kept.name} {kept.value}".rstrip()))
            if kept.became is not None:
                pairs.append(("b", show(kept.became)))
        pairs += [("t", f"{tag}/{occurrence + 1}") for tag, occurrence in self.retagged]
        return data_field("  ", [("2", "notis"), *pairs])

    @classmethod
    def from_field(cls, text: str) -> "Kept | None":
        """None if the field is somebody else's."""
        kept = cls()
        for code, value in subfields(text):
            if code == "u":
                kept.unit = value
            elif code == "a":
                name, _, rest = value.partition(" ")
                kept.values.append(KeptValue(name, rest))
            elif code == "b" and kept.values:
                kept.values[-1].became = unshow(value)
            elif code == "t" and value[4:].isdecimal():
                kept.retagged.append((value[:3], int(value[4:]) - 1))
        return kept if text.startswith(MARK) and kept.as_field() == text else None
