"""Keeping a field and its 880s paired while they are retagged or split."""

import re
from itertools import count

from ...marc21.record import DELIMITER, Field, Record
from ...marc21.rewriting import NEW, Step

LINK = re.compile("\x1f6([0-9]{3})-([0-9]{2,})")
UNPAIRED = "00"  # the occurrence number of an 880 that stands alone
_NUMBERS = re.compile(b"\x1f6[0-9]{3}-([0-9]+)").findall
_LINK_SUBFIELD = re.compile("\x1f6[^\x1f]*")


def partners(record: Record, tag: str, text: str) -> list[int]:
    """The indexes of the 880s that give this field in another script."""
    own = LINK.search(text)
    if not own or own[2] == UNPAIRED:
        return []
    wanted = f"{tag}-{own[2]}".encode()
    likely = [at for at in record.indexes("880") if wanted in record.data[at]]
    links = [(at, LINK.search(record.text(at))) for at in likely]
    return [at for at, link in links if link and link.groups() == (tag, own[2])]


def paired(
    record: Record, at: int, made: list[Field], others: dict[int, list[Field]]
) -> list[Step]:
    """Steps for a field and its 880s, given what each becomes. A new pair gets a new number."""
    steps = [Step(at, *made[0])]
    steps += [Step(index, "880", relinked(*fields[0])) for index, fields in others.items()]
    used = {int(number) for number in _NUMBERS(b"\x1e".join(record.data))}
    numbers = (f"{number:02}" for number in count(max(used, default=0) + 1))
    for place, (tag, text) in enumerate(made[1:], 1):
        twins = [fields[place][1] for fields in others.values() if fields[place:]]
        if twins and LINK.search(text):
            number = next(numbers)
            steps.append(Step(NEW, tag, relinked("880", text, number)))
            steps += [Step(NEW, "880", relinked(tag, twin, number)) for twin in twins]
        else:
            steps.append(Step(NEW, tag, _LINK_SUBFIELD.sub("", text)))
    # A number taken out of an 880 has no link of its own, and stands alone.
    for fields in others.values():
        for tag, text in fields[1:]:
            if not LINK.search(text):
                steps.append(Step(NEW, "880", relinked(tag, text, UNPAIRED)))
    return steps


def relinked(tag: str, text: str, number: str = "") -> str:
    """With its $6 pointing to this tag. The script and direction that follow are kept."""
    link = LINK.search(text)
    if not link:
        return f"{text[:2]}{DELIMITER}6{tag}-{number or UNPAIRED}{text[2:]}"
    return f"{text[: link.start(1)]}{tag}-{number or link[2]}{text[link.end() :]}"
