"""MARCMaker's names for characters, such as {acute} and {dollar}."""

import re
import tomllib
from functools import cache
from html.entities import html5
from pathlib import Path

from ....mappings.marc21 import marc8

_MNEMONIC = re.compile(r"\{(\w+)\}")
_ASCII_RUN = re.compile(r"[\x00-\x7f]+")
_TERMINATORS = (b"\x1d", b"\x1e")


@cache
def named_bytes() -> dict[str, bytes]:
    groups = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {
        name: bytes.fromhex(digits)
        for group in groups.values()
        for digits, names in group.items()
        for name in names.split()
    }


def _bytes_of(name: str) -> bytes:
    """Empty if it names nothing that a field can hold. Letters that LC lacks have HTML's names."""
    if name in named_bytes():
        return b"" if named_bytes()[name] in _TERMINATORS else named_bytes()[name]
    if re.fullmatch("(?!1[DEF])[0-9A-F]{2}", name):
        return bytes.fromhex(name)
    letter = html5.get(name + ";", "")
    return marc8.encode(letter) if letter.isalpha() and not letter.isascii() else b""


def unknown_in(text: str) -> list[str]:
    return [found[0] for found in _MNEMONIC.finditer(text) if not _bytes_of(found[1])]


def as_marc8(text: str) -> bytes:
    """The bytes of a text in which each character outside a mnemonic is one byte."""
    resolved = _MNEMONIC.sub(lambda found: _bytes_of(found[1]).decode("latin-1") or found[0], text)
    return resolved.encode("latin-1")


def as_unicode(text: str) -> str:
    return _ASCII_RUN.sub(_decoded, text)


def _decoded(run: re.Match[str]) -> str:
    data = as_marc8(run[0])
    # {1B} is the bare character, as it is written for a Unicode record that has one.
    shifts = data.count(marc8.ESCAPE) > run[0].count("{1B}") + run[0].count("\x1b")
    return marc8.decode(data) if shifts or not data.isascii() else data.decode()
