"""A frame's bytes as text, and text as lines."""

import re

from ....mappings.changes import ENCODING, Journal, Place
from ....mappings.errors import RecordError
from ....mappings.marc21.charsets import evidence, iso5426, utf8
from ..base import Reading

LINE_END = re.compile(r"\r\n|\r|\n")

_CONTEXT = 30  # characters that a row shows on either side of a spot
# A row is written before the record is parsed, so its field is the last tag before the spot.
_TAG = re.compile(
    r"""(?:^|\x1e)(?:=|\d{9}\ )?(\d{3}[A-Z@]?|LDR)[ /\d]  # lines
    | (?:tag|\bid)"?\s*[=:]\s*["'](\d{3}[A-Z@]?)["']  # XML, and JSON with named keys
    | [{\[]\s*"(\d{3}[A-Z@]?)"\s*[:,]  # other JSON""",
    re.MULTILINE | re.VERBOSE,
)
_MOST_SPOTS = 100  # beyond which a record is not text with some damage


def is_partly_utf8(data: bytes) -> bool:
    return not data.decode("utf-8", "ignore").isascii()


def decode_text(data: bytes, reading: Reading, journal: Journal) -> str:
    """A record's bytes as UTF-8, damaged or not; or, if nothing like it, as Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        fault = f"byte {data[error.start]:02X} is not UTF-8"
    found = utf8.tally(data)
    if _is_damaged_utf8(found, reading):
        if found.spots > _MOST_SPOTS:
            raise RecordError(f"{fault}, and there are {found.spots:,} such places")
        return _with_rows(data, journal)
    if reading.encoding is None:
        return _as_windows_1252(data, reading, journal)
    raise RecordError(f"{fault}. MARC-8 is read only in ISO 2709 and MARCMaker")


def _is_damaged_utf8(found: utf8.Tally, reading: Reading) -> bool:
    if found.is_mostly_sound or reading.encoding == "utf-8":
        return True
    if found.sound:
        return reading.prevailing != evidence.OTHER and 3 * found.sound >= found.bad_bytes
    return reading.prevailing == "utf-8" and found.spots == 1


def _as_windows_1252(data: bytes, reading: Reading, journal: Journal) -> str:
    why = "The record is not UTF-8 and was read as Windows-1252."
    if reading.prevailing == evidence.OTHER:
        why += " --encoding can name another."
    journal.offer("encoding.code-page", ENCODING, "cp1252", "utf-8", why)
    if sign := evidence.is_like_iso5426(data) and iso5426.SIGN.search(data):
        _note(data, sign.span(), "cp1252", "encoding.iso5426", journal)
    for byte in re.finditer(rb"[\x81\x8d\x8f\x90\x9d]+", data):  # the five that it lacks
        _note(data, byte.span(), "cp1252", "encoding.unmappable", journal)
    return data.decode("cp1252", "replace")


def _with_rows(data: bytes, journal: Journal) -> str:
    if pair := utf8.SURROGATE_PAIR.search(data):
        _note(data, pair.span(), "utf-8", "encoding.surrogates", journal)
        data = utf8.joined_pairs(data)
    text = data.decode("utf-8", "surrogateescape")
    for spot in utf8.SPOT.finditer(text):
        start, end = (len(text[:at].encode("utf-8", "surrogateescape")) for at in spot.span())
        _note(data, (start, end), "utf-8", "encoding.unmappable", journal)
    return data.decode("utf-8", "replace")


def _note(data: bytes, span: tuple[int, int], encoding: str, rule: str, journal: Journal) -> None:
    """Write a row that shows some bytes amid their text, before and after reading."""
    start, end = span
    earlier, later = (part.decode(encoding, "replace") for part in (data[:start], data[end:]))
    tags = _TAG.findall(earlier)
    place = Place("".join(tags[-1]) if tags else "LDR", "", "Text")
    left = re.split("[\r\n\x1e]", earlier[-_CONTEXT:])[-1]
    right = re.split("[\r\n\x1e]", later[:_CONTEXT])[0]
    read = utf8.joined_pairs(data[start:end]).decode(encoding, "replace")
    journal.offer(rule, place, left + utf8.in_braces(data[start:end]) + right, left + read + right)


def lines_of(text: str) -> list[str]:
    """The lines that hold anything. U+0085 and U+2028 are data, not line ends."""
    lines = LINE_END.split(text) if "\r" in text else text.split("\n")
    if "\f" in text or "\x1a" in text or "\ufeff" in text:
        lines = [line.lstrip("\f\ufeff").rstrip("\f\x1a") for line in lines]
    return [line for line in lines if line and not line.isspace()]


def excerpt(text: str) -> str:
    return f'"{text[:40]}{"..." if len(text) > 40 else ""}"'
