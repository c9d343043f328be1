"""The PICA+ record, of any profile, and a field's Plain notation."""

import re
from functools import cache

from ..errors import RecordError
from ..marc21.record import DELIMITER, data_field, subfield

PicaField = tuple[str, str, str]  # tag, occurrence, and subfields each led by the delimiter
PicaRecord = list[PicaField]

TAG = r"[012][0-9]{2}[A-Z@]"
_HEAD = re.compile(rf"({TAG})(?:/([0-9]{{2,3}}))?")
_SUBFIELDS = re.compile(r"(?:\x1f[A-Za-z0-9][^\x1d-\x1f\ud800-\udfff]*)+")
_PLAIN_SIGN = re.compile(r"\$(\$?)")


def pica_field(head: str, data: str) -> PicaField:
    """A field from its tag with any occurrence, and its subfields, both checked."""
    found = _HEAD.fullmatch(head)
    if not found:
        raise RecordError(f'"{head[:20]}" is not a PICA+ tag such as 021A or 209A/01')
    tag, occurrence = found[1], found[2] or ""
    if len(occurrence) == 3 and tag[0] != "2":
        raise RecordError(f"{head} has a three-digit occurrence, which only a copy may have")
    if not _SUBFIELDS.fullmatch(data):
        raise RecordError(f"{head} must consist of subfields, each with a letter or digit as code")
    return tag, occurrence if occurrence.strip("0") else "", data


def field_from_parts(tag: str, occurrence: str, pairs: list[tuple[str, str]]) -> PicaField:
    data = data_field("", pairs)
    if data.count(DELIMITER) != len(pairs) or any(len(code) != 1 for code, _ in pairs):
        raise RecordError(f"{tag} has a subfield whose code is not one character")
    return pica_field(f"{tag}/{occurrence.zfill(2)}" if occurrence else tag, data)


def head_of(field: PicaField) -> str:
    return f"{field[0]}/{field[1]}" if field[1] else field[0]


def from_dollars(text: str) -> str:
    if DELIMITER in text:
        raise RecordError("a value holds the control character 1F")
    if "$$" in text:
        return _PLAIN_SIGN.sub(lambda sign: sign[1] or DELIMITER, text)
    return text.replace("$", DELIMITER)


def to_dollars(data: str) -> str:
    return data.replace("$", "$$").replace(DELIMITER, "$")


def from_plain(line: str) -> PicaField:
    head, _, text = line.partition(" ")
    return pica_field(head, from_dollars(text))


def well_formed(text: str, end: str) -> PicaRecord | None:
    """All fields of a record at one go, each closed by `end`. None if any needs a closer look."""
    fields: PicaRecord = _whole_fields(end).findall(end + text)
    return fields if fields and len(fields) == text.count(end) and text.endswith(end) else None


@cache
def _whole_fields(end: str) -> re.Pattern[str]:
    occurrence = r"(?:/(?!00 )([0-9]{2}))?"
    return re.compile(
        rf"{end}({TAG}){occurrence} ((?:\x1f[A-Za-z0-9][^\n\r\x1d-\x1f]*+)++)(?={end})"
    )


def joined(pica: PicaRecord, end: str) -> str:
    return "".join(
        [f"{tag}/{n} {data}{end}" if n else f"{tag} {data}{end}" for tag, n, data in pica]
    )


def to_plain(field: PicaField) -> str:
    return f"{head_of(field)} {to_dollars(field[2])}"


def value_of(record: PicaRecord, tag: str, code: str) -> str:
    for found, _, data in record:
        if found == tag:
            return subfield(data, code)
    return ""


def ppn_of(record: PicaRecord) -> str:
    return value_of(record, "003@", "0").strip()
