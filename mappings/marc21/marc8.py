"""MARC-8 to Unicode and back, on the character tables that pymarc maintains.

Nothing is normalized, and nothing is dropped: a byte with no character becomes U+FFFD, and a
character with no byte becomes a numeric reference.
"""

import codecs
import re
import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache

REPLACEMENT = "\ufffd"
ESCAPE = b"\x1b"
ESCAPE_BYTE = ESCAPE[0]  # a number is found in bytes much sooner than a string is

# Character sets go by the final byte of their escape sequence.
_ASCII, _ANSEL, _CJK = b"BE1"
_SHIFTS = b"gbp"  # Greek symbols, subscripts, superscripts: ESC and this byte select them
_UPPER_SETS = b"EQ4"  # the extended Latin, Cyrillic and Arabic sets, at home in G1
_LOWER_HALF = bytes(range(0x80)) * 2  # for `translate`

_ESCAPE_SEQUENCE = re.compile(rb"\x1b(?:[gbps]|[(,)\-]!?[BE234NQSgbp]|\$[(,)\-]?1)")
_DESIGNATION = re.compile(rb"(%s|\x1f[\x20-\x7e]?)" % _ESCAPE_SEQUENCE.pattern)
_REFERENCE = re.compile(r"&#x([0-9A-Fa-f]{4,6});")
_DOUBLE_MARKS = {"\u0361": ("\ufe20", "\ufe21"), "\u0360": ("\ufe22", "\ufe23")}
_HORNED = {"o\u031b": "ơ", "O\u031b": "Ơ", "u\u031b": "ư", "U\u031b": "Ư"}
# Where the Library of Congress's code table differs from pymarc's.
_EACC_CORRECTIONS = {
    0x214339: 0x6674,
    0x215061: 0x7CBE,
    0x215C32: 0x9038,
    0x215F71: 0x9756,
    0x217559: 0x212C4,
    0x222A34: 0x2251B,
    0x223339: 0x22C4D,
    0x4B333E: 0x51B7,
    0x4B4B3E: 0x73B2,
    0x4B5F58: 0x96F6,
    0x4B7421: 0x56F9,
    0x6F7625: 0x318D,
    0x6F773C: 0xC717,
}


@cache
def _sets() -> dict[int, dict[int, tuple[int, int]]]:
    from pymarc.marc8_mapping import CODESETS, ODD_MAP

    sets: dict[int, dict[int, tuple[int, int]]] = {final: dict(s) for final, s in CODESETS.items()}
    sets[_CJK] = {code: (point, 0) for code, point in ODD_MAP.items()} | sets[_CJK]
    sets[_CJK] |= {code: (point, 0) for code, point in _EACC_CORRECTIONS.items()}
    return sets


@cache
def _marks() -> str:
    points = {point for table in _sets().values() for point, mark in table.values() if mark}
    return "".join(map(chr, sorted(points)))


@cache
def _marks_before_letter() -> re.Pattern[str]:
    # A pattern that begins with one character of a set is found far sooner than one with a run.
    mark = f"[{_marks()}]"
    return re.compile(f"({mark}{mark}*)(&#x[0-9A-Fa-f]{{4,6}};|[^\x1e\x1f{_marks()}])")


@cache
def _byte_table(g0: int, g1: int) -> str:
    """The character for each byte. Any set may stand in either half."""
    table = [chr(byte) if byte <= 0x20 or byte == 0x7F else REPLACEMENT for byte in range(256)]
    for half, final in ((0, g0), (0x80, g1)):
        for code, (point, _) in _sets()[final].items():
            if final != _CJK and 0x20 < code & 0x7F < 0x7F:
                table[code & 0x7F | half] = chr(point)
    for code, (point, _) in _sets()[_ANSEL].items():
        if code < 0xA0:  # non-sort marks and joiners belong to no half
            table[code] = chr(point)
    table[ESCAPE_BYTE] = REPLACEMENT
    return "".join(table)


@cache
def _ideographs() -> dict[bytes, str]:
    return {code.to_bytes(3): chr(point) for code, (point, _) in _sets()[_CJK].items()}


@cache
def _decoder(g0: int, g1: int) -> Callable[[bytes], str]:
    """What reads a run of bytes while these sets are in force."""
    table = _byte_table(g0, g1)
    if _CJK not in (g0, g1):
        return lambda run: codecs.charmap_decode(run, "strict", table)[0]
    # An ideograph has three bytes, of which the first says in which half it is.
    leads = bytes(b for b in range(256) if (g1 if b & 0x80 else g0) == _CJK and b & 0x7F > 0x20)
    codes_in = re.compile(rb"[%s].{0,2}|." % re.escape(leads), re.S).findall
    singles = {bytes([byte]): table[byte] for byte in range(256) if byte not in leads}
    ideographs = _ideographs()

    def character(code: bytes) -> str:
        return singles.get(code) or ideographs.get(code.translate(_LOWER_HALF), REPLACEMENT)

    return lambda run: "".join([ideographs.get(code) or character(code) for code in codes_in(run)])


@cache
def _after(sign: bytes, g0: int, g1: int) -> tuple[str, int, int, Callable[[bytes], str]]:
    """An escape sequence or subfield code: its text, the sets then in force, and their decoder."""
    text = ""
    if sign[0] != ESCAPE_BYTE:  # each subfield starts in the default sets
        text, g0, g1 = sign.decode("ascii"), _ASCII, _ANSEL
    elif sign[1] in b")-" or sign[1:3] in (b"$)", b"$-"):
        g1 = sign[-1]
    else:
        g0 = _ASCII if sign == b"\x1bs" else sign[-1]
    return text, g0, g1, _decoder(g0, g1)


