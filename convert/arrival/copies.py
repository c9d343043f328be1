"""Which exported copy of a title is which of those sent."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator

from .layout import CopyField, Values
from .system import Habits, Spot

_MOST_TO_WEIGH = 10_000  # pairs of copies; beyond that they are sorted, and taken in that order


def paired(
    sent: list[Values], exported: list[Values], field: CopyField, habits: Habits
) -> dict[int, int]:
    """For each copy that arrived, its index among those sent and among those exported."""

    def own_values(copy: Values) -> Hashable:
        """Those that the system cannot have supplied."""
        return frozenset(
            (code, value.casefold())
            for code, value in copy.items()
            if not habits.supplies(Spot(field.tag, code), value)
        )

    def shelf(copy: Values) -> Hashable:
        return field.folded(copy, "library"), field.folded(copy, "call_number")

    # What two copies must share, the surest first. Each round takes those that are left.
    rounds: list[Callable[[Values], Hashable]] = [
        lambda copy: field.folded(copy, "barcode") or None,
        lambda copy: field.stored_barcode(copy) or None,
        lambda copy: (shelf(copy), own_values(copy)),
        own_values,
        shelf,
        lambda copy: field.folded(copy, "library"),
    ]
    pairs: dict[int, int] = {}
    for shared in rounds:
        if len(pairs) in (len(sent), len(exported)):
            break
        groups: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for side, (copies, taken) in enumerate(((sent, set(pairs)), (exported, {*pairs.values()}))):
            for index, copy in enumerate(copies):
                if index not in taken and (key := shared(copy)) is not None:
                    groups[key][side].append(index)
        for olds, news in groups.values():
            pairs.update(_most_alike(olds, news, sent, exported, field))
    return pairs


def _most_alike(
    olds: list[int], news: list[int], sent: list[Values], exported: list[Values], field: CopyField
) -> Iterator[tuple[int, int]]:
    if len(olds) * len(news) <= _MOST_TO_WEIGH:
        couples = [(old, new) for old in olds for new in news]
        couples.sort(key=lambda couple: -len(sent[couple[0]].items() & exported[couple[1]].items()))
    else:
        shared = sorted(sent[olds[0]])
        olds.sort(key=lambda old: [sent[old].get(code, "") for code in shared])
        news.sort(key=lambda new: [exported[new].get(code, "") for code in shared])
        couples = list(zip(olds, news, strict=False))
    free_olds, free_news = set(olds), set(news)
    for old, new in couples:
        # Two barcodes are two copies, however alike the rest is.
        barcodes = {field.stored_barcode(sent[old]), field.stored_barcode(exported[new])} - {""}
        if old in free_olds and new in free_news and len(barcodes) < 2:
            free_olds.remove(old)
            free_news.remove(new)
            yield old, new
