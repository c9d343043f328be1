"""Copies inside a bibliographic record: 924 as K10plus exports it, 980-985 as K10plus-Zentral."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ....marc21.record import Field, Record, data_field, subfield
from ...levels import COPY_NUMBER, LIBRARY
from ...record import PicaRecord, field_of, first_field, head_of, parts_of, value_of
from ...subfields import Pairs, first, pairs_of, pica_field, text_of, texts_on_one_line, values
from . import runs
from .libraries import Holder, Libraries
from .parts import UNNUMBERED, Copy
from .pieces import rejoined
from .tables import facts
from .to_holdings import all_values, is_made_up, shelfmarks

# The MARC code of each subfield of 209A, in the order of the export.
_SHELFMARK_IN_924 = {"a": "g", "f": "h", "g": "i", "c": "j"}
_SHELFMARK_IN_980 = {"f": "f", "a": "d", "d": "e"}
_OF_LIBRARY = {"982": "144Z", "983": "145Z"}
_OF_COPY = {"984": "209G", "985": "209C"}
_TAGS = frozenset({"924", "980", *_OF_LIBRARY, *_OF_COPY})
_FIRST_SWB_ILN = 2000
_NUMBER = re.compile("[0-9]+")
_OCCURRENCE = re.compile("[0-9]{2}")


class Embedded(NamedTuple):
    """A copy found in a title; with no `copy.fields`, only its library's subjects."""

    number: str  # the 001 that its holdings record would have
    library: str
    copy: Copy
    sources: list[Field]


def as_924(copy: Copy, holder: Holder, number: str, is_online: bool) -> Field:
    fields, iln = copy.fields, value_of(copy.local, LIBRARY, "a")
    shelved = next(iter(shelfmarks(fields)), "")
    sigel, loan = subfield(shelved, "B"), subfield(shelved, "d")
    region = "BSZ" if sigel else ""
    if _NUMBER.fullmatch(iln) and len(iln) < 9:
        region = "BSZ" if int(iln) >= _FIRST_SWB_ILN else "GBV"
    if holder.is_isil and value_of(copy.local, LIBRARY, "b"):  # elsewhere $c is no Sigel
        sigel = sigel or value_of(copy.local, LIBRARY, "c")
    pairs = [("a", number), ("b", holder.code), ("9", sigel), ("c", region)]
    pairs.append(("d", facts()["loan"]["d"].get(loan, {}).get("interlibrary", "")))
    pairs += [(to, subfield(shelved, code)) for code, to in _SHELFMARK_IN_924.items()]
    for address in (pairs_of(field) for field in fields if field[:4] == "209R"):
        pairs.append(("k", first(address, "u") or first(address, "a")))
        pairs += [("l", value) for code, value in address if code in "yzx"]
    pairs += runs.to_924(runs.from_pica(first_field(fields, "231@")))
    pairs += [("z", statement) for statement in all_values(fields, "231B", "a")]
    return "924", ("1 " if is_online else "0 ") + text_of(pairs)


def as_98x(copy: Copy, iln: str, number: str) -> Iterator[Field]:
    fields, lead = copy.fields, [("2", iln), ("1", copy.occurrence)]
    shelved = next(iter(shelfmarks(fields)), "")
    pairs = [
        ("b", number),
        *((to, subfield(shelved, code)) for code, to in _SHELFMARK_IN_980.items()),
        ("x", value_of(copy.local, LIBRARY, "d")),
        ("y", value_of(fields, "208@", "b")),
        ("z", value_of(fields, "208@", "a")),
    ]
    yield "980", "  " + text_of(lead + pairs)
    for tag, pica in _OF_COPY.items():
        for value in all_values(list(map(rejoined, fields)), pica, "a"):
            yield tag, "  " + text_of([*lead, ("a", value)])


def subjects_as_98x(local: PicaRecord, iln: str) -> Iterator[Field]:
    for tag, pica in _OF_LIBRARY.items():
        for field in local:
            if field[:4] == pica and (value := subfield(field, "a")):
                occurrence = parts_of(field)[1] or UNNUMBERED
                pairs = [("2", iln), ("1", UNNUMBERED), ("8", occurrence), ("a", value)]
                yield tag, "  " + text_of(pairs)


