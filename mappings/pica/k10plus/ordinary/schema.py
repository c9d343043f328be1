"""Keeping a title that was made from MARC 21 within K10plus's schema."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from ....changes import Journal, Place
from ....marc21.record import DELIMITER, subfield
from ....tables import table
from ...record import PicaField, PicaRecord, head_of, in_order, to_plain
from ...subfields import Pairs, first, only, pairs_of, pica_field

_TABLE = table("pica/k10plus/ordinary/schema")
_SPLIT, _FIRST_ONLY = (_TABLE["repeats"][remedy].split() for remedy in ("split", "first"))
_CHARACTER_SET = "001U"  # CBS's own, and in every record, though not in the schema
_STATEMENT, _SERIES_LINK = "036E", "036F"
_SCRIPT = "TUL"  # the subfields that pair a field with its twin in another script

Bare = Callable[[PicaField], PicaField]


class Definition(NamedTuple):
    repeats: bool
    codes: dict[str, bool]  # and whether each repeats

    def repeated_in(self, pairs: Pairs) -> list[str]:
        """The codes that repeat, although they may not."""
        counts = Counter(code for code, _ in pairs)
        return [code for code, n in counts.items() if n > 1 and not self.codes.get(code, True)]


@cache
def definitions() -> dict[str, Definition]:
    """By tag and occurrence."""
    found = {}
    for name, listed in _TABLE["fields"].items():
        codes = {code[0]: code.endswith("*") for code in listed.split()}
        tag, _, occurrences = name.rstrip("*").partition("/")
        lowest, _, highest = (occurrences or "00").partition("-")
        for number in range(int(lowest), int(highest or lowest) + 1):
            found[f"{tag}/{number:02}" if number else tag] = Definition(name.endswith("*"), codes)
    return found


def within_schema(pica: PicaRecord, bare: Bare, journal: Journal) -> PicaRecord:
    """What has no remedy stays, with a row. Text behind a link is outside the schema."""
    merged = _merged(_without_unlinked_series(pica))
    mended = [new for field in merged for new in _mended(field, bare(field))]
    for field in mended:
        if fault := _fault_in(bare(field)):
            why = f"K10plus's schema {fault}, so CBS may refuse this field."
            journal.offer(
                "k10plus.off-schema", Place(field[:4], "", "Field"), to_plain(field), "", why
            )
    return in_order(mended)


def _without_unlinked_series(pica: PicaRecord) -> Iterator[PicaField]:
    """036F is only a link. Without one, the series is a statement, if it has none yet."""
    stated = {head_of(field)[4:] for field in pica if field[:4] == _STATEMENT}
    for field in pica:
        occurrence = head_of(field)[4:]
        if field[:4] != _SERIES_LINK or subfield(field, "9"):
            yield field
        elif occurrence not in stated:
            yield pica_field(_STATEMENT + occurrence, only(pairs_of(field), _SCRIPT + "al"))


def _merged(pica: Iterator[PicaField]) -> PicaRecord:
    """Of a field that may not repeat, the first takes in the others."""
    fields: PicaRecord = []
    places: dict[str, int] = {}
    for field in pica:
        head, _, data = field.partition(" ")
        definition = definitions().get(head)
        if definition is None or definition.repeats or head not in places:
            places[head] = len(fields)
            fields.append(field)
        elif head not in _FIRST_ONLY:
            fields[places[head]] += data
    return fields


def _mended(field: PicaField, own: PicaField) -> PicaRecord:
    """`own` is the field without the text behind its link."""
    head, pairs = head_of(own), pairs_of(own)
    definition = definitions().get(head)
    subdivisions = _TABLE["subdivisions"].get(head, "")
    if definition is None or not (definition.repeated_in(pairs) or only(pairs, subdivisions)):
        return [field]
    pairs = _subdivided(pairs, subdivisions)
    repeated = definition.repeated_in(pairs)
    parts = _split(pairs, repeated[0]) if repeated and head[:4] in _SPLIT else [pairs]
    mended = [pica_field(head, _each_once(head, part, definition)) for part in parts]
    link = f"{DELIMITER}9{first(pairs, '9')}"
    expanded = field[field.find(link) :][: len(link) + len(field) - len(own)]
    return mended if own == field else [new.replace(link, expanded, 1) for new in mended]


def _subdivided(pairs: Pairs, subdivisions: str) -> Pairs:
    found: Pairs = []
    for code, value in pairs:
        if code not in subdivisions:
            found.append((code, value))
        elif found and found[-1][0] == "a":
            found[-1] = ("a", f"{found[-1][1]} / {value}")
        else:
            found.append(("a", value))
    return found


def _split(pairs: Pairs, leading: str) -> list[Pairs]:
    """A field for each leading subfield. A source or a script holds for them all."""
    counts = Counter(code for code, _ in pairs)
    parts: list[Pairs] = [[] for _ in range(counts[leading])]
    seen: Counter[str] = Counter()
    for code, value in pairs:
        seen[code] += 1
        if counts[code] == len(parts):  # as in $avideo$acomputer$bv$bc
            owners = [parts[seen[code] - 1]]
        elif code.islower():
            owners = [parts[max(seen[leading], 1) - 1]]
        else:
            owners = parts
        for part in owners:
            part.append((code, value))
    return parts


def _each_once(head: str, pairs: Pairs, definition: Definition) -> Pairs:
    for repeated in definition.repeated_in(pairs):
        distinct = list(dict.fromkeys(value for code, value in pairs if code == repeated))
        is_text = head not in _FIRST_ONLY and not repeated.isdigit()
        at = next(at for at, (code, _) in enumerate(pairs) if code == repeated)
        pairs = [pair for pair in pairs if pair[0] != repeated]
        pairs.insert(at, (repeated, " ; ".join(distinct) if is_text else distinct[0]))
    return pairs


def _fault_in(field: PicaField) -> str:
    head = head_of(field)
    if (definition := definitions().get(head)) is None:
        return "" if head == _CHARACTER_SET else f"has no {head}"
    unknown = (code for code, _ in pairs_of(field) if code not in definition.codes)
    return next((f"has no ${code} in {head}" for code in unknown), "")
