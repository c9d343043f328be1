"""Variable fields: the tag formula, and the subfield codes that CBS writes differently."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, count
from string import ascii_uppercase, digits
from urllib.parse import unquote

from ...marc21.layout import show
from ...marc21.record import DELIMITER, Field, subfields
from ...site import Site
from ..record import PicaField, PicaRecord, field_of

CARRIER = "98A"  # CBS's home for conflicting local tags
PERSONAL_NAMES = {
    "bibliographic": frozenset({"100", "400", "600", "700", "800"}),
    "authority": frozenset({"100", "400", "500", "700"}),
    "holdings": frozenset(),
}
_SPECIAL_TAGS = {family: names | {""} for family, names in PERSONAL_NAMES.items()}


def _formula(tag: int) -> str:
    hundreds, number = divmod(tag, 100)
    base = {0: 15, 9: 94}.get(hundreds, 10 * (hundreds + 1))
    block, letter = divmod(number - 10 if hundreds == 0 else number, 26)
    return f"{base + block}{ascii_uppercase[letter]}"


PICA_TAGS = {f"{tag:03}": _formula(tag) for tag in range(10, 1000)}  # without the level digit
MARC_TAGS = {pica: marc for marc, pica in PICA_TAGS.items()}
# By how a field begins: with a space after its tag it has no occurrence.
_TAG_BY_HEAD = {f"{level}{pica} ": tag for pica, tag in MARC_TAGS.items() for level in "012"}
# How a field with the usual indicators begins, as CBS writes it and back.
_PICA_OPENINGS = {
    a + b + DELIMITER: f"{DELIMITER}S{show(a + b)}{DELIMITER}"
    for a in " " + digits
    for b in " " + digits
}
_MARC_OPENINGS = {pica: marc for marc, pica in _PICA_OPENINGS.items()}

# The capitals missing here are those that CBS has given a meaning of its own.
_EXPRESSIBLE = re.compile(r"[ -\"$-~]{2}(?:\x1f[a-z0-9BD-RVWYZ][^\x00-\x1f]*+)*+")
_OWN_CODE = re.compile(r"\x1f[^a-z0-57]")  # one that MARC and CBS may not share
_UNUSUAL = DELIMITER * 2  # stands for any other opening, and is caught as such a code
_CONTROLS = bytes(range(0x1E))
_PPN = r"[0-9]{8,9}[0-9X](?:\x1f|\Z)"
_NO_LINK = re.compile(rf"\x1f9(?!{_PPN})")
_LINKAGE = re.compile(r"\x1f6([^\x1f/]*+)(/?)")
_NAME = re.compile(r"\x1fa[^\x1f,]*+(?:,(?! )[^\x1f,]*+)*+(?=, )")
_PARENTHESIZED = re.compile(r"\x1fc\((?!\()([^\x1f]*)\)(?=\x1f|\Z)")
_NEEDS_QUOTING = re.compile(r"[\x00-\x1f%]")


def split_name(data: str) -> str:
    found = _NAME.search(data)
    return f"{data[: found.end()]}{DELIMITER}A{data[found.end() + 2 :]}" if found else data


def join_name(data: str) -> str:
    return data.replace(DELIMITER + "A", ", ")


def _doubtful(tags: list[str], texts: list[str], family: str, site: Site) -> Sequence[int]:
    """Which of these MARC fields may differ from CBS's in more than tag and indicators."""
    text = "\x1e".join([*texts, ""])
    data = text.encode()
    if site.cbs_ppn_links or len(data.translate(None, _CONTROLS)) < len(data):
        return range(len(texts))
    indexes = set(compress(count(), map(_SPECIAL_TAGS[family].__contains__, tags)))
    index = at = 0
    for found in _OWN_CODE.finditer(text):
        index += text.count("\x1e", at, at := found.start())
        indexes.add(index)
    return sorted(indexes)


@lru_cache(maxsize=4096)
def _marc_start(start: str) -> tuple[str, str]:
    """The tag, and the text up to the first code, for the first ten characters of a field."""
    return _TAG_BY_HEAD.get(start[:5], ""), _MARC_OPENINGS.get(start[5:], _UNUSUAL)


