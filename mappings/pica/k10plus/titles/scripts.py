"""Original script: a field's twin with $T and $U in PICA+, and its 880 in MARC 21.

One MARC field may gather several PICA+ fields, and the reverse. So the record is converted once
more for each script, with the twins in place of their partners, and whatever then comes out
differently is a twin on the other side.
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import chain, count

from ....marc21.record import DELIMITER
from ...lots import Written
from ...record import PicaField, PicaRecord, head_of
from ...subfields import first, pica_field
from .drafts import MarcField, TitleField
from .tables import codes, row_for

_LATIN, _UNDETERMINED = "Latn", "Zyyy"
_RIGHT_TO_LEFT = frozenset({"Arab", "Hebr", "Syrc", "Thaa", "Nkoo", "Samr", "Mand", "Adlm"})
_SCRIPT = re.compile("[A-Z][a-z]{3}")
_LINKAGE = re.compile(r"([0-9]{3})-([0-9]{2,3})(?:/([^/]*))?")

# What each step and each field has turned into. A twin's lot is in the same place as its partner's.
Lots = list[list[Written]]
Key = tuple[int, str, int]


def _keyed(lots: Lots) -> Iterator[tuple[Key, Written]]:
    for place, lot in enumerate(lots):
        seen: dict[str, int] = {}
        for field in lot:
            tag = field[0]
            seen[tag] = seen.get(tag, 0) + 1
            yield (place, tag, seen[tag]), field


def _twins(plain: Lots, other: Lots) -> Iterator[tuple[int | None, Written]]:
    """What differs in `other`, with its partner's place among all of `plain`, if it has one."""
    partners = {key: (at, text) for at, (key, (_, _, text)) in enumerate(_keyed(plain))}
    for key, field in _keyed(other):
        at, text = partners.get(key, (None, ""))
        if text != field[2]:
            yield at, field


def _script_of(field: TitleField) -> str:
    script = first(field.pairs, "U")
    return script if _SCRIPT.fullmatch(script) and script != _LATIN else ""


def versions_of(fields: list[TitleField]) -> tuple[list[TitleField], dict[str, list[TitleField]]]:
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


def with_880s(latin: Lots, versions: dict[str, Lots]) -> list[Written]:
    plain = list(chain.from_iterable(latin))
    found = [
        (at, twin, script)
        for script, version in versions.items()
        for at, twin in _twins(latin, version)
    ]
    numbers: dict[int | None, int] = {None: 0}
    for at, (tag, _, text), script in sorted(found, key=lambda each: each[1][:2]):
        if at is not None and at not in numbers:
            numbers[at] = len(numbers)
            plain[at] = _linked(plain[at], f"880-{numbers[at]:02}")
        linkage = f"{tag}-{numbers[at]:02}/{script}{'/r' * (script in _RIGHT_TO_LEFT)}"
        indicators = (text if at is None else plain[at][2])[:2]
        plain.append(_linked(("880", 0, indicators + text[2:]), linkage))
    return plain


def _linked(field: Written, linkage: str) -> Written:
    tag, rank, text = field
    return tag, rank, f"{text[:2]}{DELIMITER}6{linkage}{text[2:]}"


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


def _as_written(lots: list[PicaRecord]) -> Lots:
    return [[(head_of(field), 0, field.partition(" ")[2]) for field in lot] for lot in lots]


def with_twins(
    fields: list[MarcField], convert: Callable[[list[MarcField]], list[PicaRecord]]
) -> Iterator[PicaField]:
    latin = [field for field in fields if field.tag != "880"]
    versions: dict[str, list[MarcField]] = {}
    for field in fields:
        if field.tag == "880" and (linkage := _LINKAGE.match(first(field.pairs, "6"))):
            version = versions.setdefault(_script_named(linkage[3] or "", field), list(latin))
            at = _partner(latin, linkage[1], int(linkage[2]))
            if at is None or version[at] is not latin[at]:
                version.append(MarcField(linkage[1], field.indicators, field.pairs))
            else:
                version[at] = MarcField(linkage[1], latin[at].indicators, field.pairs)
    plain = _as_written(convert(latin))
    groups = [[(_LATIN, field)] for lot in plain for field in lot]
    for script, version in versions.items():
        for at, twin in _twins(plain, _as_written(convert(version))):
            if (row := row_for(twin[0])) and row.scripts:
                if at is None:
                    groups.append([(script, twin)])
                else:
                    groups[at].append((script, twin))
    return _numbered(groups)


def _numbered(groups: list[list[tuple[str, Written]]]) -> Iterator[PicaField]:
    counters: dict[str, Iterator[int]] = {}
    for group in groups:
        script, (head, _, text) = group[0]
        if len(group) == 1 and script == _LATIN:
            yield f"{head} {text}"
            continue
        number = f"{next(counters.setdefault(head[:4], count(1))):02}"
        for script, (head, _, text) in group:
            yield pica_field(head, [("T", number), ("U", script)]) + text
