"""Finding and parsing the records of an XML file, whatever wraps them.

Records are cut out as bytes and parsed one by one. So a fault spoils one record and not the rest of
the file, a rejected record can be kept as it was, and no DTD is ever in force.
"""

import re
from collections.abc import Iterator

from lxml import etree

from ....mappings.changes import Journal
from ....mappings.errors import RecordError, SkippedRecord
from ..base import Frame, Reading
from .framing import pieces
from .limits import CUT_MARK, NESTING, RECORD_BYTES, too_deep, too_long
from .source import Source
from .text import decode_text

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1e\ufffe\uffff]")
ABOUT_THE_XML = ("schemaLocation", "noNamespaceSchemaLocation", "space")  # attributes

_NAME = rb"(?:[\w.-]{1,40}:)?"
_BEFORE_NAME = 43  # the most bytes of a tag that can precede its local name
_RECORD_START = re.compile(rb"<%srecord(?=[\s>/])" % _NAME)
_RECORD_END = re.compile(rb"</%srecord\s*>" % _NAME)
_CDATA_PACKED = re.compile(rb"recordData[^<>]*>\s*<!\[CDATA\[.*?\]\]>(?=\s*</)", re.S)
_OWN_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*>")
_CONTENT = re.compile(rb"(?:<|&lt;)/?%s(?:leader|controlfield|datafield|subfield|subf)\b" % _NAME)
_DELETED = re.compile(rb"""<%sheader\s[^>]*status=["']deleted""" % _NAME)
# What a record that was cut out of a deleted OAI-PMH record keeps of it.
_AS_DELETED = b'<record><header status="deleted"/><metadata>%s</metadata></record>'
_TAG = re.compile(rb"<(/?)[A-Za-z_][^<>]*?(/?)>")
_COMMENT = re.compile(rb"<!--.*?-->", re.S)
_PREFIX = re.compile(r"[<\s]([A-Za-z_][\w.-]*):[A-Za-z_][\w.-]*[\s=>/]")
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_ATTRIBUTE_ESCAPES = _ESCAPES | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


def escape(text: str) -> str:
    return text.translate(_ESCAPES)


def escape_attribute(text: str) -> str:
    return text if text.isalnum() or text == " " else text.translate(_ATTRIBUTE_ESCAPES)


class _RecordStarts:
    """Looks for the name first: a record has hundreds of tags, at each of which a pattern stops."""

    def finditer(self, data: bytes, at: int) -> Iterator[re.Match[bytes]]:
        name = at
        while (name := data.find(b"record", name + 1)) > 0:
            tag = data.rfind(b"<", name - _BEFORE_NAME if name > _BEFORE_NAME else 0, name)
            if tag >= at and (found := _RECORD_START.match(data, tag)):
                at = name = found.end()
                yield found


def _is_open(data: bytes) -> bool:
    if ord("!") not in data:
        return False
    return data.rfind(b"<!--") > data.rfind(b"-->") or data.rfind(b"<![CDATA[") > data.rfind(b"]]>")


def _whole_pieces(source: Source) -> Iterator[Frame]:
    """Pieces that start at a record's start tag, unless that stands in a comment or CDATA."""
    held: list[Frame] = []
    size = 0
    for line, data in pieces(source, _RecordStarts()):
        if not held and (len(data) > RECORD_BYTES or not _is_open(data)):
            yield line, data
            continue
        held.append((line, data))
        size += len(data)
        if size > RECORD_BYTES:
            raise too_long(f"line {held[0][0]}")
        if len(held) > 1 and (b"-->" in data or b"]]>" in data) and not _is_open(data):
            yield held[0][0], b"".join(piece for _, piece in held)
            held, size = [], 0
    yield from held  # never closed, so it was damage and no comment


