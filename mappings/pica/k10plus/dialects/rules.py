"""What renaming cannot do. The tables name these rules.

A rule takes a field's own subfields, without the text behind a link, and gives those of the
fields that it becomes. On the way there it runs before the renaming, on the way back after it.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from ...subfields import Pairs, first, only, values
from .expansions import hyphenated

# In K10plus these decide the Leader. DNB's codes only happen to look alike.
DECIDING_CODES = frozenset(("vide", "muto", "soto", "muno", "kart", "lo"))

_UNLINKED_SUBJECTS = "zfg"  # time, form, place
_PREFIXED = re.compile(f"([{_UNLINKED_SUBJECTS}]) (.+)")


def _unchanged(pairs: Pairs) -> Pairs:
    return pairs


class DialectRule(NamedTuple):
    there: Callable[[Pairs], list[Pairs]]
    back: Callable[[Pairs], Pairs] = _unchanged
    makes: str = ""  # K10plus subfields that only this rule reads and writes


def _each(code: str, change: Callable[[str], str], pairs: Pairs) -> list[Pairs]:
    return [[(found, change(value) if found == code else value) for found, value in pairs]]


def _isbns(pairs: Pairs) -> list[Pairs]:
    """$0 has ten digits and $A thirteen. K10plus has a field for each."""
    rest = [pair for pair in pairs if pair[0] not in "0A"]
    return [[number, *rest] for number in only(pairs, "0A")] or [rest]


def _isbn_back(pairs: Pairs) -> Pairs:
    return [("A" if c == "0" and len(v.replace("-", "")) == 13 else c, v) for c, v in pairs]


def _issn(pairs: Pairs) -> list[Pairs]:
    return _each("0", lambda issn: re.sub("^([0-9]{4})([0-9]{3}[0-9Xx])$", r"\1-\2", issn), pairs)


def _address(pairs: Pairs) -> list[Pairs]:
    """A number in $3 is a code, where K10plus has words."""
    return [[(code, value) for code, value in pairs if not (code == "3" and value.isdigit())]]


def _thesis(pairs: Pairs) -> list[Pairs]:
    parts = [value.removeprefix("@") for code in "bac" for value in values(pairs, code)]
    return [[("a", ", ".join(parts)), *(pair for pair in pairs if pair[0] not in "bac")]]


def _succession(pairs: Pairs) -> list[Pairs]:
    direction = {"Vorg": "f", "Fort": "s"}.get(first(pairs, "c")[:4], "")
    return [[("b", direction), *pairs]]


def _succession_back(pairs: Pairs) -> Pairs:
    phrase = "" if first(pairs, "c") else {"f": "Vorg.", "s": "Forts."}.get(first(pairs, "b"), "")
    return [("c", phrase), *(pair for pair in pairs if pair[0] != "b")]


def _phrase(pairs: Pairs) -> list[Pairs]:
    phrase, colon, title = first(pairs, "a").partition(": ")
    return [[("i", phrase), ("a", title)] if colon else pairs]


def _phrase_back(pairs: Pairs) -> Pairs:
    return [("a", ": ".join(value for _, value in only(pairs, "ia")))]


def _typed_subject(pairs: Pairs) -> list[Pairs]:
    """$S says what kind of term $a is."""
    kind = first(pairs, "S")
    code = kind if kind and kind in _UNLINKED_SUBJECTS else "a"
    return [[(code if found == "a" else found, value) for found, value in pairs if found != "S"]]


def _typed_subject_back(pairs: Pairs) -> Pairs:
    if terms := only(pairs, _UNLINKED_SUBJECTS):
        return [("S", terms[0][0]), ("a", terms[0][1])]
    return [("a" if code == "S" else code, value) for code, value in pairs]


def _prefixed_subject(pairs: Pairs) -> list[Pairs]:
    """As in `$af Bildband`. The field's own $f and $g order and classify the chain."""
    if found := _PREFIXED.fullmatch(first(pairs, "a")):
        return [[(found[1], found[2])]]
    return [[pair for pair in pairs if pair[0] not in _UNLINKED_SUBJECTS]]


def _prefixed_subject_back(pairs: Pairs) -> Pairs:
    if source := first(pairs, "e"):
        return [*pairs, ("r", source)]
    return [("a", f"{c} {value}") if c in _UNLINKED_SUBJECTS else (c, value) for c, value in pairs]


def _related_isbn(pairs: Pairs) -> list[Pairs]:
    told: Pairs = []
    for pair in pairs:
        told += [("C", "ISBN"), pair] if pair[0] == "i" else [pair]
    return [told]


def _related_isbn_back(pairs: Pairs) -> Pairs:
    return [
        pair
        for before, pair in zip([("", ""), *pairs], pairs, strict=False)
        if pair[0] != "C" and (pair[0] != "i" or before == ("C", "ISBN"))
    ]


def _keywords(pairs: Pairs) -> list[Pairs]:
    """Each keyword makes a field, with any subheadings ($f, $h) that follow it."""
    fields: list[Pairs] = []
    for code, value in only(pairs, "agtfh"):
        if fields and code in "fh":
            fields[-1].append((code, value))
        else:
            fields.append([("a", value)])
    return fields


def _term(pairs: Pairs) -> list[Pairs]:
    """The DNB's museum keeps codes such as `a1-analog` here. A German term has a capital."""
    return [[(code, value) for code, value in pairs if not (code == "a" and value.islower())]]


def _kind_of_publication(pairs: Pairs) -> list[Pairs]:
    return [[pair for pair in pairs if pair[1] not in DECIDING_CODES]]


RULES = {
    "isbns": DialectRule(_isbns, _isbn_back),
    "issn": DialectRule(_issn),
    "zdb_number": DialectRule(lambda pairs: _each("0", hyphenated, pairs)),
    "address": DialectRule(_address),
    "thesis": DialectRule(_thesis),
    "succession": DialectRule(_succession, _succession_back, makes="b"),
    "phrase": DialectRule(_phrase, _phrase_back, makes="i"),
    "typed_subject": DialectRule(_typed_subject, _typed_subject_back, makes=_UNLINKED_SUBJECTS),
    "prefixed_subject": DialectRule(
        _prefixed_subject, _prefixed_subject_back, makes=_UNLINKED_SUBJECTS
    ),
    "related_isbn": DialectRule(_related_isbn, _related_isbn_back, makes="C"),
    "term": DialectRule(_term),
    "keywords": DialectRule(_keywords),
    "kind_of_publication": DialectRule(_kind_of_publication, lambda p: _kind_of_publication(p)[0]),
}
