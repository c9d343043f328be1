"""NOTIS screens and worksheets, as captured, pasted or keyed."""

import re
from collections.abc import Iterator
from typing import Literal

from ....mappings.changes import WHOLE_RECORD, Journal, Place
from ....mappings.errors import RecordError
from ....mappings.notis.label_text import format_labels, parse_labels
from ....mappings.notis.labels import RECORD_NUMBER
from ....mappings.notis.record import NotisRecord
from ....mappings.site import Site
from ..base import Format, Frame, Reading
from ..files.framing import after_preamble, pieces
from ..files.limits import HELD_BYTES, shortened
from ..files.source import Source
from ..files.text import LINE_END, decode_text, excerpt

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
_FIELD_START = r"([0-9]{3}|[0-9A-Z]{3}(?=:..: ))(?:/[0-9]+)?+:([ 0-9a-z#_|]{0,2}):"
_FIELD, _FIELD_LINE = re.compile(_FIELD_START), re.compile(rf"\n *+{_FIELD_START}[ \t]*+([^\n]*+)")
_LABELLED = re.compile(r"(00[67])(?:/[0-9]+)?[ ,]+([A-Z].*)", re.S)
_UNIT = re.compile(r"([A-Z]{2})(?:#|(?= ))")
_HAS_FIELDS = re.compile(rb"\n[ \t]*[0-9]{3}(?:/[0-9]+)?:")
_COMMA_SEPARATED = re.compile(r"\b(?:FMT|RT|SRC|TYP|GMD),")
_WEB_FIELD = re.compile(r"[0-9]{3}(?:/[0-9]+)?:.{0,3}\xa0")
_LABELS_ASTRAY = re.compile(
    r"(?:\S++\s++){0,4}?(?:RT\s+[a-z?]\s+(?:BL|DT)|DT\s+[0-9/]{6,8}\s+(?:R/DT|STAT))\s"
)
_FIELD_ASTRAY = re.compile(r"(?:[0-9]{3}\S*:.{0,4}: *)?\|[a-z0-9].*")
_TITLE = re.compile(r"[A-Z]+ CATALOGING\b")
_NO_TITLE = re.compile(r"[a-z|?/]|\b[A-Z]{2,} [0-9A-Z]\b(?! *\w)")  # it has text or a label's value
# A field whose tag is mistyped, or a screen's title or page number.
_NO_CONTINUATION = re.compile(
    r"[0-9]{3}(?:/[0-9]+)?(?: ?:.{0,4}:|[ :].{0,5}\|a)|(?i:page) [0-9]|[A-Z]+ CATALOGING[^a-z]*$"
)
# Lines that go on with a field and call for no second look, each with its line end before it.
_NOTABLE = "|".join(p.pattern for p in (_LABELLED, _HEADER_LINE, _LABELS_ASTRAY, _NO_CONTINUATION))
_WRAPPED = re.compile(rf"(?:\n(?!{_NOTABLE})[^ \t\n][^\n]*+(?<![ \t|]))++", re.M)
_SINGLE_LINE_END = re.compile(r"[^\n]\n[^\n]")
_LONE_CODE = re.compile(r"[a-z0-9](?: |$)")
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
        if (size := size + len(data)) > HELD_BYTES:
            screens = [shortened(b"".join(screens))]
            size = len(screens[0])
    if screens:
        yield start, b"".join(screens).lstrip(b"\n") + b"\n"


class _Screens:
    """The lines of a record that are not plainly fields: headers, labels and continuations."""

    def __init__(self, journal: Journal, *, double_spaced: bool) -> None:
        self.notis, self.journal, self._double_spaced = NotisRecord(), journal, double_spaced
        self.labels: list[str] = []
        self.goes_on = self.has_first_line = False
        self._title: list[str] = []

    def take(self, lines: list[str]) -> None:
        """Read what stands before the first field, or between one field and the next."""
        notis, after_gap = self.notis, False
        previous: Literal["field", "header", "title", "labels"] = (
            "field" if notis.fields else "labels"
        )
        for line in lines:
            if not (line := line.strip(" \t")):
                after_gap = previous == "field" and not self._double_spaced
                continue
            starts_screen = previous in ("header", "title") or not self.has_first_line
            if line[0] == "0" and (found := _LABELLED.match(line)):
                notis.fields.append((found[1], None, _spaced(found[2])))
                previous = "field"
            elif line[0] == "L" and (found := _HEADER_LINE.match(line)):
                notis.number = notis.number or found[2]
                self.goes_on, previous = found[1] == "MORE", "header"
            elif starts_screen and _FIRST_LINE.match(line + " "):
                self.labels.append(_without_unit(_spaced(line), notis))
                self.has_first_line, previous = True, "labels"
            elif previous == "header" and self._is_title(line):
                self._title, previous = line.split()[:-1], "title"
            elif previous == "labels" or not notis.fields:
                self.labels.append(line)
                previous = "labels"
            else:
                self._continue(
                    line, stands_apart=after_gap or (previous == "header" and line.isupper())
                )
                previous = "field"
            after_gap = False

    def _is_title(self, line: str) -> bool:
        """Line 2 is a title and a terminal id. Without it, labels or a field may go on there."""
        if _NO_TITLE.search(line):
            return False
        known = _TITLE.match(line) or (self._title and line.split()[:-1] == self._title)
        return bool(known) or not self.notis.fields

    def _continue(self, line: str, *, stands_apart: bool) -> None:
        """A continuation line has no mark, so a page footer or a mistyped field passes for one."""
        tag, indicators, start = self.notis.fields[-1]
        if _LABELS_ASTRAY.match(line):
            cause = f"{excerpt(line)} looks like the start of another record, with no FMT line"
            raise RecordError(cause, self.notis.number)
        if stands_apart or _NO_CONTINUATION.match(line):
            self.journal.offer("notis.loose-line", Place(tag, "", "Field"), line)
        start = start.rstrip(" \t")
        parts_code = start.endswith("|") and _LONE_CODE.match(line)
        self.notis.fields[-1] = (tag, indicators, start + line if parts_code else f"{start} {line}")


