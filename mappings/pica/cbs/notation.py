"""The cataloguing notation, in which PICA+ 014A is M08A.

A field for which no name is documented is written in Plain notation.
"""

import re

from ...errors import RecordError
from ...marc21.record import DELIMITER, subfield
from ..record import (
    PicaField,
    PicaRecord,
    checked_field,
    from_dollars,
    from_plain,
    parts_of,
    to_plain,
    value_of,
)
from .header import FIRST_VARIABLE_TAG, header_of, header_order
from .variable import MARC_TAGS, PERSONAL_NAMES, PICA_TAGS, join_name, split_name

NAME = r"(?:[MLC][0-9]{2}[0-9A-Z]|H[0-9]{3}|0100|0200|0210|0252)"

_LEVELS = "MLC"
_NUMBERED = {"0100": "003@", "0200": "001A", "0210": "001B", "0252": "002W"}
_NUMBERS = {tag: name for name, tag in _NUMBERED.items()}
_LETTERED = {"000": "02L", "003": "04C"} | {
    marc + letter: pica + letter
    for marc, pica in (("06", "12"), ("07", "13"), ("08", "14"))
    for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
}
_LETTERS = {tag: name for name, tag in _LETTERED.items()}
_NAMED = re.compile(NAME + " ")
_COPY = re.compile(r"H([0-9]{3})")


def name_of(tag: str) -> str:
    """The notation's name for a PICA+ tag; empty if it has none."""
    name = _LETTERS.get(tag[1:]) or MARC_TAGS.get(tag[1:])
    return _NUMBERS.get(tag) or (_LEVELS[int(tag[0])] + name if name else "")


def _personal_names(pica: PicaRecord) -> set[str]:
    family = "authority" if value_of(pica, "002L", "c") == "z" else "bibliographic"
    return {"0" + PICA_TAGS[tag] for tag in PERSONAL_NAMES[family]}


def _read_line(line: str, copy: str) -> PicaField:
    name, _, text = line.partition(" ")
    if name in _NUMBERED:
        stamp, _, time = text.partition(" ") if name == "0210" else (text, "", "")
        data = from_dollars(text) if text.startswith("$") else f"{DELIMITER}0{stamp}"
        return checked_field(_NUMBERED[name], data + (f"{DELIMITER}t{time}" if time else ""))
    if name[:1] not in _LEVELS or not name:
        return from_plain(line)
    tag = _LETTERED.get(name[1:]) or PICA_TAGS.get(name[1:])
    if not tag:
        raise RecordError(f'"{name[:20]}" is not a field of the cataloguing notation')
    data = from_dollars(text)
    indicators, delimiter, rest = data.partition(DELIMITER)
    if indicators and tag >= FIRST_VARIABLE_TAG and len(indicators) <= 2:
        data = f"{DELIMITER}S{indicators.replace(' ', '#').ljust(2, '#')}{delimiter}{rest}"
    elif name[1:] == "003" and not delimiter:
        data = f"{DELIMITER}a{text}"
    return checked_field(
        f"{_LEVELS.index(name[0])}{tag}" + (f"/{copy}" if name[0] == "C" else ""), data
    )


def _with_name_split(field: PicaField) -> PicaField:
    return field if subfield(field, "A") else split_name(field)


def read_notation(lines: list[str]) -> PicaRecord:
    """A line in Plain notation is taken just as it is."""
    pica, is_named, copy = [], [], "01"
    for line in lines:
        if start := _COPY.fullmatch(line.rstrip()):
            copy = f"{int(start[1]):02}"
        else:
            pica.append(_read_line(line, copy))
            is_named.append(bool(_NAMED.match(line)))
    if not any(is_named):
        return pica
    names = _personal_names(pica)
    pica = [
        _with_name_split(field) if named and field[:4] in names else field
        for field, named in zip(pica, is_named, strict=True)
    ]
    # The notation shows a title's header in an order of its own.
    header = [field for field in pica if field < "0" + FIRST_VARIABLE_TAG and field[4] == " "]
    header.sort(key=lambda field: header_order(*header_of([field])))
    return header + [field for field in pica if field not in header]


def _write_line(field: PicaField, is_name: bool) -> str:
    tag, occurrence, data = parts_of(field)
    if is_name and split_name(join_name(data)) == data:
        data = join_name(data)
    if tag in _NUMBERS:
        text = data[2:].replace(DELIMITER + "t", " ")
    else:
        text = to_plain(data[2:] if data.startswith(DELIMITER + "S") else data)
    name = name_of(tag)
    line = f"{name} {text}"
    try:
        returned = name and _read_line(line, occurrence)
    except RecordError:
        return to_plain(field)
    return (
        line if (_with_name_split(returned) if is_name else returned) == field else to_plain(field)
    )


def write_notation(pica: PicaRecord) -> list[str]:
    lines, names, copy = [], _personal_names(pica), ""
    for field in pica:
        previous, copy = copy, parts_of(field)[1] if field[0] == "2" else ""
        if copy and copy != previous:
            lines.append(f"H{int(copy):03}")
        as_written = len(copy) == 3 and copy[0] == "0"  # H001 would read back as /01
        lines.append(to_plain(field) if as_written else _write_line(field, field[:4] in names))
    return lines
