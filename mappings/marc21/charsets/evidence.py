"""Weighing what the bytes of a record, its label and its file say of its encoding."""

import re
from collections import Counter

from .. import marc8
from ..marc8 import ESCAPE_BYTE
from ..record import Encoding
from . import iso5426, utf8

OTHER = "other"  # prevails in a file that is neither UTF-8 nor MARC-8

_ENOUGH_RECORDS = 5  # to speak for a file in which the rest are plain ASCII
_SAMPLE = 300  # records beyond ASCII by which a file is judged
# Bytes that the default sets lack, a pile of diacritics, a diacritic with no letter after it, or
# one on a letter that never takes it: Latin-1's accented vowels are MARC-8's diacritics.
_UNLIKE_MARC8 = re.compile(
    rb"[\x80-\xff]"  # to find the places worth a look, which is much quicker than trying each
    rb"(?:(?<=[\x80-\x87\x8a-\x8c\x8f-\xa0\xaf\xbb\xbe\xbf\xc9-\xdf\xfc\xfd\xff])"
    rb"|(?<=[\xe0-\xfe])(?:[\xe0-\xfe]{3}|[\x1e\x1f,.;:]|\Z|(?<=[a-z ][\xe0-\xea]) "
    rb"|(?<=[\xe0\xe1\xe8\xea])[bcdfgjklmpqrsv]|(?<=[\xe0\xe8\xea\xed\xf3])n"
    rb"|(?<=\xe9)[bfmpqvx]|(?<=\xe4)[bcdfhkmpst]))"
)
_ACCENTED_LETTER = re.compile(rb"[\xe0-\xfe][A-Za-z]")


def is_unlike_marc8(data: bytes) -> bool:
    """Whether a field, or fields with no escape sequences, would be odd text in MARC-8."""
    if ESCAPE_BYTE in data:
        return marc8.REPLACEMENT in marc8.decode(data)
    if data.isascii():
        return False
    may_have_sign = data.translate(None, iso5426.NO_SIGN)
    return bool(_UNLIKE_MARC8.search(data) or (may_have_sign and iso5426.SIGN.search(data)))


def reads_as_marc8(body: bytes) -> bool:
    return not any(map(is_unlike_marc8, body.split(b"\x1e")))


def is_like_iso5426(body: bytes) -> bool:
    signs = 0 if ESCAPE_BYTE in body else len(iso5426.SIGN.findall(body))
    return signs > 0 and 2 * signs > len(_ACCENTED_LETTER.findall(body))


def encoding_of(body: bytes, label: str, prevailing: str) -> tuple[Encoding, bool]:
    """The encoding that a record's bytes show, and whether each field needs a closer look."""
    escaped = ESCAPE_BYTE in body
    shifts = escaped and marc8.changes_character_set(body)
    if body.isascii():
        return ("utf-8" if label == "a" and not shifts else "marc-8"), escaped
    try:
        body.decode()
    except UnicodeDecodeError:
        if _is_damaged_utf8(body, label == "a", shifts, prevailing):
            return "utf-8", True
        return "marc-8", escaped or is_unlike_marc8(body)
    if shifts and label != "a" and prevailing != "utf-8" and utf8.tally(body).sound == 1:
        return "marc-8", True  # one wrong byte can make one character
    return "utf-8", escaped


def _is_damaged_utf8(body: bytes, labelled: bool, shifts: bool, prevailing: str) -> bool:
    if not labelled and body.decode("utf-8", "ignore").isascii():  # as with nearly all MARC-8
        return bool(utf8.SURROGATE_PAIR.search(body))
    sound, bad_bytes, spots = found = utf8.tally(body)
    if not spots or (sound > 1 and found.is_mostly_sound):
        return True
    if not labelled:
        if shifts or not found.is_mostly_sound:
            return False
        # One character against one spot: the file decides, or else the spot does.
        remainder = re.sub(rb"[\xc2-\xdf][\x80-\xbf]", b"", body)
        return prevailing == "utf-8" or (prevailing != "marc-8" and is_unlike_marc8(remainder))
    if sound:
        return spots == 1 or (not shifts and 3 * sound >= bad_bytes)
    if shifts or prevailing == "marc-8":
        return False
    if spots == 1:
        is_accent = _ACCENTED_LETTER.search(body) and reads_as_marc8(body)
        return prevailing == "utf-8" or not is_accent
    return prevailing == "utf-8" and not reads_as_marc8(body)


def _vote(record: bytes) -> str:
    if utf8.is_valid(record) or utf8.tally(record).is_mostly_sound:
        return "utf-8"
    return "marc-8" if reads_as_marc8(record) else OTHER


def prevailing_encoding(head: bytes) -> str:
    """What the first MiB of a file shows of its encoding; empty if it shows none."""
    if head.isascii():
        return ""
    records = head.split(b"\x1d") if b"\x1d" in head else head.splitlines()
    telling = [record for record in records if not record.isascii()][:_SAMPLE]
    votes = Counter(map(_vote, telling))
    if votes["utf-8"] >= votes["marc-8"] + votes[OTHER]:
        return "utf-8"
    # Much Latin-1 passes for MARC-8, but hardly any MARC-8 fails to.
    if 3 * votes[OTHER] <= len(telling):
        return "marc-8" if votes["marc-8"] > votes["utf-8"] else ""
    is_many = votes[OTHER] >= _ENOUGH_RECORDS or 2 * votes[OTHER] > sum(map(bool, records))
    return OTHER if is_many else ""