def read_plainly(
    fields: PicaRecord, family: str, site: Site
) -> tuple[list[str], list[str], Sequence[int]]:
    """MARC tags and texts as most fields have them, and the indexes of those that may not.

    A field that the formula does not cover has an empty tag.
    """
    tags, texts = [], []
    for found in fields:
        tag, opening = _marc_start(found[:10])
        tags.append(tag)
        texts.append(opening + found[10:])
    return tags, texts, _doubtful(tags, texts, family, site)


def write_fields(
    tags: list[str], texts: list[str], family: str, site: Site, digit: str, occurrence: str
) -> list[PicaField]:
    """Data fields on a level. One that CBS cannot express is left empty."""
    joint, names = field_of("", occurrence, ""), PERSONAL_NAMES[family]
    try:
        fields = [
            f"{digit}{PICA_TAGS[tag]}{joint}{_PICA_OPENINGS[text[:3]]}{text[3:]}"
            for tag, text in zip(tags, texts, strict=True)
        ]
        doubtful = _doubtful(tags, texts, family, site)
    except KeyError:  # an unusual tag or indicator
        fields, doubtful = [""] * len(tags), range(len(tags))
    for index in doubtful:
        tag = tags[index]
        data = tag in PICA_TAGS and write_subfields(texts[index], tag in names, site)
        fields[index] = f"{digit}{PICA_TAGS[tag]}{joint}{data}" if data else ""
    return fields


def _split_linkage(found: re.Match[str]) -> str:
    return f"\x1fT{found[1]}\x1fU" if found[2] else f"\x1fT{found[1]}"


def write_subfields(text: str, is_name: bool, site: Site) -> str | None:
    """A data field's PICA+ subfields; None if CBS cannot express it."""
    if not _EXPRESSIBLE.fullmatch(text):
        return None
    data = text[2:].replace("\x1f8", "\x1fX")
    # CBS would take any $9 for a link to another record.
    if "\x1f9" in data and (site.cbs_ppn_links or _NO_LINK.search(data)):
        return None
    if site.cbs_ppn_links:
        data = re.sub(rf"\x1f0\({re.escape(site.organization)}\)(?={_PPN})", "\x1f9", data)
    if "\x1f6" in data:
        data = _LINKAGE.sub(_split_linkage, data)
    if is_name:
        data = split_name(data)
        data = _PARENTHESIZED.sub("\x1fC\\1", data) if "\x1fc(" in data else data
    return f"\x1fS{text[:2].replace(' ', '#')}{data}"


def read_subfields(data: str, is_name: bool, site: Site) -> tuple[str, bool]:
    """A data field's MARC text, and whether writing that again gives the same subfields."""
    # Names and linkages as we write them need no more than this.
    text = data[2:4].replace("#", " ") + join_name(data[4:])
    if "\x1fT" in text:
        text = text.replace("\x1fT", "\x1f6").replace("\x1fU", "/")
    if write_subfields(text, is_name, site) == data:
        return text, True
    text, previous = "  ", ""
    for code, value in subfields(data):
        if code == "S" and not previous and len(value) <= 2:
            text = value.replace("#", " ").ljust(2)
        elif (previous, code) == ("a", "A"):
            text += ", " + value
        elif (previous, code) == ("T", "U"):
            text += "/" + value
        elif code == "C":
            text += f"{DELIMITER}c{value if value.startswith('(') else f'({value})'}"
        elif code == "9" and site.cbs_ppn_links:
            text += f"{DELIMITER}0({site.organization}){value}"
        else:
            text += DELIMITER + {"T": "6", "X": "8"}.get(code, code) + value
        previous = code
    return text, write_subfields(text, is_name, site) == data


def carry(tag: str, text: str) -> str:
    """A MARC field as 098A: $a its tag, $b what precedes its subfields, and a $c for each."""
    values = (
        _NEEDS_QUOTING.sub(lambda c: f"%{ord(c[0]):02X}", part)
        for part in (tag, *text.split(DELIMITER))
    )
    return "".join(DELIMITER + "abc"[min(at, 2)] + value for at, value in enumerate(values))


def uncarry(data: str) -> Field | None:
    """The MARC field in an 098A; None if the 098A is somebody else's."""
    tag, *parts = (unquote(value) for _, value in subfields(data))
    text = DELIMITER.join(parts)
    sound = parts and len(tag) == 3 and tag.isascii() and not {"\x1d", "\x1e"} & set(tag + text)
    return (tag, text) if sound and carry(tag, text) == data else None
