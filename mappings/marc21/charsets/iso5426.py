"""ISO 5426, the extended Latin set of the German and French networks, as a codec for reading.

The positions are those of ISO-IR 53. As in MARC-8, a diacritic stands before its letter.
"""

import codecs
import re

NAME = "iso5426"

_NONE = "\ufffe"  # what a codec's table has for a byte with no character
_RUNS = {
    0x88: "\x98\x9c",  # the non-sort marks
    0xA1: "¡„£$¥†§′‘“«♭©℗®",
    0xB0: "ʻʼ‚",
    0xB6: "‡·″’”»♯ʹʺ¿",
    0xC0: "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307",
    0xC8: "\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c",
    0xD0: "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324",
    0xD8: "\u0332\u0333\u0329\u032d",
    0xDD: "\u0360",
    0xE1: "ÆĐ",
    0xE6: "Ĳ",
    0xE8: "ŁØŒ",
    0xEC: "Þ",
    0xF1: "æđð",
    0xF5: "ıĳ",
    0xF8: "łøœßþ",
}
_UPPER = {at: sign for start, run in _RUNS.items() for at, sign in enumerate(run, start)}
_TABLE = "".join(chr(byte) if byte < 0x80 else _UPPER.get(byte, _NONE) for byte in range(256))
_DIACRITICS = bytes(range(0xC0, 0xE0))
_MARKS_BEFORE_LETTER = re.compile("([\u0300-\u036f]+)([^\0-\x1f\u0300-\u036f])")

# An umlaut, accent, cedilla or caron on a letter that takes it. MARC-8 has signs such as € there.
SIGN = re.compile(
    rb"[\xc1-\xd0](?:(?<=[\xc8\xc9])[aeiouAOU]|(?<=[A-Za-z][\xc1-\xc3])[aeiou]"
    rb"|(?<=\xc2)[eE][a-z]|(?<=\xd0)c|(?<=\xcf)[cersz])"
)
NO_SIGN = bytes([*range(0xC1), *range(0xD1, 0x100)])  # the bytes with which none begins


def _decode(data: bytes, errors: str = "strict") -> tuple[str, int]:
    text, length = codecs.charmap_decode(data, errors, _TABLE)
    return _MARKS_BEFORE_LETTER.sub(r"\2\1", text), length


class _Decoder(codecs.BufferedIncrementalDecoder):
    def _buffer_decode(self, data: bytes, errors: str, final: bool) -> tuple[str, int]:  # type: ignore[override]
        # A diacritic at the end of a block waits for its letter.
        return _decode(data if final else data.rstrip(_DIACRITICS), errors)


def _codec(name: str) -> codecs.CodecInfo | None:
    if name.replace("_", "") != NAME:
        return None
    return codecs.CodecInfo(codecs.ascii_encode, _decode, incrementaldecoder=_Decoder, name=NAME)  # type: ignore[arg-type]


codecs.register(_codec)
