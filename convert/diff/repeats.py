"""Records of AFTER that repeat one of BEFORE byte for byte, and so need not be read again."""

from collections.abc import Iterable
from hashlib import sha256

import numpy as np

from ..pipeline.chunks import Chunk

_SIZE = 16
_FINGERPRINT = np.dtype(f"S{_SIZE}")


def fingerprints(chunk: Chunk, places: Iterable[int]) -> bytes:
    """End to end. They cover what else decides how the bytes of these frames are read."""
    manner, frames = f"{chunk.format} {chunk.prevailing}\n".encode(), chunk.frames
    return b"".join([sha256(manner + frames[at][1]).digest()[:_SIZE] for at in places])


class Originals:
    """The fingerprints of BEFORE, in any order of records, at 24 bytes each."""

    def __init__(self, prints: bytes | bytearray, seqs: Iterable[int]) -> None:
        unsorted = np.frombuffer(prints, _FINGERPRINT)
        order = unsorted.argsort()
        self._prints, self._seqs = unsorted[order], np.fromiter(seqs, np.int64)[order]

    def of(self, chunk: Chunk) -> list[int]:
        """For each frame the seq of the record that it repeats, or 0."""
        wanted = np.frombuffer(fingerprints(chunk, range(len(chunk.frames))), _FINGERPRINT)
        nearest = self._prints.searchsorted(wanted)
        is_same = self._prints.take(nearest, mode="clip") == wanted
        seqs: list[int] = (self._seqs.take(nearest, mode="clip") * is_same).tolist()
        return seqs
