"""PICA+ a field a line: Plain, WinIBW's download, and the CBS cataloguing notation."""

import re
from collections.abc import Iterator

from ....mappings.changes import WHOLE_RECORD, Journal, Place
from ....mappings.errors import RecordError
from ....mappings.marc21.record import DELIMITER
from ....mappings.pica.cbs.notation import NAME, read_notation, write_notation
from ....mappings.pica.profiles import is_cbs
from ....mappings.pica.record import (
    TAG,
    PicaRecord,
    checked_field,
    from_dollars,
    from_plain,
    to_plain,
    well_formed,
)
from ..base import Format, Frame, Reading
from ..files.framing import after_preamble, pieces
from ..files.source import Source
from ..files.text import decode_text, lines_of
from .marks import is_kept

# A page break parts two records only where a record's first tags follow it.
_EMPTY_LINE = re.compile(rb"\n(?:[ \t\r]*+\n|\f(?=00[1-3][A-Z@] |0[12]00 |M000 |[\r\n]))")
_TWO_EMPTY_LINES = re.compile(rb"\n(?:[ \t\r]*+\n){2}")
_FIELD_LINE = re.compile(rb"^(%s)(?:/[0-9]+)? \$.*\n([ \t\r]*+\n)?" % TAG.encode(), re.M)
_SET = re.compile(rb"\n\f?SET:")
_CONTENT = re.compile(rb"\$\w|\xc6\x92|\x83|^SET:|^%s(?: |\xc2\xa0)" % NAME.encode(), re.M)
_COMMENTED_FIELD = re.compile(rf"#[#\s]*+(?={TAG}(?:/\d+)? +\$)")
_COMMENT = re.compile(rf"(?!{_COMMENTED_FIELD.pattern})#(?!\w\w[\w@](?:/\d+)? \$)")
_MARK = re.compile(r"[^\w\s] ")
_PADDED = "Every line of the record ended in these spaces, which were dropped."
_PPN = re.compile(r"003@ |^0100 ", re.M)  # in Plain, and in the cataloguing notation
_NO_BREAK = re.compile(r"^([0-9A-Z@/]{4,8})\xa0", re.M)
_PASTED = "A web page had put a no-break space after a tag. Any in the values were kept."
_WINIBW_MESSAGES = ("SET:", "Eingabe:", "Warnung:")


def _paragraphs(source: Source, start: re.Pattern[bytes]) -> Iterator[Frame]:
    for line, data in after_preamble(pieces(source, start), _CONTENT, source):
        text = data.lstrip(b"\r\n\t\f")
        if not text.startswith(b"#") or _content_lines(text.decode("latin-1")):
            yield line + data.count(b"\n", 0, len(data) - len(text)), text + b"\n\n"


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    head = source.head[:8192]
    lines = head.splitlines()[:-1]
    is_padded = len(lines) > 2 and all(line.endswith(b" ") for line in lines if line)
    if is_padded and not _PPN.search(head.decode("latin-1")):
        source.note("every line ends in a space, which was kept as part of its last subfield")
    if not _is_double_spaced(head):
        return _paragraphs(source, _EMPTY_LINE)
    source.note("an empty line follows every field, so it takes two to part records")
    return _paragraphs(source, _TWO_EMPTY_LINES)


def _is_double_spaced(head: bytes) -> bool:
    """Whether each field would otherwise pass for a record, as after a copy from a web page."""
    lines = _FIELD_LINE.findall(head)
    tags = {tag for tag, _ in lines}
    return len(tags) > 1 and b"003@" in tags and all(gap for _, gap in lines[:-1])


def _winibw_frames(source: Source, _: Reading) -> Iterator[Frame]:
    return _paragraphs(source, _SET if b"SET:" in source.head else _EMPTY_LINE)


def _content_lines(text: str) -> list[str]:
    lines = lines_of(text)
    has_comments = text.startswith("#") or "\n#" in text
    return [line for line in lines if not _COMMENT.match(line)] if has_comments else lines


def _without_padding(text: str, journal: Journal) -> str:
    """A space at a line's end is data, unless every line has one: no PPN ends in a space."""
    lines = lines_of(text)
    if len(lines) < 2 or not _PPN.search(text) or not all(line.endswith(" ") for line in lines):
        return text
    width = min(len(line) - len(line.rstrip(" ")) for line in lines)
    journal.offer("file.spaces", WHOLE_RECORD, " " * width, "", _PADDED)
    return "\n".join(line[:-width] for line in lines)


def _text_of(data: bytes, reading: Reading, journal: Journal) -> str:
    """A record, less what a screen or a web page did to its spaces."""
    text = decode_text(data, reading, journal)
    if "\xa0" in text and _NO_BREAK.search(text):
        journal.offer("file.spaces", WHOLE_RECORD, "\xa0", " ", _PASTED)
        text = _NO_BREAK.sub(r"\1 ", text)
    return _without_padding(text, journal) if text.rstrip("\r\n").endswith(" ") else text


def _parse_plain(data: bytes, reading: Reading, journal: Journal) -> PicaRecord:
    text = _text_of(data, reading, journal)
    if whole := well_formed(from_dollars(text.rstrip("\n") + "\n"), "\n"):
        return _one_record(whole)
    fields = []
    for line in _content_lines(text):
        if commented := _COMMENTED_FIELD.match(line):  # which need not be well formed
            journal.offer("file.comment", Place(line[commented.end() :][:4], "", "Field"), line)
            continue
        mark = line[0] if _MARK.match(line) else ""
        field = from_plain(line.removeprefix(mark).lstrip(" \t"), journal)
        if is_kept(field, mark, journal):
            fields.append(field)
    return _one_record(fields)


def _parse_winibw(data: bytes, reading: Reading, journal: Journal) -> PicaRecord:
    fields = []
    for line in lines_of(_text_of(data, reading, journal)):
        if not line.startswith(_WINIBW_MESSAGES):
            head, _, text = line.partition(" ")
            fields.append(checked_field(head, text.replace("ƒ", DELIMITER), journal))
    return _one_record(fields)


def _parse_notation(data: bytes, reading: Reading, journal: Journal) -> PicaRecord:
    return _one_record(read_notation(_content_lines(_text_of(data, reading, journal))))


def _one_record(pica: PicaRecord) -> PicaRecord:
    if not pica:
        raise RecordError("it has no fields")
    if "\x1e".join(["", *pica]).count("\x1e003@") > 1:  # quicker than looking at each field
        raise RecordError(
            "it has more than one 003@. Is the empty line between two records missing?"
        )
    return pica


def one_a_line(text: str, lines: int) -> bytes:
    """Text that must have no line ends but those put there."""
    if text.count("\n") != lines or "\r" in text:
        raise RecordError("a value holds a line break, which only pica-xml and pica-json can hold")
    return text.encode()


def as_lines(lines: list[str]) -> bytes:
    return one_a_line("\n".join([*lines, ""]), len(lines))


def _write_plain(pica: PicaRecord, _number: int, _journal: Journal) -> bytes:
    return one_a_line(to_plain("\n".join([*pica, ""])), len(pica))


def _write_notation(pica: PicaRecord, number: int, journal: Journal) -> bytes:
    if not is_cbs(pica):  # the notation's names would be false
        return _write_plain(pica, number, journal)
    return as_lines(write_notation(pica))


PLAIN = Format("pica", "pica", ".pica", frames, _parse_plain, _write_plain, separator=b"\n")
WINIBW = Format("winibw", "pica", ".winibw", _winibw_frames, _parse_winibw)
CBS = Format("cbs", "pica", ".cbs", frames, _parse_notation, _write_notation, separator=b"\n")
