"""Aleph sequential: a field a line, each led by its record's system number."""

import codecs
import re
from collections.abc import Iterator

from ....mappings.changes import Journal, Place
from ....mappings.errors import RecordError
from ....mappings.marc21.record import CONTROL_TAGS, DELIMITER, Field, Record
from ..base import NOTHING, Format, Frame, Reading
from ..files.framing import after_preamble, pieces
from ..files.limits import HELD_BYTES, shortened
from ..files.source import Source
from ..files.text import decode_text, excerpt, lines_of
from .text_fields import is_plain, next_place, record_from, well_formed_fields

_LINE_START = re.compile(rb"(?<=\n)[^\n]")
_CONTENT = re.compile(rb"[0-9]{9} |\$\$")
_LINE = re.compile(r"([0-9]{9}) (.{3})(..) [A-Z](?: (.*))?", re.S)
_NUMBER = re.compile(r"[0-9]{9}")
# $$9^ goes on with a new subfield, and $$9^^ with the one that was cut at a space.
_CONTINUED = re.compile(r"..\x1f9\^(?:\^\x1f(.)|(?=\x1f))", re.S)
_FORMAT_CODES = {
    "books": "BK",
    "continuing": "SE",
    "maps": "MP",
    "music": "MU",
    "visual": "VM",
    "computer": "CF",
    "mixed": "MX",
    "unknown": "BK",
    "authority": "AU",
    "holdings": "HO",
}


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
        if size > HELD_BYTES:
            lines = [shortened(b"".join(lines))]
            size = len(lines[0])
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


def _rejoined(fields: list[Field], journal: Journal) -> list[Field]:
    whole: list[Field] = []
    for tag, text in fields:
        found = _CONTINUED.match(text)
        if not (found and whole and whole[-1][0] == tag and whole[-1][1][:2] == text[:2]):
            whole.append((tag, text))
            continue
        start, code, rest = whole.pop()[1], found[1], text[found.end() :]
        if code and not start.rpartition(DELIMITER)[2].startswith(code):
            rest = DELIMITER + code + rest
        elif code and not (start.endswith(" ") or rest.startswith(" ")):
            rest = " " + rest
        journal.offer("file.split-field", next_place(tag, whole), text, rest)
        whole.append((tag, start + rest))
    return whole


def parse(data: bytes, reading: Reading, journal: Journal) -> Record:
    number, leaders, fields = _read_lines(decode_text(data, reading, journal), journal)
    if b"$$9^" in data:
        fields = _rejoined(fields, journal)
    record = record_from(leaders, fields, journal)
    place = Place("001", "", "System number")
    if not record.has("001"):
        if journal.offer("file.system-number", place, "", number):
            record.add("001", number)
    elif number != record.id:
        journal.offer("file.system-number-differs", place, number)
    return record


def _led_by_format(record: Record, journal: Journal) -> list[Field]:
    fields = well_formed_fields(record, journal)
    if not fields or fields[0][0] != "FMT":
        code = _FORMAT_CODES[record.kind]
        for index in record.indexes("FMT")[:1]:
            code = fields.pop(index)[1]
            journal.offer("file.aleph-format", Place("FMT", "", "Field", 0, index), code)
        journal.offer("file.aleph-format", Place("FMT", "", "Field", 0, 0), "", code)
        fields.insert(0, ("FMT", code))
    return fields


def write(record: Record, number: int, journal: Journal) -> bytes:
    system_number = record.id if _NUMBER.fullmatch(record.id) else f"{number:09}"
    lines: list[str] = []
    first, *fields = _led_by_format(record, journal)
    for tag, text in [first, ("LDR", record.leader), *fields]:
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
        if "$$9^" in line and _CONTINUED.match(text) and lines and lines[-1][:15] == line[:15]:
            raise RecordError(
                f"field {tag} begins with $9^, so Aleph sequential would join it to the one "
                "before. Write MARCXML instead"
            )
        lines.append(line)
    return "".join(lines).encode()


ALEPH = Format("aleph", "marc", ".seq", frames, parse, write)