def _record_end(data: bytes) -> re.Match[bytes] | None:
    """The end tag of the record with which a piece starts, if it starts with one."""
    if not (start := _RECORD_START.match(data)) or (name := data.find(b"record", start.end())) < 0:
        return None
    end = _RECORD_END.search(data, name - _BEFORE_NAME)
    packed = _CDATA_PACKED.search(data) if end and ord("!") in data and b"<![" in data else None
    if end and packed and packed.start() < end.start():
        return _RECORD_END.search(data, packed.end())
    return end


def frames(source: Source, _: Reading) -> Iterator[Frame]:
    depth, deleted = 0, False
    for line, data in _whole_pieces(source):
        end = _record_end(data)
        record, around = (data[: end.end()], data[end.end() :]) if end else (b"", data)
        if record:  # one that holds something else is rejected, and so counted
            yield line, (_AS_DELETED % record if deleted else record) + b"\n"
            if not around.strip():
                deleted = False
                continue
        markup = _COMMENT.sub(b"", around) if b"-->" in around else around
        deleted = not record and bool(_DELETED.search(markup))
        if _CONTENT.search(markup) or CUT_MARK in around:
            yield line + record.count(b"\n"), around  # the remains of a damaged record
            continue
        for closing, empty in _TAG.findall(markup):
            depth += -1 if closing else not empty
            if depth > NESTING:
                raise too_deep("XML")
    if depth > 0:
        source.note("the XML ends before its elements are closed, so records may be missing")


def local_name(element: etree._Element) -> str:
    return element.tag.rpartition("}")[2]


def text_of(element: etree._Element) -> str:
    if len(element):
        raise RecordError(f"<{local_name(element)}> has an element inside it where text should be")
    return element.text or ""


def children(element: etree._Element) -> list[etree._Element]:
    """An element's children. Text between them would be lost, so it is an error."""
    found = list(element)
    for text in (element.text, *(child.tail for child in found)):
        if text and not text.isspace():
            raise RecordError(
                f'<{local_name(element)}> has text outside its elements: "{text.strip()[:40]}"'
            )
    return found


def markup_of(element: etree._Element) -> str:
    """An element as it was written, but for the declarations of namespaces."""
    markup = etree.tostring(element, encoding="unicode", with_tail=False)
    return re.sub(r' xmlns(?::[\w.-]+)?="[^"]*"', "", markup)


def is_deleted(data: bytes) -> bool:
    """Whether a frame's header, of OAI-PMH or PIXML, reports its record as deleted."""
    return b"deleted" in data and bool(_DELETED.search(_COMMENT.sub(b"", data)))


def parse_record(data: bytes, reading: Reading, journal: Journal) -> etree._Element:
    if not _CONTENT.search(data) and _DELETED.search(data):
        raise SkippedRecord("OAI-PMH reports it as deleted and sends no record")
    record = record_in(decode_text(data, reading, journal))
    if is_deleted(data) and (inner := record.find("{*}metadata/{*}record")) is not None:
        return inner
    # SRU may send a record as a string, escaped or in CDATA.
    packed = record.findtext("{*}recordData", "") if b"recordData" in data else ""
    return record_in(_OWN_DECLARATION.sub("", packed)) if packed.strip() else record


def record_in(text: str) -> etree._Element:
    # The prefixes were declared outside the record, and only local names matter.
    prefixes = set(_PREFIX.findall(text)) - {"xml", "xmlns"}
    declared = "".join(f' xmlns:{prefix}="urn:{prefix}"' for prefix in prefixes if prefix.isascii())
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    try:
        root = etree.fromstring(f"<r{declared}>{text}</r>", parser)
    except etree.XMLSyntaxError as error:
        if "depth" in str(error):
            raise too_deep("XML") from None
        raise RecordError(f"its XML is not well formed: {error.msg}") from None
    if len(root) != 1 or local_name(root[0]) != "record":
        raise RecordError("it is not inside a <record> element of its own")
    if text.count("<") > NESTING and root.find("/".join("*" * NESTING)) is not None:
        raise too_deep("XML")
    return root[0]
