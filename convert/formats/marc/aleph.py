"""Aleph sequential: a field a line, each led by its record's system number."""

import codecs
import re
from collections.abc import Iterator

from ....mappings.changes import Journal, Place
from ....mappings.errors import RecordError
from ....mappings.marc21.record import CONTROL_TAGS, DELIMITER, Field, Record
from ..base import NOTHING, Format, Frame, Reading
from ..files.framing import after_preamble, pieces
from ..files.limits import RECORD_BYTES, too_long
from ..files.source import Source
from ..files.text import decode_text, excerpt, lines_of
from .text_fields import is_plain, next_place, record_from, well_formed_fields

_LINE_START = re.compile(rb"(?<=\n)[^\n]")
_CONTENT = re.compile(rb"[0-9]{9} |\$\$")
_LINE = re.compile(r"([0-9]{9}) (.{3})(..) [A-Z](?: (.*))?", re.S)
_NUMBER = re.compile(r"[0-9]{9}")


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    lines: list[bytes] = []
    start, size, number, has_leader = 0, 0, b"", False
    for line, data in after_preamble(pieces(source, _LINE_START), _CONTENT, source):
        bare = data.removeprefix(codecs.BOM_UTF8).lstrip(NOTHING)  # files may have been joined
        if not bare:
            continue
        own, tag = bare[:9], bare[10:13]
        # Two records in a row may share a number: then a second Leader or FMT parts them.
        begins_anew = has_leader and (tag == b"LDR" or (tag == b"FMT" and len(lines) > 1))
        if lines and (own != number or begins_anew):
            yield start, b"".join(lines)
            lines = []
        if not lines:
            start, size, number, has_leader = line, 0, own, False
        lines.append(data)
        size, has_leader = size + len(data), has_leader or tag == b"LDR"
        if size > RECORD_BYTES:
            raise too_long(f"line {start}")
    if lines:
        yield start, b"".join(lines)


def _is_bare(tag: str, content: str) -> bool:
    if tag in CONTROL_TAGS:
        return not content.startswith("$$")
    return not (tag.isdigit() or "$$" in content)


def _read_lines(text: str, journal: Journal) -> tuple[str, list[str], list[Field]]:
    number, leaders, fields = "", [], list[Field]()
    for line in lines_of(text):
        found = _LINE.fullmatch(line)
        if not found:
            raise RecordError(f"the line {excerpt(line)} lacks a system number, a tag or the L")
        number, tag, indicators, content = found.groups("")
        if tag == "LDR":
            leaders.append(content.replace("^", " "))
        elif _is_bare(tag, content):
            if indicators.strip():
                journal.offer("file.not-marc", next_place(tag, fields), indicators)
            fields.append(
                (tag, content.replace("^", " ") if tag in ("006", "007", "008") else content)
            )
        else:
            fields.append((tag, indicators + content.replace("$$", DELIMITER)))
    return number, leaders, fields


def parse(data: bytes, reading: Reading, journal: Journal) -> Record:
    number, leaders, fields = _read_lines(decode_text(data, reading, journal), journal)
    record = record_from(leaders, fields, journal)
    place = Place("001", "", "System number")
    if not record.has("001"):
        if journal.offer("file.system-number", place, "", number):
            record.add("001", number)
    elif number != record.id:
        journal.offer("file.system-number-differs", place, number)
    return record


def write(record: Record, number: int, journal: Journal) -> bytes:
    system_number = record.id if _NUMBER.fullmatch(record.id) else f"{number:09}"
    lines = []
    for tag, text in [("LDR", record.leader), *well_formed_fields(record, journal)]:
        if tag == "LDR" or is_plain(tag, text):
            shown = text.replace(" ", "^") if tag in ("LDR", "006", "007", "008") else text
            line = f"{system_number} {tag}   L {shown}\n"
        else:
            line = f"{system_number} {tag}{text[:2]} L {text[2:].replace(DELIMITER, '$$')}\n"
        # The format has no escapes, so the only test of a field is to read it back.
        if len(lines_of(line)) != 1 or _read_lines(line, journal)[1:] not in (
            ([text], []),
            ([], [(tag, text)]),
        ):
            raise RecordError(
                f"Aleph sequential cannot hold field {tag}, which has a line break, a ^, or a $ "
                "next to a subfield. Write MARCXML instead"
            )
        lines.append(line)
    return "".join(lines).encode()


ALEPH = Format("aleph", "marc", ".seq", frames, parse, write)
