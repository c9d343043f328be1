"""The differences between two versions of one record."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Iterator
from difflib import SequenceMatcher

from ...mappings.marc21.layout import Layout, layout_of, position_of
from ...mappings.marc21.record import CONTROL_TAGS, DELIMITER, Field, subfields
from .difference import Difference
from .view import IGNORED, View

_ALIKE = 0.6  # the share of text that two fields must have in common to be one field, changed
_MOST_TO_WEIGH = 400  # pairs of fields with one tag; beyond that they are taken in order
_MOST_TO_ALIGN = 300  # fields of a record; beyond that, equal ones are taken in order

Pairs = dict[int, int]  # a field's index before, and its index after


def compare(before: View, after: View) -> list[Difference]:
    old, new = before.fields, after.fields
    pairs = _identical(old, new)
    guesses = _changed(old, new, pairs)
    pairs |= guesses
    moved = _moved(old, pairs)
    for index in [index for index in moved if index in guesses]:
        if _likeness(old[index][1], new[pairs[index]][1]) < _ALIKE:  # nothing ties the two
            del pairs[index]
    differences = []
    for index, (tag, text) in enumerate(old):
        if index not in pairs:
            differences.append(Difference("removed", tag, before=text))
            continue
        other = new[pairs[index]][1]
        if index in moved:
            meanings = (
                f"field {index + (before.kind == 'pica')}",
                f"field {pairs[index] + (after.kind == 'pica')}",
            )
            differences.append(
                Difference("moved", tag, "", "", text, other, meanings[0], " to ".join(meanings))
            )
        if text != other:
            differences += _within(tag, (text, other), (before.kind, after.kind))
    taken = set(pairs.values())
    return differences + [
        Difference("added", tag, after=text)
        for index, (tag, text) in enumerate(new)
        if index not in taken
    ]


def _identical(old: list[Field], new: list[Field]) -> Pairs:
    if len(set(old)) == len(old) and len(places := {f: at for at, f in enumerate(new)}) == len(new):
        return {index: places[found] for index, found in enumerate(old) if found in places}
    pairs: Pairs = {}
    if len(new) <= _MOST_TO_ALIGN:  # of several equal fields, the one in the same company is taken
        blocks = SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
        pairs = {a + step: b + step for a, b, size in blocks for step in range(size)}
    waiting: dict[Field, deque[int]] = defaultdict(deque)
    for index in sorted(set(range(len(new))) - set(pairs.values())):
        waiting[new[index]].append(index)
    for index, found in enumerate(old):
        if index not in pairs and waiting.get(found):
            pairs[index] = waiting[found].popleft()
    return pairs


def _likeness(text: str, other: str) -> float:
    return SequenceMatcher(None, text[:300], other[:300], autojunk=False).ratio()


def _changed(old: list[Field], new: list[Field], identical: Pairs) -> Pairs:
    """Pair what is left of each tag, the most alike first."""
    left: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, (fields, taken) in enumerate(
        ((old, identical.keys()), (new, set(identical.values())))
    ):
        for index, (tag, _) in enumerate(fields):
            if index not in taken:
                left[tag][side].append(index)
    pairs: Pairs = {}
    for olds, news in left.values():
        if 1 < len(olds) * len(news) <= _MOST_TO_WEIGH:
            weighed = sorted((-_likeness(old[a][1], new[b][1]), a, b) for a in olds for b in news)
            free = set(news)
            for _, a, b in weighed:
                if a not in pairs and b in free:
                    pairs[a] = b
                    free.remove(b)
        else:
            pairs |= zip(olds, news, strict=False)
    return pairs


def _moved(old: list[Field], pairs: Pairs) -> set[int]:
    """Where either a control field or a data field may have moved, it is the former."""
    if all(index == to for index, to in pairs.items()):
        return set()
    data = {index: to for index, to in pairs.items() if old[index][0] not in CONTROL_TAGS}
    moved = _out_of_order(data)
    steady = sorted(data.keys() - moved)
    landed = [pairs[index] for index in steady]
    controls = {index: to for index, to in pairs.items() if index not in data}
    settled = {
        i: to for i, to in controls.items() if bisect_left(steady, i) == bisect_left(landed, to)
    }
    return moved | (controls.keys() - settled.keys()) | _out_of_order(settled)


def _out_of_order(pairs: Pairs) -> set[int]:
    """The fewest fields whose moving explains the new order: all but a longest rising run."""
    ends: list[int] = []  # of the best run of each length, as indexes before
    previous: dict[int, int | None] = {}
    for index in sorted(pairs):
        length = bisect_left(ends, pairs[index], key=pairs.__getitem__)
        previous[index] = ends[length - 1] if length else None
        ends[length : length + 1] = [index]
    moved, at = set(pairs), ends[-1] if ends else None
    while at is not None:
        moved.remove(at)
        at = previous[at]
    return moved


def _within(tag: str, texts: tuple[str, str], kinds: tuple[str, str]) -> Iterator[Difference]:
    before, after = (layout_of(tag, text, kind) for text, kind in zip(texts, kinds, strict=True))
    if before and after and (tag in ("LDR", "008") or before is after):
        return _by_position(before, after, *texts)
    if DELIMITER in texts[0] and DELIMITER in texts[1]:
        return _by_subfield(tag, *texts)
    return iter([Difference("changed", tag, "", "", *texts)])


def _by_position(earlier: Layout, layout: Layout, before: str, after: str) -> Iterator[Difference]:
    shared = min(len(before), len(after), layout.length)
    for element in layout.elements:
        old, new = element.of(before[:shared]), element.of(after[:shared])
        if old != new:
            former = earlier.at(min(element.start, earlier.length - 1))
            was = former.meaning(old) if former.position == element.position else ""
            values = old.replace(IGNORED, "*"), new.replace(IGNORED, "*")
            yield Difference(
                "changed",
                layout.tag,
                element.position,
                element.name,
                *values,
                was,
                element.meaning(new),
            )
    if before[shared:] != after[shared:]:
        position = position_of(shared, max(len(before), len(after)))
        yield Difference("changed", layout.tag, position, "Length", before[shared:], after[shared:])


def _by_subfield(tag: str, before: str, after: str) -> Iterator[Difference]:
    heads = before.partition(DELIMITER)[0], after.partition(DELIMITER)[0]
    if heads[0] != heads[1]:
        yield Difference("changed", tag, "ind", "", *heads)
    old, new = list(subfields(before)), list(subfields(after))
    if old != new and sorted(old) == sorted(new):
        yield Difference("moved", tag, "", "subfields", before, after)
        return
    for action, start, end, other_start, other_end in SequenceMatcher(
        None, old, new, autojunk=False
    ).get_opcodes():
        gained = new[other_start:other_end] if action != "equal" else []
        for code, value in old[start:end] if action != "equal" else []:
            twin = next((pair for pair in gained if pair[0] == code), None)
            if twin:
                gained.remove(twin)
            yield Difference(
                "changed" if twin else "removed",
                tag,
                f"${code}",
                "",
                value,
                twin[1] if twin else "",
            )
        yield from (Difference("added", tag, f"${code}", "", "", value) for code, value in gained)
