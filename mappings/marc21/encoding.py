"""Which encoding a record's bytes are in, and the change from one to the other."""

from ..changes import ENCODING, Journal, Place
from . import marc8
from .charsets import evidence, utf8
from .charsets.evidence import prevailing_encoding as prevailing_encoding
from .charsets.utf8 import in_braces
from .marc8 import ESCAPE_BYTE
from .record import FIXED_TAGS, Encoding, Record

LABELS: dict[Encoding, str] = {"utf-8": "a", "marc-8": " "}
LABEL_PLACE = Place("LDR", "09", "Character coding scheme")

_HASH = ord("#")
DOUBTS = ("encoding.doubtful", "encoding.iso5426")
_DAMAGED = "The record is UTF-8, but the bytes of this field are not."
_ADVICE = {
    "encoding.doubtful": "The file does not read as MARC-8 or UTF-8. If it is Latin-1, cp1251 or "
    "the like, say so with --encoding.",
    "encoding.iso5426": "The file looks like ISO 5426. If it is, say so with --encoding iso5426.",
}


def exact_texts(record: Record) -> list[str]:
    """Each field's text, but its bytes spelled out where some of them stand for no character."""
    texts = record.all_texts()
    for index, text in enumerate(texts):
        if marc8.REPLACEMENT in text and _is_unmappable(text, record.data[index], record.encoding):
            texts[index] = in_braces(record.data[index])
    return texts


def _is_unmappable(text: str, data: bytes, encoding: Encoding) -> bool:
    """Whether a replacement character in the text stands for bytes that have no character."""
    if encoding == "utf-8":
        return not utf8.is_valid(data)
    return text.count(marc8.REPLACEMENT) > data.upper().count(b"&#XFFFD;")


def _text_place(record: Record, index: int) -> Place:
    return Place(record.tag(index), "", "Text", record.occurrence(index))


def settle_encoding(
    record: Record, body: bytes, stated: str | None, journal: Journal, prevailing: str = ""
) -> None:
    """Set the encoding of a record just read from bytes.

    `stated` is the user's word on it, and `prevailing` is what its file shows.
    """
    record.encoding, suspect = evidence.encoding_of(body, record.leader[9], prevailing)
    if stated in LABELS:
        if stated != record.encoding:
            _note_overruling(record, body, prevailing, journal)
        record.encoding, suspect = "utf-8" if stated == "utf-8" else "marc-8", True
    elif stated and not body.isascii():
        if record.encoding == "marc-8" or not utf8.tally(body).is_mostly_sound:
            _note_overruling(record, body, prevailing, journal)
            _read_code_page(record, stated, journal)
            return
        journal.offer("encoding.already-utf8", ENCODING, stated)
    if suspect and record.encoding == "utf-8":
        _examine_utf8(record, journal)
    elif suspect:
        _examine_marc8(record, body, prevailing, journal)


def _note_overruling(record: Record, body: bytes, prevailing: str, journal: Journal) -> None:
    if body.isascii():
        return
    if record.encoding == "utf-8":
        reads_well = utf8.is_valid(body)
    else:  # one record of Latin-1 may pass for MARC-8, so the file must agree
        reads_well = prevailing == "marc-8" and evidence.reads_as_marc8(body)
    if reads_well:
        journal.offer("encoding.overruled", ENCODING, record.encoding.upper())


def _read_code_page(record: Record, code_page: str, journal: Journal) -> None:
    fields = record.data
    record.data = [data.decode(code_page, "replace").encode() for data in fields]
    record.encoding, record.source = "utf-8", None
    journal.offer("encoding.code-page", ENCODING, code_page, "utf-8")
    for index, data in enumerate(fields):
        if marc8.REPLACEMENT in record.text(index):
            _note_unmappable(record, index, data, journal)


