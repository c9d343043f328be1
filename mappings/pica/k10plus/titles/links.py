"""What a link says of the record behind it, and the expansion that says as much."""

from dataclasses import dataclass, field

from ...agencies import GND, SWB, ZDB
from ...subfields import Pairs, first, values
from . import display
from .tables import RVK, STW
from .text import each, joined, nonfiling, recoded, unmarked

_AUTHORITIES = {"gnd": GND, "stw": STW, "rvk": RVK}
_CREATOR_BY_TAG = {"028A": "p", "029A": "b"}
_BODY = {"A": "a", "F": "b", "G": "g", "N": "n", "D": "d", "C": "c"}
_CONFERENCE = _BODY | {"F": "e"}
_BODY_BACK = {marc: pica for pica, marc in _BODY.items()} | {"e": "F", "x": "x", "z": "z"}
_TITLE_PARTS = {code: code for code in "afglmnoprsxz"} | {"t": "a"}


@dataclass(slots=True)
class Link:
    """Empty for a field that has none."""

    ppn: str = ""
    kind: str = ""  # of an authority: p person, b body, f conference, g place, u work, s topic
    creator: str = ""  # the same for the name that leads a work or a title
    record_type: str = ""  # the 002@ of a title
    numbers: dict[str, str] = field(default_factory=dict)  # by scheme: gnd, swb, zdb, rvk, stw
    name: Pairs = field(default_factory=list)  # with the codes of MARC 21
    is_forename: bool = False
    rest: Pairs = field(default_factory=list)  # a term, title or class, with the codes of PICA+
    nonfiling: str = "0"
    is_display: bool = False

    @property
    def title(self) -> str:
        return first(self.rest, "t") or first(self.rest, "a")

    def heading(self) -> Pairs:
        """An authority's, with a work's title in $t if a name leads it."""
        parts = recoded(self.rest, _TITLE_PARTS)
        return self.name + [("t" if code == "a" and self.name else code, v) for code, v in parts]

    def authority_numbers(self, agency: str) -> Pairs:
        known = self.numbers.get
        found = [
            (GND, known("gnd")),
            (agency, self.ppn),
            (STW, known("stw")),
            (RVK, known("rvk") and f"rvk/{known('rvk')}"),
            (SWB, known("swb")),
        ]
        return [("0", f"({source}){number}") for source, number in found if number]

    def title_numbers(self, agency: str, *schemes: str) -> Pairs:
        sources = {"swb": SWB, "zdb": ZDB}
        found = [(agency, self.ppn), *((sources[s], self.numbers.get(s)) for s in schemes)]
        return [("w", f"({source}){number}") for source, number in found if number]


def link_of(own: Pairs, expansion: Pairs, target: str, tag: str) -> Link:
    link = Link(first(own, "9"), is_display=bool(expansion) and expansion[0][0] == "8")
    if link.is_display:
        expansion = display.structured(expansion[0][1], target, tag)
    to_title = target in ("title", "series")
    types = [at for at, (code, _) in enumerate(expansion) if code == "V"]
    if len(types) > 1 and not to_title:  # CBS has copied the heading in twice
        expansion = expansion[: types[1]]
    name: Pairs = []
    # A number without a PPN stands in the field's own $7.
    for code, value in each("7", values(own, "7")) + expansion:
        if not value or code in "w6":
            continue
        if code in "VW":
            kind = _CREATOR_BY_TAG.get(value) or value[1:2].replace("n", "p")
            if to_title or code == "W":
                link.creator = link.creator or kind
            else:
                link.kind = link.kind or kind
        elif code == "R":
            link.record_type = value
        elif code == "7":
            scheme, _, number = value.partition("/")
            if not link.creator or scheme == "zdb":
                link.numbers.setdefault(scheme, number)
        elif code in "35":
            # In a link to a title, and after a work's creator, $3 is the creator's number.
            is_own = code == "5" if to_title else not link.creator
            if is_own:
                link.numbers.setdefault("swb", value)
        elif target != "class" and (code.isupper() or (code == "h" and name and not link.title)):
            name.append((code, unmarked(value)))
        else:
            if code in "at" and not link.title:
                link.nonfiling = nonfiling(value)
            link.rest.append((code, unmarked(value)))
    if name:
        _add_name(link, name)
    return link


def _add_name(link: Link, parts: Pairs) -> None:
    kind = link.creator or link.kind
    if kind == "p" or (kind in ("", "u") and any(code in "PE" for code, _ in parts)):
        forenames = joined(" ", first(parts, "D"), first(parts, "C"))
        name = first(parts, "P") or joined(", ", first(parts, "A"), forenames)
        born, died = first(parts, "E"), first(parts, "M")
        dates = f"{born}-{died}" if born or died else first(parts, "h")
        link.is_forename = bool(first(parts, "P"))
        named = [("a", name), *recoded(parts, {"N": "b", "L": "c"}), ("d", dates)]
        link.name = [pair for pair in named + recoded(parts, {"G": "g"}) if pair[1]]
    else:
        link.name = recoded(parts, _CONFERENCE if kind == "f" else _BODY)


def numbers_in(pairs: Pairs, code: str) -> dict[str, str]:
    """The first number from each agency in a MARC field's $0 or $w."""
    found: dict[str, str] = {}
    for value in values(pairs, code):
        if value[0] == "(":
            source, _, number = value[1:].partition(")")
            found.setdefault(source, number)
    return found


def scheme_numbers(numbers: dict[str, str]) -> Pairs:
    return [
        ("7", f"{scheme}/{numbers[source].removeprefix(scheme + '/')}")
        for scheme, source in _AUTHORITIES.items()
        if numbers.get(source)
    ]


def name_expansion(kind: str, name: Pairs, is_forename: bool) -> Pairs:
    if kind != "p":
        return recoded(name, _BODY_BACK)
    surname, _, forenames = first(name, "a").partition(", ")
    lead = [("P", first(name, "a"))] if is_forename else [("A", surname), ("D", forenames)]
    dates = display.life_dates(first(name, "d"))
    return lead + recoded(name, {"b": "N", "c": "L", "g": "G"}) + dates + recoded(name, {"x": "x"})


def parted(heading: Pairs) -> tuple[Pairs, Pairs]:
    """A MARC heading's name, and its title from $t on."""
    at = next((at for at, (code, _) in enumerate(heading) if code == "t"), len(heading))
    return heading[:at], heading[at:]


def authority_expansion(
    kind: str, heading: Pairs, numbers: dict[str, str], is_forename: bool = False
) -> Pairs:
    """For a heading with a title, `kind` is that of its name."""
    name, title = parted(heading)
    if not first(heading, "a"):
        return []
    lead = [("V", "Tu" if title else f"T{kind}"), *scheme_numbers(numbers)]
    lead.append(("3", numbers.get(SWB, "")))
    if kind in "su":
        return lead + recoded(heading, _TITLE_PARTS)
    creator = [("W", f"T{kind}")] if title else []
    return lead + creator + name_expansion(kind, name, is_forename) + recoded(title, _TITLE_PARTS)
