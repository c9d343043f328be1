"""UTF-8 that is not quite whole: where it is damaged, and how much of it is sound."""

import re
from typing import NamedTuple

SURROGATE_PAIR = re.compile(rb"\xed[\xa0-\xaf][\x80-\xbf]\xed[\xb0-\xbf][\x80-\xbf]")

# Decoding with surrogateescape leaves each bad byte as one of these.
_BAD_BYTE = re.compile("[\udc80-\udcff]")
# One wrong byte can spoil a whole character, which has up to four.
SPOT = re.compile("[\udc80-\udcff](?:[\0-\x1d -\x7f\udc80-\udcff]{0,2}[\udc80-\udcff])?")
_UNPRINTABLE = re.compile(r"[\x1b\x7f-\xff]")


class Tally(NamedTuple):
    sound: int  # characters beyond ASCII
    bad_bytes: int
    spots: int

    @property
    def is_mostly_sound(self) -> bool:
        """More than chance gives: some pairs of letters in any code page are valid UTF-8."""
        return self.sound > (0 if self.spots == 1 else 2 * self.bad_bytes)


def is_valid(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def joined_pairs(data: bytes) -> bytes:
    """CESU-8 as UTF-8: each pair of surrogates becomes the character that it stands for."""

    def joined(pair: re.Match[bytes]) -> bytes:
        halves = pair[0].decode("utf-8", "surrogatepass")
        return halves.encode("utf-16", "surrogatepass").decode("utf-16").encode()

    return SURROGATE_PAIR.sub(joined, data)


def tally(data: bytes) -> Tally:
    text = joined_pairs(data).decode("utf-8", "surrogateescape")
    bad_bytes = len(_BAD_BYTE.findall(text))
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return Tally(beyond_ascii - bad_bytes, bad_bytes, len(SPOT.findall(text)))


def in_braces(data: bytes) -> str:
    """Bytes as a row shows them: ASCII as it is, the others as {E9}."""
    return _UNPRINTABLE.sub(lambda byte: f"{{{ord(byte[0]):02X}}}", data.decode("latin-1"))
