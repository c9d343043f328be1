"""An order of fields, written as runs of their indexes: `0-4 7 5-6`."""

from collections.abc import Iterable

from .record import PicaRecord


def order_of(indexes: Iterable[int]) -> str:
    runs: list[list[int]] = []
    for index in indexes:
        if runs and runs[-1][1] == index - 1:
            runs[-1][1] = index
        else:
            runs.append([index, index])
    return " ".join(f"{first}-{last}" if last > first else f"{first}" for first, last in runs)


def arranged(fields: PicaRecord, order: str) -> PicaRecord:
    """Once fields have come or gone, the order that they have is the best there is."""
    indexes: list[int] = []
    for run in order.split():
        first, last = int(run.split("-")[0]), int(run.split("-")[-1])
        indexes += range(first, min(last, len(fields)) + 1)
    if sorted(indexes) != list(range(len(fields))):
        return fields
    return [fields[index] for index in indexes]
