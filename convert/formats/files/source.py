"""An input file as a stream of bytes: unpacked, measured, and as UTF-8 if it is text."""

import codecs
import hashlib
import io
import re
import sys
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from ....mappings.errors import MarcferryError
from .compression import compression_of, decompressed, reading
from .encodings import codec_name
from .limits import EXPANSION, FREE_BYTES, MIB, check_expansion, naming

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

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream, self.digest, self.count = stream, hashlib.sha256(), 0
        self.copy: IO[bytes] | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.stream.read(len(buffer))
        buffer[: len(data)] = data
        self.digest.update(data)
        self.count += len(data)
        if self.copy:
            self.copy.write(data)
        return len(data)


class Source:
    """One input, read once from start to end. `head` is there to tell its format by."""

    def __init__(self, path: str | Path, member: IO[bytes] | None = None) -> None:
        """A `member` of an archive is open already, and `path` only names it."""
        is_standard = member is None and str(path) == STANDARD_STREAM
        self._own_file = member is None and not is_standard
        self.name = "standard input" if is_standard else str(path)
        self.notes: list[str] = []
        self.unpacked = 0  # bytes so far
        if is_standard and sys.stdin is None:
            raise MarcferryError("Standard input is closed.")
        with reading(self.name):
            self._file = member or (sys.stdin.buffer if is_standard else Path(path).open("rb"))  # noqa: SIM115
        self._measured = _Measured(self._file)
        self._ahead: deque[bytes] = deque()
        self._decoder: codecs.IncrementalDecoder | None = None
        self._bare_returns = False
        try:
            with reading(self.name):
                if is_standard or not self._file.seekable():  # it may prove to be an archive
                    self._measured.copy = SpooledTemporaryFile(4 * MIB)  # noqa: SIM115
                buffered = io.BufferedReader(self._measured)
                self._compression = compression_of(buffered.peek())
                self._stream = decompressed(buffered, self._compression)
            self.head = self._read()
        except MarcferryError:
            self.close()
            raise

    def close(self) -> None:
        self._drop_copy()
        if self._own_file:
            self._file.close()

    def _drop_copy(self) -> None:
        if self._measured.copy:
            self._measured.copy.close()
            self._measured.copy = None

    def rewound(self) -> IO[bytes]:
        """The content as a stream that can seek, once it is known to be sound and no bomb."""
        while self._read():
            pass
        packed = self._measured.copy or self._file
        with reading(self.name):
            packed.seek(0)
        return decompressed(packed, self._compression)

    @property
    def position(self) -> int:
        return self._measured.count

    @property
    def sha256(self) -> str:
        return self._measured.digest.hexdigest()

    def note(self, text: str) -> None:
        self.notes.append(f"{self.name}: {text}")

    def _read(self) -> bytes:
        if not self._ahead:
            self._unpack_block()
            # What swells like a bomb is followed up now, before time is spent on its records.
            while self._ahead[-1] and self._swells() and len(self._ahead) <= 2 * FREE_BYTES // MIB:
                self._unpack_block()
        return self._ahead.popleft()

    def _swells(self) -> bool:
        is_starting = self.unpacked <= FREE_BYTES // 4  # too soon to tell, as packers read ahead
        return bool(self._compression) and (
            is_starting or self.unpacked > EXPANSION * self.position
        )

    def _unpack_block(self) -> None:
        with naming(self.name), reading(self.name, self._compression):
            self._ahead.append(self._stream.read(MIB))
            self.unpacked += len(self._ahead[-1])
            check_expansion(self.position, self.unpacked)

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
        self._drop_copy()
        yield self.head
        while block := self._read():
            block = self._decoded(block)
            yield block.replace(b"\r", b"\n") if self._bare_returns else block
        self._decoded(b"")
