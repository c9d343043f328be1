"""The rows of fields.toml, and the kinds of name."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ...marc21.record import DELIMITER
from ...tables import BASES, table
from ..agencies import GND
from ..subfields import Pairs, pairs_of

# The files that the GND was made from, as 007N and 047C name them.
ISILS = {"gnd": GND, "pnd": "DE-588a", "gkd": "DE-588b", "swd": "DE-588c", "dma": "DE-101c"}


class Kind(NamedTuple):
    """What a name names."""

    letter: str  # as in the record type
    pica: str  # how its PICA+ tags begin
    marc: str  # how its MARC 21 tags end
    indicators: str
    codes: frozenset[str]  # the PICA+ subfields of the name
    relator: str = ""  # the MARC 21 subfield that repeats the label of a relation


PERSON = Kind("p", "028", "00", "1 ", frozenset("adPcnlgx"), "e")
BODY = Kind("b", "029", "10", "2 ", frozenset("abgnx"), "e")
CONFERENCE = Kind("f", "030", "11", "2 ", frozenset("abcdgnx"), "j")
WORK = Kind("u", "022", "30", " 0", frozenset("afgmnphlorsx"))
SUBJECT = Kind("s", "041", "50", "  ", frozenset("agx"))
PLACE = Kind("g", "065", "51", "  ", frozenset("agxz"))
KINDS = (PERSON, BODY, CONFERENCE, WORK, SUBJECT, PLACE)
KIND_BY_PICA = {kind.pica: kind for kind in KINDS}
KIND_BY_MARC = {kind.marc: kind for kind in KINDS}
# An undifferentiated name, type n, is written as a person's.
KIND_BY_TYPE = {kind.letter: kind for kind in KINDS} | {"n": PERSON}


@dataclass(frozen=True, slots=True)
class GndRow:
    """One PICA+ field. A local subfield has a MARC 21 code such as `9v:`."""

    head: str
    marc: str
    formerly: str
    rule: str
    indicators: str
    source: str
    older_source: str
    dropped: frozenset[str]
    marc_codes: dict[str, str]  # of every subfield that is mapped
    pica_codes: dict[str, str]
    local: dict[str, str]

    def copied(self, pairs: Pairs) -> Pairs:
        codes = self.marc_codes
        return [(codes[code], value) for code, value in pairs if code in codes]

    def copied_back(self, pairs: Pairs) -> Pairs:
        codes = self.pica_codes
        return [(codes[code], value) for code, value in pairs if code in codes]

    def locals(self, pairs: Pairs) -> Pairs:
        codes = self.local
        return [(codes[code], value) for code, value in pairs if code in codes]

    def locals_back(self, pairs: Pairs) -> Pairs:
        return [(c[1], value) for c, value in pairs if len(c) == 3 and c[1] in self.local]


def marc_pairs(tag: str, text: str) -> Pairs:
    """With `$9v:Vater` as the code `9v:`. Until 2015 the $g of a name was written so too."""
    if DELIMITER + "9" not in text:
        return pairs_of(text)
    if tag[0] in "1457":
        text = text.replace(DELIMITER + "9g:", DELIMITER + "g")
    return [
        ("9" + value[:2], value[2:]) if code == "9" and value[1:2] == ":" else (code, value)
        for code, value in pairs_of(text)
        if code != "9" or len(value) > 2
    ]


def _row(head: str, entry: dict[str, str]) -> GndRow:
    dropped = frozenset(entry.get("dropped", "").split())
    local = {code: f"9{code}:" for code in entry.get("local", "").split()}
    listed = [code for basis in BASES for code in entry.get(basis, "").split()]
    codes = {code: local.get(code, code) for code in listed if code not in dropped}
    return GndRow(
        head=head,
        marc=entry.get("marc", ""),
        formerly=entry.get("formerly", ""),
        rule=entry.get("rule", "copy") if "marc" in entry else "",
        indicators=entry.get("indicators", "##").replace("#", " "),
        source=entry.get("source", ""),
        older_source=entry.get("older_source", ""),
        dropped=dropped,
        marc_codes=codes,
        pica_codes={marc: pica for pica, marc in codes.items()},
        local=local,
    )


@cache
def rows() -> dict[str, GndRow]:
    """By tag, with any occurrence."""
    return {head: _row(head, entry) for head, entry in table("pica/gnd/fields").items()}
