"""How to write one field from another: the steps in a $b of the local field.

$a      take the next $a            $0=Aan      write this value
$f<b    take the next $b as $f      $0~4=1250   take the next $0, with a new start (or ~2-4)
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import compress, count
from operator import ne

from ..marc21.record import DELIMITER, data_field
from .record import PicaField

STEP = re.compile(
    r"\$([A-Za-z0-9])(?:<([A-Za-z0-9])|((?:~[0-9]{1,4}(?:-[0-9]{1,4})?)?=)((?:[^$]|\$\$)*))?"
)


def steps_to(field: PicaField, returned: PicaField) -> str:
    values, steps = _values_by_code(returned), ""
    for part in field.split(DELIMITER)[1:]:
        code, value = part[:1], part[1:]
        for source in (code, *values):
            if (waiting := values[source]) and waiting[-1] == value:
                waiting.pop()
                steps += f"${code}" if source == code else f"${code}<{source}"
                break
        else:
            steps += f"${code}{_given(value, values[code]).replace('$', '$$')}"
    return steps


def followed(steps: str, returned: PicaField, head: str) -> PicaField:
    """The reverse of `steps_to`. Empty if no subfield is left."""
    values, pairs = _values_by_code(returned), []
    for code, source, sign, text in STEP.findall(steps):
        if sign:
            pairs.append((code, _taken(sign, text.replace("$$", "$"), values[code])))
        elif waiting := values[source or code]:
            pairs.append((code, waiting.pop()))
    return data_field(f"{head} ", pairs) if pairs else ""


def literals_in(steps: str) -> Iterator[tuple[str, str]]:
    """The code and the value of each subfield that the steps hold, or hold part of."""
    for code, _, is_literal, value in STEP.findall(steps):
        if is_literal:
            yield code, value.replace("$$", "$")


def _values_by_code(field: PicaField) -> dict[str, list[str]]:
    """Each list is a stack, with the next value on top."""
    values: dict[str, list[str]] = defaultdict(list)
    for part in field.split(DELIMITER)[1:]:
        values[part[:1]].insert(0, part[1:])
    return values


def _given(value: str, returned: list[str]) -> str:
    """A value in full or, if only a stretch near the start differs, as a change to the next one."""
    if returned and len(value) > 8:
        other = returned[-1]
        shared = _alike(value[::-1], other[::-1])
        value_end, end = len(value) - shared, len(other) - shared
        start = _alike(value[:value_end], other[:end])
        # Beyond ASCII, a count of characters would not survive a change of Unicode form.
        if start + shared > 6 and end < 1000 and other[: end + 1].isascii():
            returned.pop()
            return f"~{f'{start}-' if start else ''}{end}={value[start:value_end]}"
    return f"={value}"


def _alike(text: str, other: str) -> int:
    """How many characters two texts begin with in common."""
    differing = compress(count(), map(ne, text, other))
    return next(differing, min(len(text), len(other)))


def _taken(sign: str, text: str, returned: list[str]) -> str:
    """The reverse of `_given`."""
    if sign == "=" or not returned:
        return text
    start, _, end = sign[1:-1].rpartition("-")
    other = returned.pop()
    return other[: int(start or 0)] + text + other[int(end) :]
