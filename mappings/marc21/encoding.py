"""Which encoding a record's bytes are in, and the change from one to the other."""

import re

from ..changes import Journal, Place
from . import marc8
from .marc8 import ESCAPE_BYTE
from .record import FIXED_TAGS, Encoding, Record

LABELS: dict[Encoding, str] = {"utf-8": "a", "marc-8": " "}
LABEL_PLACE = Place("LDR", "09", "Character coding scheme")

_HASH = ord("#")
# Bytes that the default sets lack, a pile of diacritics, a diacritic with no letter after it, or
# one on a letter that never takes it: Latin-1's accented vowels are MARC-8's diacritics.
_UNLIKE_MARC8 = re.compile(
    rb"[\x80-\xff]"  # to find the places worth a look, which is much quicker than trying each
    rb"(?:(?<=[\x80-\x87\x8a-\x8c\x8f-\xa0\xaf\xbb\xbe\xbf\xc9-\xdf\xfc\xfd\xff])"
    rb"|(?<=[\xe0-\xfe])(?:[\xe0-\xfe]{3}|[\x1e\x1f,.;:]|\Z|(?<=[a-z ][\xe0-\xea]) "
    rb"|(?<=[\xe0\xe1\xe8\xea])[bcdfgjklmpqrsv]|(?<=[\xe0\xe8\xea\xed\xf3])n"
    rb"|(?<=\xe9)[bfmpqvx]|(?<=\xe4)[bcdfhkmpst]))"
)
_UNPRINTABLE = re.compile(r"[\x1b\x7f-\xff]")


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _in_braces(data: bytes) -> str:
    return _UNPRINTABLE.sub(lambda byte: f"{{{ord(byte[0]):02X}}}", data.decode("latin-1"))


def exact_texts(record: Record) -> list[str]:
    """Each field's text, but its bytes spelled out where some of them stand for no character."""
    texts = record.all_texts()
    for index, text in enumerate(texts):
        if _is_unmappable(text, record.data[index], record.encoding):
            texts[index] = _in_braces(record.data[index])
    return texts


def _is_unmappable(text: str, data: bytes, encoding: Encoding) -> bool:
    if marc8.REPLACEMENT not in text:
        return False
    if encoding == "utf-8":
        return not _is_utf8(data)
    return text.count(marc8.REPLACEMENT) > data.upper().count(b"&#XFFFD;")


def _is_doubtful(data: bytes, encoding: Encoding) -> bool:
    if encoding == "utf-8":
        return ESCAPE_BYTE in data or not _is_utf8(data)
    if ESCAPE_BYTE in data:
        return marc8.REPLACEMENT in marc8.decode(data)
    return not data.isascii() and bool(_UNLIKE_MARC8.search(data))


def _encoding_of(body: bytes, label: str) -> tuple[Encoding, bool]:
    """The encoding that the bytes show, and whether each field needs a closer look."""
    escaped = ESCAPE_BYTE in body
    if body.isascii():
        shifts = escaped and marc8.changes_character_set(body)
        return ("utf-8" if label == "a" and not shifts else "marc-8"), escaped
    if _is_utf8(body):
        return "utf-8", escaped
    if label == "a":
        text = body.decode("utf-8", "replace")
        bad = text.count(marc8.REPLACEMENT)
        if sum(not character.isascii() for character in text) - bad > bad:
            return "utf-8", True  # damaged, but UTF-8 for the most part
    return "marc-8", escaped or bool(_UNLIKE_MARC8.search(body))


def prevailing_encoding(head: bytes) -> str:
    """What the first MiB of a file shows of its encoding; empty if it shows none."""
    return ""


def settle_encoding(record: Record, body: bytes, stated: str | None, journal: Journal) -> None:
    """Set the encoding of a record just read from bytes. `stated` is the user's word on it."""
    record.encoding, suspect = _encoding_of(body, record.leader[9])
    if stated in LABELS:
        record.encoding, suspect = "utf-8" if stated == "utf-8" else "marc-8", True
    elif stated and not body.isascii() and not _is_utf8(body):
        record.data = [data.decode(stated, "replace").encode() for data in record.data]
        record.encoding, record.source = "utf-8", None
        journal.offer("encoding.code-page", Place("LDR", "", "Encoding"), stated, "utf-8")
        for index, data in enumerate(body.split(b"\x1e")[: len(record.data)]):
            if marc8.REPLACEMENT in record.text(index):
                _note_unmappable(record, index, data, journal)
        return
    if suspect:
        for index, data in enumerate(record.data):
            if _is_doubtful(data, record.encoding):
                place = Place(record.tag(index), "", "Text", record.occurrence(index))
                journal.offer("encoding.doubtful", place, _in_braces(data))
                return


def _note_unmappable(record: Record, index: int, data: bytes, journal: Journal) -> None:
    place = Place(record.tag(index), "", "Text", record.occurrence(index))
    journal.offer("encoding.unmappable", place, _in_braces(data), record.text(index))


def _relabel(record: Record, label: str) -> None:
    record.leader = record.leader[:9] + label + record.leader[10:]


def correct_label(record: Record, journal: Journal) -> None:
    """Make Leader/09 say what the bytes are, unless they leave room for doubt."""
    label, right = record.leader[9], LABELS[record.encoding]
    if label == right:
        return
    doubtful = any(change.rule == "encoding.doubtful" for change in journal.changes)
    if doubtful and record.encoding == "marc-8":
        return
    if journal.offer("leader.encoding", LABEL_PLACE, label, right):
        _relabel(record, right)


def _reads_alike(data: bytes) -> bool:
    """Whether bytes are the same text in both encodings."""
    return data.isascii() and ESCAPE_BYTE not in data and (_HASH not in data or b"&#x" not in data)


def transcode(record: Record, encoding: Encoding, journal: Journal) -> None:
    """Bring a record's bytes into an encoding, whole and valid."""
    changing = record.encoding != encoding
    if changing:
        journal.offer("encoding.convert", LABEL_PLACE, record.leader[9], LABELS[encoding])
        _relabel(record, LABELS[encoding])
    elif encoding == "marc-8" or _is_utf8(b"\x1e".join(record.data)):
        return
    if _reads_alike(b"".join(record.data)):
        record.encoding = encoding
        return
    old, record.encoding = record.copy(), encoding
    for index, data in enumerate(old.data):
        if _reads_alike(data):
            continue
        text = old.text(index)
        if _is_unmappable(text, data, old.encoding):
            _note_unmappable(old, index, data, journal)
        if encoding == "marc-8" and record.tag(index) in FIXED_TAGS:
            # A reference would shift the positions after it.
            narrow = text.encode("latin-1", "replace").decode("latin-1")
            if narrow != text:
                place = Place(record.tag(index), "", "Text", record.occurrence(index))
                why = "A position of a fixed field holds one byte in MARC-8."
                journal.offer("file.control-character", place, text, narrow, why)
            text = narrow
        elif encoding == "marc-8" and (lacking := marc8.lacking(text)):
            place = Place(record.tag(index), "", "Text", record.occurrence(index))
            journal.offer("encoding.reference", place, lacking, marc8.encode(lacking).decode())
        record.set(index, text)
