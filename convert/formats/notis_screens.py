"""NOTIS screens and worksheets, as captured, pasted or keyed."""

import re
from collections.abc import Iterator

from ...mappings.changes import WHOLE_RECORD, Journal, Place
from ...mappings.errors import RecordError
from ...mappings.notis.labels import RECORD_NUMBER, format_labels, parse_labels
from ...mappings.notis.record import NotisRecord
from .base import Format, Frame, Reading, after_preamble, decode_text, excerpt, lines_of, pieces
from .limits import RECORD_BYTES, too_long
from .source import Source

WIDTH = 80

_HEADER = r"LT[A-Z]{2}[ ,]+(DONE|MORE)\b[ ,]*(\S*)"
# The line that begins the labels: by its processing unit, or by the labels that come first.
_FIRST_LABELS = (
    r"[A-Z]{2}#(?=[\s,]|[A-Z]{3}[0-9]|$)|(?:[^\s,:]{1,12}+[ ,]++){0,2}FMT[ ,]+[A-Z][\s,]"
)
_FIRST_LABELS += r"|(?:[A-Z]{2}[ ,]+(?:[A-Z]{3}[0-9]{4}[ ,]+)?)RT[ ,]+[a-z?][ ,]"
_START = re.compile(rf"\n(?![0-9]{{3}}[:/])[ \t\f]*+(?:{_HEADER}|{_FIRST_LABELS})".encode())
_CONTENT = re.compile(rf"^[ \t\f]*(?:{_HEADER}|{_FIRST_LABELS}|RT )|: \|".encode(), re.M)
_HEADER_BYTES = re.compile(rf"\s*{_HEADER}".encode())
_HEADER_LINE, _FIRST_LINE = re.compile(_HEADER), re.compile(_FIRST_LABELS + "|RT ")
_FIELD = re.compile(r"([0-9]{3}|[0-9A-Z]{3}(?=:..: ))(?:/[0-9]+)?:([ 0-9a-z#_|]{0,2}):(.*)", re.S)
_LABELLED = re.compile(r"(00[67])(?:/[0-9]+)?[ ,]+([A-Z].*)", re.S)
_UNIT = re.compile(r"([A-Z]{2})(?:#|(?= ))")
_HAS_FIELDS = re.compile(rb"\n[ \t]*[0-9]{3}(?:/[0-9]+)?:")
_COMMA_SEPARATED = re.compile(r"\b(?:FMT|RT|SRC),")
_WEB_FIELD = re.compile(r"[0-9]{3}(?:/[0-9]+)?:.{0,3}\xa0")
_SEPARATORS = re.compile("[\x1d-\x1f]")
_LABELS_ASTRAY = re.compile(r"\b(?:RT\s+[a-z?]\s+(?:BL|DT)|DT\s+[0-9/]{6,8}\s+(?:R/DT|STAT))\s")
# A field whose tag is misspelled, or a screen's title or page number.
_NO_CONTINUATION = re.compile(r"[0-9]{3}(?:/[0-9]+)? ?:.{0,4}:|[A-Z]+ CATALOGING\b|(?i:page) [0-9]")
_HAS_DIGIT = re.compile(r"[0-9]")
_BREAK = re.compile(r"(?<=[^ ]) (?=[^ ])")


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    screens: list[bytes] = []
    start, size, number = 0, 0, b""
    goes_on = awaits_labels = False
    for line, data in after_preamble(pieces(source, _START), _CONTENT, source):
        if header := _HEADER_BYTES.match(data):
            belongs = goes_on and (header[2] == number or not header[2] or not number)
            goes_on, number = header[1] == b"MORE", header[2]
        else:
            belongs = awaits_labels
            goes_on = goes_on and belongs
        # A header waits for its labels, and so does a processing unit alone on its line.
        awaits_labels = not _HAS_FIELDS.search(data) and (bool(header) or len(data.split()) <= 2)
        if screens and not belongs:
            yield start, b"".join(screens).lstrip(b"\n") + b"\n"
            screens = []
        if not screens:
            start, size = line + data.startswith(b"\n"), 0
        screens.append(data)
        if (size := size + len(data)) > RECORD_BYTES:
            raise too_long(f"line {start}")
    if screens:
        yield start, b"".join(screens).lstrip(b"\n") + b"\n"


