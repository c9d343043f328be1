"""MARCMaker (.mrk), the text form that MarcEdit uses."""

import codecs
import re
from collections.abc import Iterator

from ....mappings.changes import WHOLE_RECORD, Journal
from ....mappings.errors import RecordError
from ....mappings.marc21.encoding import settle_encoding
from ....mappings.marc21.record import DELIMITER, FIXED_TAGS, Field, Record
from ..base import Format, Frame, Reading
from ..files.framing import after_preamble, note_passed_over, pieces
from ..files.source import Source
from ..files.text import decode_text, excerpt, lines_of
from . import mnemonics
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
_ONLY_COMMENTS = re.compile(rb"(?:\s*+#[^\r\n]*+)++\s*+")
_NO_BREAK_SPACE = "\xa0"
_LENGTHS = {"LDR": 24, "006": 18, "008": 40}
_NEEDS_MNEMONIC = re.compile(r"[$\\{}\x00-\x1e]")
_LITERALS = {"$": "dollar", "\\": "bsol", "{": "lcub", "}": "rcub"}


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    start = _LEADER_ONLY if _DOUBLE_SPACED.search(source.head) else _START
    unmarked = (
        (line, data.removeprefix(_BOM).removesuffix(_BOM)) for line, data in pieces(source, start)
    )
    for line, data in after_preamble(unmarked, _CONTENT, source):
        if _ONLY_COMMENTS.fullmatch(data):
            note_passed_over(source, line, data)
        else:
            yield line, data


def _with_blanks(tag: str, text: str) -> str:
    if tag != "LDR" and (tag >= "010" or _SUBFIELDS.match(text)):
        text = text.replace("$", DELIMITER)
    if tag == "LDR" or is_plain(tag, text):
        return text.replace("\\", " ")
    return text[:2].replace("\\", " ") + text[2:]


def _read_lines(text: str, journal: Journal) -> list[Field]:
    lines: list[Field] = []
    for line in lines_of(text):
        if found := _LINE.fullmatch(line):
            lines.append(("LDR" if found[1] == "000" else found[1], found[2] or ""))
        elif line.startswith("#"):
            journal.offer("file.comment", WHOLE_RECORD, line)
        elif _NO_BREAK_SPACE in line[:6] and line.lstrip().startswith("="):
            shown = excerpt(line.replace(_NO_BREAK_SPACE, "<U+00A0>"))
            raise RecordError(
                f"the line {shown} has a no-break space (U+00A0) beside its tag, as text copied "
                "from a web page may. Type ordinary spaces there"
            )
        elif lines and not line.startswith("="):
            tag, content = lines.pop()
            lines.append((tag, content + _continuation(line, tag, content, lines, journal)))
        else:
            raise RecordError(
                f"the line {excerpt(line)} does not begin with =, a tag and two spaces"
            )
    return lines


def _without_padding(lines: list[Field], journal: Journal) -> list[Field]:
    """Spaces at a line's end are data, unless a field of fixed length shows them to be padding."""
    excesses = (text[_LENGTHS[tag] :] for tag, text in lines if tag in _LENGTHS)
    padding = next((excess for excess in excesses if excess.isspace()), "")
    if not padding or any(tag == "LDR" and text[23:24].isspace() for tag, text in lines):
        return lines
    trimmed: list[Field] = []
    for tag, text in lines:
        bare = text.rstrip(" \t")
        if tag in _LENGTHS:
            bare = text[: max(len(bare), _LENGTHS[tag])]
        elif tag in ("001", "010"):  # an LCCN may end in a blank
            bare = text.removesuffix(padding)
        if bare != text:
            journal.offer("file.spaces", next_place(tag, trimmed), text, bare)
        trimmed.append((tag, bare))
    return trimmed


def _with_plain_spaces(lines: list[Field], journal: Journal) -> list[Field]:
    mended: list[Field] = []
    for tag, text in lines:
        coded = len(text) if tag in FIXED_TAGS else 2 * (text[2:3] == "$")
        plain = text[:coded].replace(_NO_BREAK_SPACE, " ") + text[coded:]
        if plain != text:
            why = "A no-break space (U+00A0), which a web page puts for a blank, became a blank."
            rule = "file.leader" if tag == "LDR" else "file.spaces"
            journal.offer(rule, next_place(tag, mended), text, plain, why)
        mended.append((tag, plain))
    return mended


def _note_unknown_mnemonics(fields: list[Field], journal: Journal) -> None:
    for index, (tag, text) in enumerate(fields):
        for name in mnemonics.unknown_in(text):
            journal.offer("file.mnemonic", next_place(tag, fields[:index]), name)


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
    lines = _without_padding(_read_lines(text, journal), journal)
    if _NO_BREAK_SPACE in text and not raw_marc8:
        lines = _with_plain_spaces(lines, journal)
    leaders = [_with_blanks(tag, content) for tag, content in lines if tag == "LDR"]
    fields = [(tag, _with_blanks(tag, content)) for tag, content in lines if tag != "LDR"]
    record = record_from(leaders, fields, journal)
    if "{" in text:
        journal.identify(record.id)
        _note_unknown_mnemonics(fields, journal)

    if raw_marc8 or (record.leader[9] != "a" and text.isascii()):
        record.data = [mnemonics.as_marc8(field) for _, field in fields]
        settle_encoding(record, b"\x1e".join(record.data), "marc-8", journal)
    elif "{" in text:
        record.data = [mnemonics.as_unicode(field).encode() for _, field in fields]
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
