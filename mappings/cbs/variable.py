"""Variable fields: the tag formula, and the subfield codes that CBS writes differently."""

import re
from string import ascii_uppercase
from urllib.parse import unquote

from ..marc21.record import DELIMITER, Field, subfields
from ..site import Site

CARRIER = "98A"  # CBS's home for conflicting local tags
PERSONAL_NAMES = {
    "bibliographic": frozenset({"100", "400", "600", "700", "800"}),
    "authority": frozenset({"100", "400", "500", "700"}),
    "holdings": frozenset(),
}


def _formula(tag: int) -> str:
    hundreds, number = divmod(tag, 100)
    base = {0: 15, 9: 94}.get(hundreds, 10 * (hundreds + 1))
    block, letter = divmod(number - 10 if hundreds == 0 else number, 26)
    return f"{base + block}{ascii_uppercase[letter]}"


PICA_TAGS = {f"{tag:03}": _formula(tag) for tag in range(10, 1000)}  # without the level digit
MARC_TAGS = {pica: marc for marc, pica in PICA_TAGS.items()}

# The capitals missing here are those that CBS has given a meaning of its own.
_EXPRESSIBLE = re.compile(r"[ -\"$-~]{2}(?:\x1f[a-z0-9BD-RVWYZ][^\x00-\x1f]*)*")
_ORDINARY_IN_MARC = re.compile(r"[ -\"$-~]{2}(?:\x1f[a-z0-57][^\x00-\x1f]*+)*+")
_ORDINARY_IN_PICA = re.compile(r"\x1fS[!-~]{2}(?:\x1f[a-z0-57][^\x00-\x1f]*+)*+")
_PPN = re.compile(r"[0-9]{8,9}[0-9X]")
_NAME = re.compile(r"\x1fa[^\x1f]*?(?=, )")
_PARENTHESIZED = re.compile(r"\x1fc\((?!\()([^\x1f]*)\)(?=\x1f|\Z)")
_NEEDS_QUOTING = re.compile(r"[\x00-\x1f%]")


def split_name(data: str) -> str:
    found = _NAME.search(data)
    return f"{data[: found.end()]}{DELIMITER}A{data[found.end() + 2 :]}" if found else data


def join_name(data: str) -> str:
    return data.replace(DELIMITER + "A", ", ")


def write_subfields(text: str, is_name: bool, site: Site) -> str | None:
    """A data field's PICA+ subfields; None if CBS cannot express it."""
    data = text[2:]
    if site.cbs_ppn_links or not _ORDINARY_IN_MARC.fullmatch(text):
        if not _EXPRESSIBLE.fullmatch(text):
            return None
        parts = []
        link = f"({site.organization})"
        for code, value in subfields(text):
            # CBS would take any $9 for a link to another record.
            if code == "9" and (site.cbs_ppn_links or not _PPN.fullmatch(value)):
                return None
            if code == "0" and site.cbs_ppn_links and _PPN.fullmatch(value.removeprefix(link)):
                parts.append("9" + value[len(link) :] if value.startswith(link) else code + value)
            elif code == "6":
                parts.append("T" + value.replace("/", DELIMITER + "U", 1))
            else:
                parts.append(("X" if code == "8" else code) + value)
        data = "".join(DELIMITER + part for part in parts)
    if is_name:
        data = split_name(data)
        data = _PARENTHESIZED.sub("\x1fC\\1", data) if "\x1fc(" in data else data
    return f"{DELIMITER}S{text[:2].replace(' ', '#')}{data}"


def read_subfields(data: str, is_name: bool, site: Site) -> tuple[str, bool]:
    """A data field's MARC text, and whether writing that again gives the same subfields."""
    joined = join_name(data) if is_name else data
    ordinary = not site.cbs_ppn_links and _ORDINARY_IN_PICA.fullmatch(joined)
    if ordinary and (not is_name or (split_name(joined) == data and "\x1fc(" not in data)):
        return joined[2:4].replace("#", " ") + joined[4:], True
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
