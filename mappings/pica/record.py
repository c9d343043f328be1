"""The PICA+ record, of any profile, and a field's Plain notation.

A field is kept as the Normalized serialization writes it: its tag, any occurrence, a space, and
subfields each led by the delimiter. So `field[:4]` is the tag, and fields sort by their tags.
"""

import re
from functools import cache
from operator import itemgetter

from ..changes import Journal, Place
from ..errors import RecordError
from ..marc21.record import DELIMITER, data_field, subfield

PicaField = str
PicaRecord = list[PicaField]

TAG = r"[012][0-9][0-9][A-Z@]"
HEAD = rf"{TAG}(?:/[0-9]{{2,3}})?"
_HEAD = re.compile(rf"({TAG})(?:/([0-9]{{2,3}}))?")
_SUBFIELDS = re.compile(r"(?:\x1f[A-Za-z0-9][^\x1d-\x1f\ud800-\udfff]*)+")
_BAD_CODE = re.compile(r"\x1f[^A-Za-z0-9]")
_STRAY = re.compile(r"\x1f[^A-Za-z0-9\x1f][^\x1f]*")
_OCCURRENCE = re.compile(r"/[0-9]{2,3} \x1f")
_TAG_AND_SIGN = itemgetter(slice(5))
_PPN = re.compile("[0-9]{8,9}[0-9X]")
_PLAIN_SIGN = re.compile(r"\$(\$?)")


def field_of(tag: str, occurrence: str, data: str) -> PicaField:
    return f"{tag}/{occurrence} {data}" if occurrence else f"{tag} {data}"


def parts_of(field: PicaField) -> tuple[str, str, str]:
    """The tag, the occurrence and the subfields."""
    head, _, data = field.partition(" ")
    return head[:4], head[5:], data


def head_of(field: PicaField) -> str:
    return field.partition(" ")[0]


def in_order(fields: PicaRecord) -> PicaRecord:
    """By tag and occurrence. Fields that have both in common stay in their order."""
    if len(set(_OCCURRENCE.findall("\x1e".join(fields)))) > 1:
        return sorted(fields, key=head_of)
    return sorted(fields, key=_TAG_AND_SIGN)  # which comes to the same, and is much quicker


def checked_field(head: str, data: str, journal: Journal | None = None) -> PicaField:
    """A field from its tag with any occurrence, and its subfields.

    With a journal, a system field may lose a subfield with no valid code, as old GND dumps need.
    """
    found = _HEAD.fullmatch(head)
    if not found:
        raise RecordError(f'"{head[:20]}" is not a PICA+ tag such as 021A or 209A/01')
    tag, occurrence = found[1], found[2] or ""
    if len(occurrence) == 3 and tag[0] != "2":
        raise RecordError(f"{head} has a three-digit occurrence, which only a copy may have")
    if journal and tag[:3] in ("001", "201") and _STRAY.search(data):
        for stray in _STRAY.findall(data):
            journal.offer("file.stray-subfield", Place(tag, "", "Field"), to_plain(stray))
        data = _STRAY.sub("", data)
    if not _SUBFIELDS.fullmatch(data):
        raise RecordError(f"{head} must consist of subfields, each with a letter or digit as code")
    return field_of(tag, occurrence if occurrence.strip("0") else "", data)


def field_from_pairs(
    tag: str, occurrence: str, pairs: list[tuple[str, str]], journal: Journal
) -> PicaField:
    data = data_field("", pairs)
    if data.count(DELIMITER) != len(pairs) or any(len(code) != 1 for code, _ in pairs):
        raise RecordError(f"{tag} has a subfield whose code is not one character")
    return checked_field(f"{tag}/{occurrence.zfill(2)}" if occurrence else tag, data, journal)


def well_formed(text: str, end: str) -> PicaRecord | None:
    """All fields of a record at one go, each closed by `end`. None if any needs a closer look."""
    for sign in "\n\r\x1d\x1e":
        if sign != end and sign in text:
            return None
    if _whole_fields(end).fullmatch(text) and not _BAD_CODE.search(text):
        return text[:-1].split(end)
    return None


@cache
def _whole_fields(end: str) -> re.Pattern[str]:
    return re.compile(rf"(?:{TAG}(?: |/(?!00 )[0-9][0-9] )\x1f[^{end}]*+{end})++")


def from_dollars(text: str) -> str:
    if DELIMITER in text:
        raise RecordError("a value holds the control character 1F")
    data = text.replace("$", DELIMITER)
    if DELIMITER * 2 in data:
        return _PLAIN_SIGN.sub(lambda sign: sign[1] or DELIMITER, text)
    return data


def to_plain(text: str) -> str:
    """Fields, or the subfields of one, with $ for the delimiter and $$ for itself."""
    return text.replace("$", "$$").replace(DELIMITER, "$")


def from_plain(line: str, journal: Journal | None = None) -> PicaField:
    head, _, text = line.partition(" ")
    return checked_field(head, from_dollars(text), journal)


def tags_of(pica: PicaRecord) -> set[str]:
    return {field[:4] for field in pica}


def has_field(pica: PicaRecord, *tags: str) -> bool:
    """Whether there is a field with any of these tags."""
    whole = "\x1e" + "\x1e".join(pica)  # quicker than looking at each field
    for tag in tags:  # noqa: SIM110
        if "\x1e" + tag in whole:
            return True
    return False


def first_field(pica: PicaRecord, tag: str) -> PicaField:
    """Empty if there is none."""
    for field in pica:
        if field[:4] == tag:
            return field
    return ""


def value_of(pica: PicaRecord, tag: str, code: str) -> str:
    return subfield(first_field(pica, tag), code)


def is_ppn(number: str) -> bool:
    """Whether it has nine or ten characters, of which the last is its check digit."""
    if not _PPN.fullmatch(number):
        return False
    total = sum(int(digit) * weight for weight, digit in enumerate(number[-2::-1], 2))
    return "0123456789X"[-total % 11] == number[-1]


def ppn_of(pica: PicaRecord) -> str:
    return value_of(pica, "003@", "0").strip()
