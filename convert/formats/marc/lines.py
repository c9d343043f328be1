"""A field a line, as yaz-marcdump prints it: `245 10 $a Title / $c Author.`"""

import re
from collections.abc import Iterator

from ....mappings.changes import WHOLE_RECORD, Journal
from ....mappings.errors import RecordError
from ....mappings.marc21.encoding import settle_encoding
from ....mappings.marc21.record import DELIMITER, Field, Record, is_control
from ..base import Format, Frame, Reading
from ..files.framing import after_preamble, note_passed_over, pieces
from ..files.source import Source
from ..files.text import excerpt, lines_of
from .text_fields import record_from

_LEADER = r"(?:[0-9]{5}| {5})[ -~]{5}[2 ]{2}[ -~]{9,12} *\r?$"
_REMARK = r"\(.*\)|<!--.*-->"  # yaz's own, on a record's faults or its place in the file
# At a Leader; or after an empty line, unless what follows plainly goes on with the record.
_START = re.compile(
    rb"(?<=[\n\f])%s|(?:(?<=\n\n)|(?<=\n\r\n))(?!(?!001)\w{3} )[^\s\x1a]" % _LEADER.encode(), re.M
)
_CONTENT = re.compile(rb"^(?:%s|[0-9]{3} )" % _LEADER.encode(), re.M)
_ONLY_REMARKS = re.compile(rb"(?:(?>%s)\s*+)++" % _REMARK.encode())
_LINE = re.compile(r"([!-~]{3})(?: (.*))?", re.S)
_SUBFIELD = re.compile(r" \$([!-~])(?: |\Z)")
_DIGIT_CODE = re.compile(r"\x1f[0-9]")


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    for line, data in after_preamble(pieces(source, _START), _CONTENT, source):
        if _ONLY_REMARKS.fullmatch(data):
            note_passed_over(source, line, data)
        else:
            yield line, data


def _shown(line: str) -> str:
    return line.encode("latin-1").decode(errors="replace")


def _field(tag: str, text: str) -> Field:
    if _SUBFIELD.match(text, 2):
        return tag, text[:2] + _SUBFIELD.sub(DELIMITER + r"\1", text[2:])
    if is_control(tag, text):
        return tag, text
    if len(text.rstrip(" ")) <= 2:
        return tag, text[:2].ljust(2)
    raise RecordError(
        f"field {tag} does not go on with two indicators and a subfield: {excerpt(_shown(text))}"
    )


def _note_shortfall(record: Record, journal: Journal) -> None:
    """Text such as ` $5 ` that was taken for a subfield leaves the record two bytes short."""
    length = 26 + sum(len(data) + 13 for data in record.data)
    shortfall = int(record.leader[:5]) - length
    if shortfall > 0 and shortfall % 2 == 0:
        suspects = [text for text in record.all_texts() if _DIGIT_CODE.search(text)]
        if shortfall <= 2 * len(_DIGIT_CODE.findall("".join(suspects))):
            journal.offer("file.dollar-or-subfield", WHOLE_RECORD, " | ".join(suspects))


def parse(data: bytes, reading: Reading, journal: Journal) -> Record:
    leaders: list[str] = []
    fields: list[Field] = []
    # yaz prints the record's own bytes, which may be MARC-8.
    for line in lines_of(data.decode("latin-1")):
        if found := _LINE.fullmatch(line):
            fields.append(_field(found[1], found[2] or ""))
        elif re.fullmatch(_REMARK, line):
            journal.offer("file.not-marc", WHOLE_RECORD, _shown(line))
        elif not (leaders or fields):
            leaders.append(_shown(line))
        else:
            raise RecordError(f"the line {excerpt(_shown(line))} does not begin with a tag")
    record = record_from(leaders, fields, journal)
    record.data = [text.encode("latin-1") for _, text in fields]
    stated = "marc-8" if reading.encoding == "marc-8" else None  # any other is UTF-8 by now
    settle_encoding(record, b"\x1e".join(record.data), stated, journal, reading.prevailing)
    _note_shortfall(record, journal)
    return record


MARC_LINE = Format("marc-line", "marc", ".line", frames, parse)