@lru_cache(maxsize=2048)  # such a field is checked when it is read, and converted soon after
def _decode_escaped(data: bytes) -> str:
    first, *parts = _DESIGNATION.split(data)
    g0, g1, texts = _ASCII, _ANSEL, [_decoder(_ASCII, _ANSEL)(first)]
    for sign, run in zip(parts[0::2], parts[1::2], strict=True):
        text, g0, g1, decoded = _after(sign, g0, g1)
        texts.append(text + decoded(run) if run else text)
    return _as_unicode("".join(texts))


def _as_unicode(text: str) -> str:
    """With each mark after its letter, and references resolved."""
    if not text.isascii():
        parts = _marks_before_letter().split(text)
        parts[1::3], parts[2::3] = parts[2::3], parts[1::3]
        text = "".join(parts)
    return _REFERENCE.sub(_resolve, text) if "&#x" in text else text


def _resolve(reference: re.Match[str]) -> str:
    point = int(reference[1], 16)
    unusable = point > 0x10FFFF or 0xD800 <= point <= 0xDFFF or 0x1D <= point <= 0x1F
    return reference[0] if unusable else chr(point)


def changes_character_set(data: bytes) -> bool:
    return bool(_ESCAPE_SEQUENCE.search(data))


def decode(data: bytes) -> str:
    """The text of one field."""
    if ESCAPE_BYTE in data:
        return _decode_escaped(data)
    return _as_unicode(data.decode() if data.isascii() else _decoder(_ASCII, _ANSEL)(data))


@cache
def _homes() -> dict[str, tuple[int, bytes]]:
    """For each character, the first set that has it and its bytes there."""
    homes: dict[str, tuple[int, bytes]] = {}
    for final in b"BENQS234bp1":
        # Several CJK codes are variants of one ideograph; the lowest is its main form.
        for code, (point, _) in sorted(_sets()[final].items()):
            if code < 0x7F0000:
                homes.setdefault(chr(point), (final, code.to_bytes(3 if final == _CJK else 1)))
    del homes[ESCAPE.decode()]
    return homes | {chr(byte): (_ASCII, bytes([byte])) for byte in range(0x1B)}


@cache
def _pieces(character: str) -> str:
    """A character taken apart just as far as MARC-8 needs; itself if that does not help."""
    parts = unicodedata.decomposition(character).split()
    if character in _homes() or not parts or parts[0].startswith("<"):
        return character
    pieces = "".join(_pieces(chr(int(part, 16))) for part in parts)
    return pieces if all(piece in _homes() for piece in pieces) else character


def split_double_marks(text: str) -> str:
    """Write a mark that spans two letters as the two halves that MARC-8 has."""
    for whole, (left, right) in _DOUBLE_MARKS.items():
        if whole in text:
            text = re.sub(f"{whole}([^\x1f])", f"{left}\\1{right}", text)
    return text


def _encodable(text: str) -> str:
    for decomposed, horned in _HORNED.items():
        text = text.replace(decomposed, horned)
    return "".join(map(_pieces, split_double_marks(text)))


def lacking(text: str) -> str:
    """The characters of a text that MARC-8 can hold only as references."""
    return "".join(dict.fromkeys(c for c in _encodable(text) if c not in _homes()))


def _reference(character: str) -> str:
    return f"&#x{ord(character):04X};"


def _marks_first(text: str) -> str:
    """Move marks before their letter, and turn what has no bytes into references."""
    clusters: list[str] = []
    can_take_mark = False
    for character in text:
        if character in _marks() and can_take_mark:
            marks = len(clusters[-1]) - len(clusters[-1].lstrip(_marks()))
            clusters[-1] = clusters[-1][:marks] + character + clusters[-1][marks:]
        elif character in _homes() and character not in _marks():
            clusters.append(character)
            can_take_mark = True
        else:
            clusters.append(_reference(character))
            can_take_mark = character not in _marks()
    return "".join(clusters)


def _designate(final: int, previous: int) -> bytes:
    if final in _SHIFTS:
        return ESCAPE + bytes([final])
    if final in _UPPER_SETS:
        return ESCAPE + (b")!E" if final == _ANSEL else b")" + bytes([final]))
    back = ESCAPE + b"s" if previous in _SHIFTS else b""
    if final == _ASCII and back:
        return back
    return back + ESCAPE + (b"$1" if final == _CJK else b"(" + bytes([final]))


def _encode_subfield(text: str) -> bytes:
    # Text that happens to look like a reference must not be read back as one.
    text = _REFERENCE.sub(lambda found: _reference("&") + found[0][1:], text)
    halves, data = [_ASCII, _ANSEL], bytearray()
    for character in _marks_first(_encodable(text)):
        final, code = _homes()[character]
        half = final in _UPPER_SETS
        if halves[half] != final and not (character == " " and halves[0] not in (_CJK, *_SHIFTS)):
            data += _designate(final, halves[half])
            halves[half] = final
        data += code
    for current, default in zip(halves, (_ASCII, _ANSEL), strict=True):
        if current != default:
            data += _designate(default, current)
    return bytes(data)


def encode(text: str) -> bytes:
    """The bytes of one field."""
    if text.isascii() and "&#x" not in text and "\x1b" not in text:
        return text.encode("ascii")
    head, *parts = text.split("\x1f")
    encoded = (_encode_subfield(part[:1]) + _encode_subfield(part[1:]) for part in parts)
    return b"\x1f".join([_encode_subfield(head), *encoded])
