"""Two versions of a record, line beside line, with what differs marked."""

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from itertools import groupby, zip_longest
from typing import NamedTuple
from unicodedata import normalize

from ....mappings.marc21.layout import span_of
from ....mappings.marc21.record import DELIMITER, FIXED_TAGS, Field, Record
from ....mappings.site import Site
from ...commands.explain.rows import Explanation, explain_fields
from ...report.groups import ReportedChange
from ...visible import visible

_WORDS = re.compile(rf"{DELIMITER}.?|\w+|.", re.S)
_MOST_COMPARED = 1500  # lines or words, since the time goes with their square

Step = tuple[str, int, int, int, int]  # what happens, to which stretch of the old and of the new


class Segment(NamedTuple):
    text: str
    is_code: bool  # a subfield's
    mark: str  # changed, open (it has a proposal or a fault), or empty


class Line(NamedTuple):
    tag: str
    segments: list[Segment]


class Pair(NamedTuple):
    before: Line | None
    after: Line | None
    differs: bool


class Explained(NamedTuple):
    now: Explanation
    was: Explanation | None  # if it was something else


def fields_of(record: Record | None) -> list[Field]:
    if record is None:
        return []
    fields = [(t, x if t in FIXED_TAGS else normalize("NFC", x)) for t, x in record.fields()]
    return [("LDR", record.leader), *fields]


def _aligned(before: list[Field], after: list[Field]) -> Iterator[tuple[Field | None, ...]]:
    """Equal fields are paired first, and between them those with the same tag."""
    for _, start, end, new_start, new_end in _steps(before, after):
        old, new = before[start:end], after[new_start:new_end]
        for step, a, b, c, d in _steps([tag for tag, _ in old], [tag for tag, _ in new]):
            if step == "equal" or b - a == d - c:
                yield from zip(old[a:b], new[c:d], strict=True)
            else:
                yield from zip_longest(old[a:b], ())
                yield from zip_longest((), new[c:d])


def _steps(old: list[Field] | list[str], new: list[Field] | list[str]) -> Iterable[Step]:
    is_long = max(len(old), len(new)) > _MOST_COMPARED
    return SequenceMatcher[object](None, old, new, autojunk=is_long).get_opcodes()


def _pieces(field: Field | None) -> list[str]:
    """What is marked as a whole: a position of a fixed field, or else a word."""
    if field is None:
        return []
    tag, text = field
    if tag in FIXED_TAGS:
        return list(text.replace(" ", "#"))
    if text[2:3] == DELIMITER:
        return [*text[:2].replace(" ", "#"), *_WORDS.findall(text[2:])]
    return _WORDS.findall(text)


def _differing(tag: str, old: list[str], new: list[str]) -> tuple[set[int], set[int]]:
    if tag in FIXED_TAGS:
        found = {at for at, (a, b) in enumerate(zip_longest(old, new)) if a != b}
        if tag == "LDR":
            found -= {*range(5), *range(12, 17)}  # lengths follow from the rest
        return found, set(found)
    steps = [step for step in _steps(old, new) if step[0] != "equal"] if old != new else []
    return (
        {at for _, start, end, _, _ in steps for at in range(start, end)},
        {at for _, _, _, start, end in steps for at in range(start, end)},
    )


def _line(tag: str, pieces: list[str], changed: set[int], unsettled: set[int]) -> Line:
    def manner(numbered: tuple[int, str]) -> tuple[bool, str]:
        at, piece = numbered
        mark = "changed" if at in changed else "open" if at in unsettled else ""
        return piece[0] == DELIMITER and tag not in FIXED_TAGS, mark

    segments = []
    for (is_code, mark), alike in groupby(enumerate(pieces), manner):
        text = "".join(piece for _, piece in alike)
        segments.append(
            Segment(visible(text.replace(DELIMITER, "$") if is_code else text), is_code, mark)
        )
    return Line(visible(tag), segments)


def _positions(rows: list[ReportedChange], tag: str, statuses: tuple[str, ...]) -> set[int]:
    """Only in the Leader and the 008, of which a record has one."""
    own = (row for row in rows if row.field == tag and row.status in statuses and row.position)
    return {at for row in own for at in range(*span_of(row.position)) if tag in ("LDR", "008")}


def pair_of(old: Field | None, new: Field | None, rows: list[ReportedChange]) -> Pair:
    tag, was, now = (new or old or ("",))[0], _pieces(old), _pieces(new)
    gone, come = _differing(tag, was, now)
    come |= _positions([row for row in rows if row.stage == "read"], tag, ("applied",))
    unsettled = _positions(rows, tag, ("proposed", "finding"))
    return Pair(
        _line(old[0], was, gone, set()) if old else None,
        _line(new[0], now, come, unsettled) if new else None,
        bool(gone or come or not (old and new) or old[0] != new[0]),
    )


def side_by_side(before: list[Field], after: list[Field], rows: list[ReportedChange]) -> list[Pair]:
    """`rows` add what reading and mapping changed, and the positions that are still open."""
    return [pair_of(old, new, rows) for old, new in _aligned(before, after)]


def explained(
    before: Record | None, after: Record, site: Site
) -> list[tuple[str, list[Explained]]]:
    """Each fixed field's tag, and its elements."""
    tables = []
    for old, new in _aligned(fields_of(before), fields_of(after)):
        if new and new[0] in FIXED_TAGS:
            earlier = explain_fields([old], before.kind, site) if before and old else ()
            was = {(each.position, each.element): each for each in earlier}
            own = []
            for now in explain_fields([new], after.kind, site):
                then = was.get((now.position, now.element), now)
                if (now.field, now.position) not in (("LDR", "00-04"), ("LDR", "12-16")):
                    own.append(Explained(now, then if then.value != now.value else None))
            tables.append((new[0], own))
    return tables
