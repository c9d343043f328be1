"""MARCMaker (.mrk), the text form that MarcEdit uses."""

import codecs
import re
import tomllib
from collections.abc import Iterator
from functools import cache
from html.entities import html5
from pathlib import Path

from ....mappings.changes import Journal
from ....mappings.errors import RecordError
from ....mappings.marc21 import marc8
from ....mappings.marc21.encoding import settle_encoding
from ....mappings.marc21.record import DELIMITER, Field, Record
from ..base import Format, Frame, Reading
from ..files.framing import after_preamble, pieces
from ..files.source import Source
from ..files.text import decode_text, excerpt, lines_of
from .text_fields import is_plain, next_place, record_from

_BOM = codecs.BOM_UTF8
# Where files were joined end to end, a Leader may follow a byte-order mark or the last field.
_LEADER = rb"=(?:(?<=[\n\f]=)(?:LDR|000)|(?<=%s=)(?:LDR|000)|LDR  [ -~]{20}4500\r?\n)" % _BOM
# At a Leader; or after an empty line, unless what follows plainly goes on with the record.
_START = re.compile(_LEADER + rb"|(?:(?<=\n\n)|(?<=\n\r\n))(?!=(?!001)[0-9]{3}  )[^\s\x1a]")
_LEADER_ONLY = re.compile(_LEADER)
_DOUBLE_SPACED = re.compile(rb"=(?:LDR|000)[^\n]*\n\r?\n=")
_CONTENT = re.compile(rb"^\f?=\w|\$a|4500", re.M)
_LINE = re.compile(r"=(.{3})(?:  (.*)| ?)", re.S)
_SUBFIELDS = re.compile(r"[\\ 0-9]{2}\$[a-z0-9]")
_FOOTER = re.compile(r"\s\s|\s*(?i:page) [0-9]")
_MNEMONIC = re.compile(r"\{(\w+)\}")
_RUN = re.compile(r"[^\x80-\U0010ffff]+")
_NEEDS_MNEMONIC = re.compile(r"[$\\{}\x00-\x1e]")
_LITERALS = {"$": "dollar", "\\": "bsol", "{": "lcub", "}": "rcub"}


@cache
def _mnemonics() -> dict[str, int]:
    named = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {f"{byte:02X}": byte for byte in range(256) if not 0x1D <= byte <= 0x1F} | named


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    start = _LEADER_ONLY if _DOUBLE_SPACED.search(source.head) else _START
    unmarked = (
        (line, data.removeprefix(_BOM).removesuffix(_BOM)) for line, data in pieces(source, start)
    )
    return after_preamble(unmarked, _CONTENT, source)


def _with_blanks(tag: str, text: str) -> str:
    if tag != "LDR" and (tag >= "010" or _SUBFIELDS.match(text)):
        text = text.replace("$", DELIMITER)
    if tag == "LDR" or is_plain(tag, text):
        return text.replace("\\", " ")
    return text[:2].replace("\\", " ") + text[2:]


def _as_marc8(found: re.Match[str]) -> str:
    """A mnemonic's bytes, as Latin-1. Whole letters such as {eacute} have their HTML names."""
    if found[1] in _mnemonics():
        return chr(_mnemonics()[found[1]])
    letter = html5.get(found[1] + ";", "")
    is_letter = letter.isalpha() and not letter.isascii()
    return marc8.encode(letter).decode("latin-1") if is_letter else found[0]


def _as_unicode(run: re.Match[str]) -> str:
    """Resolve the mnemonics in a stretch of a Unicode record that is otherwise ASCII."""
    data = _MNEMONIC.sub(_as_marc8, run[0])
    return data if data.isascii() else marc8.decode(data.encode("latin-1"))


def _read_lines(text: str, journal: Journal) -> list[Field]:
    lines: list[Field] = []
    for line in lines_of(text):
        if found := _LINE.fullmatch(line):
            lines.append(("LDR" if found[1] == "000" else found[1], found[2] or ""))
        elif lines and not line.startswith("="):
            tag, content = lines.pop()
            lines.append((tag, content + _continuation(line, tag, content, lines, journal)))
        else:
            raise RecordError(
                f"the line {excerpt(line)} does not begin with =, a tag and two spaces"
            )
    return lines


def _continuation(line: str, tag: str, content: str, earlier: list[Field], journal: Journal) -> str:
    """What a line with no tag adds to its field. A field wraps at a space or a subfield."""
    place = next_place(tag, earlier)
    wraps = "$" in content and (line[0] in " $" or content.endswith(" "))
    if wraps and not _FOOTER.match(line):
        journal.offer("file.continuation", place, line, line)
        return line
    numbers = [text for other, text in [*earlier, (tag, content)] if other == "001"]
    journal.identify(_with_blanks("001", numbers[0]).strip() if numbers else "")
    return "" if journal.offer("file.loose-line", place, line) else line


def parse(data: bytes, reading: Reading, journal: Journal) -> Record:
    raw_marc8 = reading.encoding == "marc-8"
    text = data.decode("latin-1") if raw_marc8 else decode_text(data, reading, journal)
    lines = _read_lines(text, journal)
    leaders = [_with_blanks(tag, content) for tag, content in lines if tag == "LDR"]
    fields = [(tag, _with_blanks(tag, content)) for tag, content in lines if tag != "LDR"]
    record = record_from(leaders, fields, journal)

    if raw_marc8 or (record.leader[9] != "a" and text.isascii()):
        record.data = [_MNEMONIC.sub(_as_marc8, field).encode("latin-1") for _, field in fields]
        settle_encoding(record, b"\x1e".join(record.data), "marc-8", journal)
    elif "{" in text:
        record.data = [_RUN.sub(_as_unicode, field).encode() for _, field in fields]
    return record


def _line(tag: str, text: str) -> str:
    control = tag == "LDR" or is_plain(tag, text)
    # Below 010 a $ is read as a delimiter only where it plainly is one.
    is_literal = control or (tag < "010" and not _SUBFIELDS.match(text.replace(DELIMITER, "$")))
    if tag == "000" or not tag.isprintable() or (is_literal and DELIMITER in text):
        raise RecordError(f"MARCMaker cannot hold field {tag}. Write ISO 2709 or JSON instead")
    head, rest = (text, "") if control else (text[:2], text[2:])
    head, rest = (
        _NEEDS_MNEMONIC.sub(lambda c: f"{{{_LITERALS.get(c[0]) or f'{ord(c[0]):02X}'}}}", part)
        for part in (head, rest)
    )
    blank = " " if tag == "LDR" else "\\"
    return f"={tag}  {head.replace(' ', blank)}{rest}\n".replace(DELIMITER, "$")


def write(record: Record, _number: int, _journal: Journal) -> bytes:
    if _NEEDS_MNEMONIC.search(record.leader):
        raise RecordError("MARCMaker cannot hold this Leader. Write ISO 2709 or JSON instead")
    lines = [_line(tag, text) for tag, text in [("LDR", record.leader), *record.fields()]]
    return "".join([*lines, "\n"]).encode()


MRK = Format("mrk", "marc", ".mrk", frames, parse, write)
