"""PICA/XML, PIXML, and OCLC's PPXML."""

from lxml import etree

from ....mappings.changes import WHOLE_RECORD, Journal, Place
from ....mappings.errors import RecordError
from ....mappings.marc21.marc8 import REPLACEMENT
from ....mappings.marc21.record import subfields
from ....mappings.pica.record import PicaField, PicaRecord, field_from_pairs, head_of, parts_of
from ..base import Format, Reading
from ..files import xml_frames as xml

_LEVELS = ("global", "owner", "local", "copy")  # PPXML's wrappers, which the tags repeat


def _fields(parent: etree._Element, journal: Journal) -> list[PicaField]:
    fields = []
    for element in xml.children(parent):
        name = xml.local_name(element)
        if name == "header" and parent.find("{*}metadata") is not None:
            continue  # PIXML's, which is about the delivery and not the record
        if name in _LEVELS or name == "metadata":
            fields += _fields(element, journal)
        elif name in ("datafield", "tag"):
            tag, _, occurrence = element.get("fulltag", "").partition("/")
            tag = element.get("tag") or element.get("id") or tag
            occurrence = element.get("occurrence") or element.get("occ") or occurrence
            pairs = [
                (child.get("code") or child.get("id") or "", xml.text_of(child))
                for child in xml.children(element)
            ]
            fields.append(field_from_pairs(tag, occurrence, pairs, journal))
        else:
            raise RecordError(f"<{name}> is not part of PICA/XML, PIXML or PPXML")
    return fields


def parse(data: bytes, reading: Reading, journal: Journal) -> PicaRecord:
    fields = _fields(xml.parse_record(data, reading, journal), journal)
    if not fields:
        raise RecordError("it has no fields")
    if xml.is_deleted(data):
        journal.offer("file.deleted-pica", WHOLE_RECORD, 'status="deleted"')
    return fields


def write(pica: PicaRecord, _number: int, journal: Journal) -> bytes:
    lines = ["<record>"]
    for field in pica:
        tag, occurrence, data = parts_of(field)
        if (mended := xml.UNWRITABLE.sub(REPLACEMENT, data)) != data:
            journal.offer(
                "file.control-character", Place(head_of(field), "", "Field"), data, mended
            )
        numbered = f' occurrence="{occurrence}"' if occurrence else ""
        lines.append(f'  <datafield tag="{tag}"{numbered}>')
        lines += [
            f'    <subfield code="{code}">{xml.escape(value)}</subfield>'
            for code, value in subfields(mended)
        ]
        lines.append("  </datafield>")
    return "\n".join([*lines, "</record>\n"]).encode()


PICA_XML = Format(
    "pica-xml",
    "pica",
    ".picaxml",
    xml.frames,
    parse,
    write,
    opening=f'{xml.DECLARATION}<collection xmlns="info:srw/schema/5/picaXML-v1.0">\n'.encode(),
    closing=b"</collection>\n",
)
PPXML = Format("ppxml", "pica", ".ppxml", xml.frames, parse)
