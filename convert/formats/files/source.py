"""An input file as a stream of bytes: unpacked, measured, and as UTF-8 if it is text."""

import codecs
import gzip
import hashlib
import io
import re
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

from ....mappings.errors import MarcferryError
from .encodings import codec_name
from .limits import MIB

STANDARD_STREAM = "-"

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")


def _is_utf8_text(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")[:-3]  # the last character may be cut in two
    return not text.isascii() and "\ufffd" not in text


class _Measured(io.RawIOBase):
    """Counts and hashes the bytes that pass, as they are on disk."""

    def __init__(self, stream: io.BufferedIOBase) -> None:
        self.stream, self.digest, self.count = stream, hashlib.sha256(), 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self.stream.readinto(buffer)
        self.digest.update(buffer[:size])
        self.count += size
        return size


class Source:
    """One input, read once from start to end. `head` is there to tell its format by."""

    def __init__(self, path: str | Path) -> None:
        self._own_file = str(path) != STANDARD_STREAM
        self.name = str(path) if self._own_file else "standard input"
        self.notes: list[str] = []
        if not self._own_file and sys.stdin is None:
            raise MarcferryError("Standard input is closed.")
        try:
            self._file = Path(path).open("rb") if self._own_file else sys.stdin.buffer  # noqa: SIM115
        except OSError as error:
            raise MarcferryError(f"{self.name} cannot be read: {error.strerror}.") from None
        self._measured = _Measured(cast(io.BufferedIOBase, self._file))
        buffered = io.BufferedReader(self._measured, 64 * 1024)
        packed = buffered.peek(2).startswith(b"\x1f\x8b")
        self._stream: io.BufferedIOBase = gzip.GzipFile(fileobj=buffered) if packed else buffered
        self._decoder: codecs.IncrementalDecoder | None = None
        self._bare_returns = False
        self.head = self._read()

    def close(self) -> None:
        if self._own_file:
            self._file.close()

    @property
    def position(self) -> int:
        return self._measured.count

    @property
    def sha256(self) -> str:
        return self._measured.digest.hexdigest()

    def note(self, text: str) -> None:
        self.notes.append(f"{self.name}: {text}")

    def _read(self) -> bytes:
        try:
            return self._stream.read(MIB)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise MarcferryError(f"{self.name} is a damaged gzip file: {error}.") from None
        except OSError as error:
            raise MarcferryError(f"{self.name} cannot be read: {error.strerror}.") from None

    def treat_as_text(self, stated: str | None) -> None:
        """From here on give UTF-8 where the encoding is known, and line feeds for bare returns."""
        encoding = self._marked_encoding() or stated or self._declared_encoding()
        self.head = self.head.removeprefix(codecs.BOM_UTF8)
        if encoding and encoding not in ("utf-8", "marc-8", "ascii"):
            if not stated and encoding.startswith(("iso", "cp")) and _is_utf8_text(self.head):
                self.note(f"it declares {encoding} but looks like UTF-8. Try --encoding utf-8")
            self._decoder = codecs.getincrementaldecoder(encoding)()
            self._encoding = encoding
            self.head = self._decoded(self.head)
        self._bare_returns = b"\n" not in self.head.rstrip(b"\r\n") and b"\x1e\x1d" not in self.head
        if self._bare_returns:
            self.head = self.head.replace(b"\r", b"\n")

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _BYTE_ORDER_MARKS:
            if self.head.startswith(mark):
                return encoding
        even, odd = self.head[0:200:2].count(0), self.head[1:200:2].count(0)
        if max(even, odd) > len(self.head[:200]) // 4 > min(even, odd) * 4:
            return "utf-16-be" if even > odd else "utf-16-le"
        return None

    def _declared_encoding(self) -> str | None:
        found = _DECLARED.match(self.head)
        # A declaration that can be read as ASCII is wrong if it says UTF-16.
        if not found or found[1].lower().startswith((b"utf-16", b"utf-32")):
            return None
        try:
            return codec_name(found[1].decode())
        except MarcferryError as error:
            raise MarcferryError(f"{self.name} declares its encoding, but {error}") from None

    def _decoded(self, block: bytes) -> bytes:
        if self._decoder is None:
            return block
        try:
            text = self._decoder.decode(block, final=not block)
        except UnicodeError as error:
            raise MarcferryError(
                f"{self.name} is not {self._encoding} throughout ({error}). "
                "Name its encoding with --encoding."
            ) from None
        if "a".encode(self._encoding) == b"\x81":  # EBCDIC ends its lines with NEL
            text = text.replace("\x85", "\n")
        return text.encode("utf-8", "surrogatepass")

    def blocks(self) -> Iterator[bytes]:
        yield self.head
        while block := self._read():
            block = self._decoded(block)
            yield block.replace(b"\r", b"\n") if self._bare_returns else block
        self._decoded(b"")