def embedded_in(record: Record, libraries: Libraries) -> list[Embedded]:
    """Libraries use these tags for other things too; a field of another shape is passed over."""
    if _TAGS.isdisjoint(record.tags):
        return []
    lines = zip(record.fields(), texts_on_one_line(record), strict=True)
    found = [(field, text) for field, text in lines if field[0] in _TAGS]
    ppn = record.first("001")
    copies = _from_98x([pair for pair in found if pair[0][0] != "924"], ppn, libraries)
    numbered = {copy.number: copy for copy in copies if copy.number}
    for field, text in found:
        if field[0] == "924" and (subfield(text, "b") or subfield(text, "9")):
            copy = _from_924(field, text, ppn, libraries)
            if twin := numbered.get(copy.number):  # one copy, embedded in both ways
                known = {head_of(own) for own in twin.copy.fields}
                twin.copy.fields.extend(f for f in copy.copy.fields if head_of(f) not in known)
                twin.sources.append(field)
            else:
                copies.append(copy)
    return copies


def _epn(number: str, ppn: str) -> str:
    return pica_field(COPY_NUMBER, [("0", "" if is_made_up(number, ppn) else number)])


def _shelfmark(pairs: Pairs, codes: dict[str, str], lead: Pairs) -> str:
    own = [(c, " ; ".join(values(pairs, codes[c]))) for c in "fgacd" if c in codes]
    return pica_field("209A", [*lead, *own, ("x", "00")])


def _from_924(source: Field, text: str, ppn: str, libraries: Libraries) -> Embedded:
    pairs = pairs_of(text)
    number, library, sigel = first(pairs, "a"), first(pairs, "b"), first(pairs, "9")
    local = libraries.opening_for(library)
    if local and first(pairs, "c") != "BSZ":
        local, sigel = [local[0] + text_of([("c", sigel)])], ""
    addresses: list[Pairs] = []
    for code, value in pairs:
        if code == "k" or (code == "l" and not addresses):
            addresses.append([])
        if code in "kl":
            addresses[-1].append(("u" if code == "k" else "y", value))
    fields = [
        _epn(number, ppn),
        _shelfmark(pairs, _SHELFMARK_IN_924, [("B", sigel)]),
        *(pica_field("209R", address) for address in addresses),
        runs.to_pica(runs.from_924(text)),
        *(pica_field("231B", [("a", statement)]) for statement in values(pairs, "z")),
    ]
    return Embedded(number, library, Copy(local, list(filter(None, fields)), ""), [source])


def _from_98x(found: list[tuple[Field, str]], ppn: str, libraries: Libraries) -> list[Embedded]:
    by_library: dict[str, list[tuple[Field, Pairs]]] = defaultdict(list)
    for field, text in sorted(found, key=lambda pair: pair[0][0]):
        iln = subfield(text, "2")
        if _NUMBER.fullmatch(subfield(text, "1")) and (not iln or _NUMBER.fullmatch(iln)):
            by_library[iln].append((field, pairs_of(text)))
    return [
        copy
        for iln, fields in by_library.items()
        for copy in _of_library(iln, libraries.isil_of(iln) or (iln and f"ILN {iln}"), fields, ppn)
    ]


def _of_library(
    iln: str, library: str, found: list[tuple[Field, Pairs]], ppn: str
) -> list[Embedded]:
    name = next((first(pairs, "x") for (tag, _), pairs in found if tag == "980"), "")
    local = list(filter(None, [pica_field(LIBRARY, [("a", iln), ("d", name)])]))
    subjects = Embedded("", library, Copy(local, [], ""), [])
    copies: list[Embedded] = []
    for source, pairs in found:
        tag, occurrence, value = source[0], first(pairs, "1"), first(pairs, "a")
        if tag == "980":
            fields = [
                _epn(first(pairs, "b"), ppn),
                pica_field("208@", [("a", first(pairs, "z")), ("b", first(pairs, "y"))]),
                _shelfmark(pairs, _SHELFMARK_IN_980, []),
            ]
            copy = Copy(local, list(filter(None, fields)), occurrence)
            copies.append(Embedded(first(pairs, "b"), library, copy, [source]))
        elif value and tag in _OF_LIBRARY:
            nth = first(pairs, "8")
            nth = nth if _OCCURRENCE.fullmatch(nth) and nth != UNNUMBERED else ""
            local.append(field_of(_OF_LIBRARY[tag], nth, data_field("", [("a", value)])))
            subjects.sources.append(source)
        elif value and (
            owner := next((c for c in copies if c.copy.occurrence == occurrence), None)
        ):
            number = [("x", "00")] if tag == "985" else []
            owner.copy.fields.append(pica_field(_OF_COPY[tag], [("a", value), *number]))
            owner.sources.append(source)
    return [*copies, subjects] if subjects.sources else copies
