"""Keeping a field and its 880s, which name each other in $6, in step."""

import re

from ...marc21.record import DELIMITER, Record, subfield
from ...marc21.rewriting import Step

LINK = DELIMITER + "6"
_LINKAGE = re.compile(r"\s*([0-9]{3})-([0-9]+)")


def without_link(text: str) -> str:
    return DELIMITER.join(
        [part for at, part in enumerate(text.split(DELIMITER)) if not (at and part[:1] == "6")]
    )


def _linkage(text: str) -> tuple[str, int]:
    """The tag and the occurrence number in $6. With 0, a field has no partner."""
    found = _LINKAGE.match(subfield(text, "6"))
    return (found[1], int(found[2])) if found else ("", 0)


def _partners(record: Record, index: int) -> list[int]:
    tag, number = _linkage(record.text(index))
    own = record.tag(index)
    if not number or (own == "880") == (tag == "880"):
        return []
    return [at for at in record.indexes(tag) if _linkage(record.text(at)) == (own, number)]


def after_move(record: Record, index: int, tag: str, indicators: str) -> list[Step]:
    """The 880s follow their field to its new tag."""
    if record.tag(index) == "880":
        return after_removal(record, index, whole=True)
    steps = []
    for at in _partners(record, index):
        head, _, rest = (text := record.text(at)).partition(LINK)
        moved = (
            indicators + head[len(indicators) :] + LINK + rest.replace(record.tag(index), tag, 1)
        )
        if moved != text:
            steps.append(Step(at, "880", moved))
    return steps


def after_removal(record: Record, index: int, *, whole: bool) -> list[Step]:
    """The 880s go with a field deleted whole, but outlive one that only lost its last subfield."""
    partners = _partners(record, index)
    if record.tag(index) == "880":
        return [
            Step(at, record.tag(at), text if DELIMITER in text else None)
            for at in partners
            if _partners(record, at) == [index]
            for text in [without_link(record.text(at))]
        ]
    return [Step(at, "880", None if whole else _alone(record.text(at))) for at in partners]


def _alone(text: str) -> str:
    head, _, rest = text.partition(LINK)
    return head + LINK + _LINKAGE.sub(r"\1-00", rest, count=1)
