"""A frame's bytes as text, and text as lines."""

import re

from ....mappings.changes import Journal, Place
from ....mappings.errors import RecordError
from ..base import Reading

LINE_END = re.compile(r"\r\n|\r|\n")


def is_partly_utf8(data: bytes) -> bool:
    return not data.decode("utf-8", "ignore").isascii()


def decode_text(data: bytes, reading: Reading, journal: Journal) -> str:
    """A record's bytes as UTF-8 or, if they are nothing like it, as Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        fault = f"byte {data[error.start]:02X} is not UTF-8"
    if reading.encoding is None and not is_partly_utf8(data):
        try:
            text = data.decode("cp1252")
        except UnicodeDecodeError:
            pass
        else:
            why = (
                "The record is not UTF-8 and was read as Windows-1252. --encoding can name another."
            )
            journal.offer(
                "encoding.code-page", Place("LDR", "", "Encoding"), "cp1252", "utf-8", why
            )
            return text
    raise RecordError(f"{fault}. If the file has another encoding, name it with --encoding")


def lines_of(text: str) -> list[str]:
    """The lines that hold anything. U+0085 and U+2028 are data, not line ends."""
    lines = LINE_END.split(text) if "\r" in text else text.split("\n")
    if "\f" in text or "\x1a" in text or "\ufeff" in text:
        lines = [line.lstrip("\f\ufeff").rstrip("\f\x1a") for line in lines]
    return [line for line in lines if line and not line.isspace()]


def excerpt(text: str) -> str:
    return f'"{text[:40]}{"..." if len(text) > 40 else ""}"'