def _examine_utf8(record: Record, journal: Journal) -> None:
    for index, data in enumerate(record.data):
        if (joined := utf8.joined_pairs(data)) != data:
            record.data[index], record.source = joined, None
            place = _text_place(record, index)
            journal.offer("encoding.surrogates", place, in_braces(data), record.text(index))
        if ESCAPE_BYTE in joined or not utf8.is_valid(joined):
            place, why = _text_place(record, index), "" if ESCAPE_BYTE in joined else _DAMAGED
            journal.offer("encoding.doubtful", place, in_braces(joined), "", why)


def _examine_marc8(record: Record, body: bytes, prevailing: str, journal: Journal) -> None:
    rule = "encoding.iso5426" if evidence.is_like_iso5426(body) else "encoding.doubtful"
    why = _ADVICE[rule] if prevailing == evidence.OTHER else ""
    for index, data in enumerate(record.data):
        if (ESCAPE_BYTE in data or not data.isascii()) and evidence.is_unlike_marc8(data):
            journal.offer(rule, _text_place(record, index), in_braces(data), "", why)


def _note_unmappable(record: Record, index: int, data: bytes, journal: Journal) -> None:
    place = _text_place(record, index)
    journal.offer("encoding.unmappable", place, in_braces(data), record.text(index))


def _relabel(record: Record, label: str) -> None:
    record.leader = record.leader[:9] + label + record.leader[10:]


def correct_label(record: Record, journal: Journal) -> None:
    """Make Leader/09 say what the bytes are, unless they leave room for doubt."""
    label, right = record.leader[9], LABELS[record.encoding]
    if label == right:
        return
    doubtful = any(change.rule in DOUBTS for change in journal.changes)
    if doubtful and record.encoding == "marc-8":
        return
    if journal.offer("leader.encoding", LABEL_PLACE, label, right):
        _relabel(record, right)


def reads_alike(data: bytes) -> bool:
    """Whether bytes are the same text in both encodings."""
    return data.isascii() and ESCAPE_BYTE not in data and (_HASH not in data or b"&#x" not in data)


def _reading_otherwise(fields: list[bytes]) -> list[int]:
    """The indexes of the fields whose bytes are not the same text in both encodings."""
    body = b"".join(fields)
    if reads_alike(body):
        return []
    if _HASH in body and b"&#x" in body:
        return [at for at, data in enumerate(fields) if not reads_alike(data)]
    return [at for at, data in enumerate(fields) if ESCAPE_BYTE in data or not data.isascii()]


def transcode(record: Record, encoding: Encoding, journal: Journal) -> None:
    """Bring a record's bytes into an encoding, whole and valid."""
    changing = record.encoding != encoding
    if changing:
        journal.offer("encoding.convert", LABEL_PLACE, record.leader[9], LABELS[encoding])
        _relabel(record, LABELS[encoding])
    elif encoding == "marc-8" or utf8.is_valid(b"\x1e".join(record.data)):
        return
    if not (unlike := _reading_otherwise(record.data)):
        record.encoding = encoding
        return
    old, record.encoding = record.copy(), encoding
    for index in unlike:
        data, text = old.data[index], old.text(index)
        if marc8.REPLACEMENT in text and _is_unmappable(text, data, old.encoding):
            _note_unmappable(old, index, data, journal)
        if encoding == "marc-8":
            text = _fit_for_marc8(record, index, text, journal)
        record.set(index, text)


def _fit_for_marc8(record: Record, index: int, text: str, journal: Journal) -> str:
    place = _text_place(record, index)
    if place.field in FIXED_TAGS:
        # A reference would shift the positions after it.
        narrow = text.encode("latin-1", "replace").decode("latin-1")
        if narrow != text:
            why = "A position of a fixed field holds one byte in MARC-8."
            journal.offer("file.control-character", place, text, narrow, why)
        return narrow
    if lacking := marc8.lacking(text):
        journal.offer("encoding.reference", place, lacking, marc8.encode(lacking).decode())
    return text
