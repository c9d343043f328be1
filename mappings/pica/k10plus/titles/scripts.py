"""Original script: a field's twin with $T and $U in PICA+, and its 880 in MARC 21.

One MARC field may gather several PICA+ fields, and the reverse. So the record is converted once
more for each script, with the twins in place of their partners, and whatever then comes out
differently is a twin on the other side.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count

from ....marc21.record import DELIMITER
from ...subfields import first, text_of
from .drafts import MarcField, Origin, TitleField, Written
from .tables import codes, row_for

_LATIN, _UNDETERMINED = "Latn", "Zyyy"
_RIGHT_TO_LEFT = frozenset({"Arab", "Hebr", "Syrc", "Thaa", "Nkoo", "Samr", "Mand", "Adlm"})
_SCRIPT = re.compile("[A-Z][a-z]{3}")
_LINKAGE = re.compile(r"([0-9]{3})-([0-9]{2,3})(?:/([^/]*))?")

Key = tuple[Origin, str, int]


def _keyed(written: list[Written]) -> Iterator[tuple[Key, Written]]:
    seen: Counter[tuple[Origin, str]] = Counter()
    for field in written:
        seen[field.origin, field.tag] += 1
        yield (field.origin, field.tag, seen[field.origin, field.tag]), field


def _twins(plain: list[Written], other: list[Written]) -> Iterator[tuple[int | None, Written]]:
    """What differs in `other`, with the place of its partner in `plain`, if it has one."""
    places = {key: at for at, (key, _) in enumerate(_keyed(plain))}
    for key, field in _keyed(other):
        at = places.get(key)
        if at is None or plain[at].text != field.text:
            yield at, field


def _script_of(field: TitleField) -> str:
    script = first(field.pairs, "U")
    return script if _SCRIPT.fullmatch(script) and script != _LATIN else ""


def _versions(fields: list[TitleField]) -> tuple[list[TitleField], dict[str, list[TitleField]]]:
    """The record in Latin script, and as it reads in each other one."""
    latin = [field for field in fields if not _script_of(field)]
    if not any(field.tag == "021A" for field in latin):
        # A title that has no transliteration must still make a 245.
        latin += [field for field in fields if field.tag == "021A"][:1]
    versions: dict[str, list[TitleField]] = {}
    for field in fields:
        if field not in latin:
            version = versions.setdefault(_script_of(field), list(latin))
            for at, partner in enumerate(latin):
                is_partner = partner.tag == field.tag and version[at] is partner
                if is_partner and first(partner.pairs, "T") == first(field.pairs, "T"):
                    version[at] = field
                    break
            else:
                version.append(field)
    return latin, versions


def with_880s(
    fields: list[TitleField], convert: Callable[[list[TitleField], bool], list[Written]]
) -> list[Written]:
    """`convert` is told whether its pass is the one that reports."""
    latin, versions = _versions(fields)
    plain = convert(latin, True)
    found = [
        (at, twin, script)
        for script, version in versions.items()
        for at, twin in _twins(plain, convert(version, False))
    ]
    numbers: dict[int | None, int] = {None: 0}
    for at, twin, script in sorted(found, key=lambda each: (each[1].tag, each[1].rank)):
        if at is not None and at not in numbers:
            numbers[at] = len(numbers)
            plain[at] = _linked(plain[at], f"880-{numbers[at]:02}")
        linkage = f"{twin.tag}-{numbers[at]:02}/{script}{'/r' * (script in _RIGHT_TO_LEFT)}"
        indicators = (twin if at is None else plain[at]).text[:2]
        plain.append(_linked(Written("880", 0, indicators + twin.text[2:], twin.origin), linkage))
    return plain


def _linked(field: Written, linkage: str) -> Written:
    return field._replace(text=f"{field.text[:2]}{DELIMITER}6{linkage}{field.text[2:]}")


def _script_named(stated: str, field: MarcField) -> str:
    if _SCRIPT.fullmatch(stated) and stated != _LATIN:
        return stated
    if stated in codes("script"):
        return str(codes("script")[stated])
    words = {unicodedata.name(c, "").partition(" ")[0] for _, v in field.pairs for c in v}
    return next(
        (script for word, script in codes("letters").items() if word in words), _UNDETERMINED
    )


def _partner(fields: list[MarcField], tag: str, number: int) -> int | None:
    """K10plus's export counts the pairs of each tag, and seldom links from the Latin side."""
    places = [at for at, field in enumerate(fields) if field.tag == tag]
    for at in places:
        found = _LINKAGE.match(first(fields[at].pairs, "6"))
        if found and int(found[2]) == number:
            return at
    if 0 < number <= len(places) and not first(fields[places[number - 1]].pairs, "6"):
        return places[number - 1]
    return None


def with_twins(
    fields: list[MarcField], convert: Callable[[list[MarcField]], list[Written]]
) -> list[Written]:
    latin = [field for field in fields if field.tag != "880"]
    versions: dict[str, list[MarcField]] = {}
    for field in fields:
        if field.tag == "880" and (linkage := _LINKAGE.match(first(field.pairs, "6"))):
            version = versions.setdefault(_script_named(linkage[3] or "", field), list(latin))
            at = _partner(latin, linkage[1], int(linkage[2]))
            if at is None or version[at] is not latin[at]:
                version.append(field._replace(tag=linkage[1]))
            else:
                version[at] = MarcField(linkage[1], latin[at].indicators, field.pairs)
    plain = convert(latin)
    groups: list[list[tuple[str, Written]]] = [[(_LATIN, field)] for field in plain]
    for script, version in versions.items():
        for at, twin in _twins(plain, convert(version)):
            if (row := row_for(twin.tag)) and row.scripts:
                if at is None:
                    groups.append([(script, twin)])
                else:
                    groups[at].append((script, twin))
    return list(_numbered(groups))


def _numbered(groups: list[list[tuple[str, Written]]]) -> Iterator[Written]:
    counters: dict[str, Iterator[int]] = {}
    for group in groups:
        script, field = group[0]
        if len(group) == 1 and script == _LATIN:
            yield field
            continue
        number = f"{next(counters.setdefault(field.tag[:4], count(1))):02}"
        for script, field in group:
            yield field._replace(text=text_of([("T", number), ("U", script)]) + field.text)