def parse(data: bytes, reading: Reading, journal: Journal) -> NotisRecord:
    text = _plain(decode_text(data, reading, journal)).strip("\n")
    double_spaced = "\n\n" in text and not _SINGLE_LINE_END.search(text)
    screens = _Screens(journal, double_spaced=double_spaced)
    notis = screens.notis
    opening, *parts = _FIELD_LINE.split("\n" + text)
    screens.take(opening.split("\n"))
    for tag, indicators, shown, between in zip(*[iter(parts)] * 4, strict=True):
        if not between:
            notis.fields.append((tag, indicators, shown))
        elif screens.has_first_line and shown[-1:] not in " \t|" and _WRAPPED.fullmatch(between):
            notis.fields.append((tag, indicators, shown + between.replace("\n", " ")))
        else:
            notis.fields.append((tag, indicators, shown))
            screens.take(between[1:].split("\n"))
    try:
        notis.labels = _labels(screens.labels, notis, reading.site)
    except RecordError as error:
        raise RecordError(str(error), notis.id) from None
    if screens.goes_on:
        journal.identify(notis.id)
        journal.offer("notis.incomplete", WHOLE_RECORD, "MORE")
    return notis


def _labels(lines: list[str], notis: NotisRecord, site: Site) -> dict[str, str]:
    text = _spaced(" ".join(lines)).strip()
    if "|" in text and (found := _FIELD_ASTRAY.search(text)):
        raise RecordError(f"{excerpt(found[0])} is part of a field, but stands among the labels")
    if not notis.number and (found := RECORD_NUMBER.match(text)):
        notis.number = found[0]  # wrapped away from its processing unit
    return parse_labels(text.removeprefix(notis.number), site)


def _plain(text: str) -> str:
    """Text without what terminals, editors and web pages make of line ends, blanks and bars."""
    if "\x1d" in text or "\x1e" in text or "\x1f" in text:
        raise RecordError("it holds a MARC terminator or delimiter (1D to 1F), which no screen has")
    if "|" not in text and ": ¦" in text:  # the bar of some EBCDIC code pages
        text = text.replace("¦", "|")
    if not any(map(text.__contains__, "\r\f\t\x1a\xa0\ufeff")):
        return text
    lines = [
        line.lstrip("\f\ufeff").rstrip("\f\x1a").strip(" \t\xa0") for line in LINE_END.split(text)
    ]
    # No-break spaces in place of the indicators are a web page's way of keeping blanks.
    return "\n".join(
        line.replace("\xa0", " ") if _WEB_FIELD.match(line) else line for line in lines
    )


def _spaced(line: str) -> str:
    """Label text with spaces for the commas that some terminal captures have."""
    return line.replace(",", " ") if "," in line and _COMMA_SEPARATED.search(line) else line


def _without_unit(line: str, notis: NotisRecord) -> str:
    found = _UNIT.match(line + " ")
    if not found or found[1] == "RT":
        return line
    notis.unit, rest = found[1], line[found.end() :].lstrip(" ,\t\xa0")
    first = next(iter(rest.split(maxsplit=1)), "")
    if _HAS_DIGIT.search(first):
        if notis.number not in ("", first):
            raise RecordError(f"its labels are those of another record, {first}", notis.number)
        notis.number, rest = first, rest[len(first) :]
    return rest


def _can_continue(line: str) -> bool:
    patterns = (_FIELD, _LABELLED, _HEADER_LINE, _FIRST_LINE, _LABELS_ASTRAY, _NO_CONTINUATION)
    return line[0] not in "\t\xa0\ufeff" and not any(p.match(line + " ") for p in patterns)


def _wrapped(words: list[str]) -> list[str]:
    lines = [words[0]]
    for at, word in enumerate(words[1:], 1):
        fits = len(lines[-1]) + len(word) < WIDTH or lines[-1][-1] in "\t\xa0|"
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