def parse(data: bytes, reading: Reading, journal: Journal) -> NotisRecord:
    notis, text = NotisRecord(), decode_text(data, reading, journal)
    if _SEPARATORS.search(text):
        raise RecordError(
            "it holds a MARC terminator or delimiter (1D, 1E or 1F), which no screen has"
        )
    fields, label_lines = notis.fields, list[str]()
    goes_on, in_labels, header_at = False, True, -2
    for at, line in enumerate(_plain_lines(text)):
        if found := _FIELD.match(line):
            fields.append((found[1], found[2], found[3]))
            in_labels = False
        elif found := _LABELLED.match(line):
            fields.append((found[1], None, _spaced(found[2])))
            in_labels = False
        elif found := _HEADER_LINE.match(line):
            notis.number = notis.number or found[2]
            goes_on, header_at = found[1] == "MORE", at
        elif (at == header_at + 1 or at == header_at + 2 or not label_lines) and _FIRST_LINE.match(
            line + " "
        ):
            label_lines.append(_without_unit(_spaced(line), notis))
            in_labels = True
        elif at == header_at + 1 and _is_title(line):
            continue
        elif in_labels:
            label_lines.append(line)
        else:
            tag, indicators, start = fields[-1]
            if _LABELS_ASTRAY.search(line):
                cause = f"{excerpt(line)} looks like the start of another record, with no FMT line"
                raise RecordError(cause, notis.number)
            if _NO_CONTINUATION.match(line):
                journal.offer("notis.loose-line", Place(tag, "", "Field"), line)
            fields[-1] = (tag, indicators, f"{start} {line}")

    labels = _spaced(" ".join(label_lines)).strip()
    if not notis.number and (found := RECORD_NUMBER.match(labels)):
        notis.number = found[0]  # wrapped away from its processing unit
    journal.identify(notis.number)
    try:
        notis.labels = parse_labels(labels.removeprefix(notis.number), reading.site)
    except RecordError as error:
        raise RecordError(str(error), notis.number) from None
    if goes_on:
        journal.offer("notis.incomplete", WHOLE_RECORD, "MORE")
    _note_loose_end(text, notis, journal)
    return notis


def _plain_lines(text: str) -> list[str]:
    lines = [line.strip(" \t\xa0") for line in lines_of(text)]
    if "\xa0" not in text:
        return lines
    # No-break spaces in place of the indicators are a web page's way of keeping blanks.
    return [line.replace("\xa0", " ") if _WEB_FIELD.match(line) else line for line in lines if line]


def _note_loose_end(text: str, notis: NotisRecord, journal: Journal) -> None:
    """A continuation line has no mark, so a page footer would pass for one."""
    body, gap, last = text.replace("\r", "").rstrip().rpartition("\n\n")
    if (
        gap
        and notis.fields
        and not _FIELD.match(last.strip())
        and not body.rpartition("\n")[0].endswith("\n")
    ):
        line = last.strip().partition("\n")[0]
        if line in notis.fields[-1][2] and not _NO_CONTINUATION.match(line):
            journal.offer("notis.loose-line", Place(notis.fields[-1][0], "", "Field"), line)


def _spaced(line: str) -> str:
    """Label text with spaces for the commas that some terminal captures have."""
    return line.replace(",", " ") if "," in line and _COMMA_SEPARATED.search(line) else line


def _is_title(line: str) -> bool:
    """Line 2 is a title and a terminal id, all in capitals; a capture may lack it."""
    return line.upper() == line and "|" not in line


def _without_unit(line: str, notis: NotisRecord) -> str:
    found = _UNIT.match(line + " ")
    if not found or found[1] == "RT":
        return line
    notis.unit, rest = found[1], line[found.end() :].lstrip(" ,\t\xa0")
    first = next(iter(rest.split()), "")
    if _HAS_DIGIT.search(first):
        if notis.number not in ("", first):
            raise RecordError(f"its labels are those of another record, {first}", notis.number)
        notis.number, rest = first, rest[len(first) :]
    return rest


def _can_continue(line: str) -> bool:
    patterns = (_FIELD, _LABELLED, _HEADER_LINE, _FIRST_LINE)
    return line[0] not in "\t\xa0\ufeff" and not any(p.match(line + " ") for p in patterns)


def _wrapped(words: list[str]) -> list[str]:
    lines = [words[0]]
    for at, word in enumerate(words[1:], 1):
        fits = len(lines[-1]) + len(word) < WIDTH or lines[-1][-1] in "\t\xa0"
        if fits or not _can_continue(" ".join(words[at : at + 12])):
            lines[-1] += " " + word
        else:
            lines.append(word)
    return lines


def write(notis: NotisRecord, _number: int, _journal: Journal) -> bytes:
    pairs = format_labels(notis.labels)
    lines = _wrapped([f"{notis.unit}# {notis.number} {pairs[0]}".replace("#  ", "# "), *pairs[1:]])
    lines = [line.rstrip(" ") for line in lines]
    for tag, indicators, text in notis.fields:
        first, *words = _BREAK.split(text)
        lines += _wrapped(
            [f"{tag} {first}" if indicators is None else f"{tag}:{indicators}: {first}", *words]
        )
    return "\n".join([*lines, ""]).encode()


NOTIS = Format("notis", "notis", ".txt", frames, parse, write, separator=b"\n")
