"""Text that an earlier tool garbled, by reading UTF-8 as Latin-1 (cafÃ©) or MARC-8 (caf©♭)."""

import re
from unicodedata import normalize

from ...changes import Journal, Place
from .. import marc8
from ..record import CONTROL_TAGS, DELIMITER, Encoding, Record
from . import utf8

# What the first two bytes of a character have become. Each pattern begins with a literal, which
# is found several times sooner than one of a set.
_TRACES: dict[Encoding, tuple[re.Pattern[bytes], ...]] = {
    "utf-8": (
        re.compile(rb"\xc3[\x82-\xb0](?:[\xc2\xc5\xc6\xcb]|\xe2[\x80\x82\x84])"),
        re.compile(rb"\xc2[\xa9\xbf][\xc2-\xe2]"),
        re.compile(rb"\xe2\x99\xaf[\xc2-\xe2]"),
        re.compile(rb"\xcc\x83(?<=A\xcc\x83)[\xc2\xe2]"),
    ),
    "marc-8": (re.compile(rb"\xe4A[\xa1-\xc8]"),),
}
_WORD_IN_CAPITALS = re.compile(r"(?<=[A-Z])[ÂÃÄÅÉÊ][”’»…®](?!\w)")  # IRMÃ” is sound
_READ_AS_MARC8 = re.compile("[©♯¿][^\0-\x7f]")


def may_be_garbled(body: bytes, encoding: Encoding) -> bool:
    if not body.isascii():
        for trace in _TRACES[encoding]:
            if trace.search(body):
                return True
    return False


def _from_marc8(pair: re.Match[str]) -> str:
    data, text = marc8.encode(pair[0]), pair.string
    if len(data) != 2 or not utf8.is_valid(data) or not data.decode().isalpha():
        return pair[0]
    follows_letter = text[: pair.start()][-1:].isalpha()
    begins_word = text[pair.end() :][:1].islower() and not pair[0][1].isalpha()  # not ©Ørsted
    return data.decode() if follows_letter or begins_word else pair[0]


def _from_code_page(value: str) -> str:
    import ftfy

    composed = normalize("NFC", value) if "A\u0303" in value else value
    mended, steps = ftfy.fix_encoding_and_explain(composed, fix_c1_controls=False)
    # That step would make punctuation of MARC's non-sort marks.
    if mended == composed or ("decode", "windows-1252") in (steps or ()):
        return value
    return value if marc8.REPLACEMENT in mended else mended


def _mended(value: str) -> str:
    if not may_be_garbled(_WORD_IN_CAPITALS.sub("", value).encode(), "utf-8"):
        return value
    return _READ_AS_MARC8.sub(_from_marc8, _from_code_page(value))


def mend_garbled_text(record: Record, journal: Journal) -> None:
    if not may_be_garbled(record.source or b"\x1e".join(record.data), record.encoding):
        return
    for index, data in enumerate(record.data):
        tag = record.tag(index)
        if tag in CONTROL_TAGS or not may_be_garbled(data, record.encoding):
            continue
        text = record.text(index)
        if record.encoding == "utf-8" and not utf8.is_valid(data):
            continue  # rewriting the field would lose the bad byte
        head, *parts = text.split(DELIMITER)
        mended = DELIMITER.join([head, *(part[:1] + _mended(part[1:]) for part in parts)])
        if record.encoding == "marc-8":
            mended = text if marc8.REPLACEMENT in text else marc8.decode(marc8.encode(mended))
        place = Place(tag, "", "Text", record.occurrence(index))
        if mended != text and journal.offer("encoding.garbled", place, text, mended):
            record.set(index, mended)
