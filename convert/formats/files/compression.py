"""Compressed streams, told by their first bytes, and what to say when one is damaged."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import IO

from ....mappings.errors import MarcferryError

_MAGIC = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P\x90))|(?P<xz>\xfd7zXZ\x00)"
)
_MODULES = {"gzip": "gzip", "bzip2": "bz2", "xz": "lzma"}


class Unreadable(MarcferryError):
    """An input's bytes cannot be had, so there is no telling what records it holds."""


def compression_of(head: bytes) -> str | None:
    found = _MAGIC.match(head)
    return found.lastgroup if found else None


def decompressed(stream: IO[bytes], compression: str | None) -> IO[bytes]:
    return import_module(_MODULES[compression]).open(stream) if compression else stream


@contextmanager
def reading(name: str, packing: str | None = None) -> Iterator[None]:
    """Say what could not be read, and why."""
    try:
        yield
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise Unreadable(f"{name} cannot be read: {error.strerror}.") from None
        # These modules are loaded only when needed, so their errors are known by origin.
        is_damage = type(error).__module__ in ("_lzma", "zipfile", "tarfile")
        if not (is_damage or isinstance(error, OSError | EOFError | zlib.error)):
            raise
        what = f"a damaged {packing} file" if packing else "damaged"
        raise Unreadable(f"{name} is {what}: {str(error) or 'it is cut off'}.") from None
