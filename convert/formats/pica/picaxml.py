"""PICA/XML; PIXML, also as CBS delivers it for a migration; and OCLC's PPXML."""

from lxml import etree

from ....mappings.changes import Journal, Place
from ....mappings.errors import RecordError, SkippedRecord
from ....mappings.marc21.marc8 import REPLACEMENT
from ....mappings.marc21.record import subfields
from ....mappings.pica.levels import COPY_NUMBER
from ....mappings.pica.record import (
    PicaField,
    PicaRecord,
    field_from_pairs,
    has_field,
    head_of,
    parts_of,
    ppn_of,
    tags_of,
    to_plain,
    value_of,
)
from ....mappings.pica.subfields import pica_field
from ..base import Format, Reading
from ..files import xml_frames as xml

_LEVELS = ("global", "owner", "local", "copy")  # PPXML's wrappers, which the tags repeat
_ABOUT_THE_DELIVERY = ("header", "status", "hrid", "rawrecord")  # the last repeats the fields
_PPN, _CHANGED, _DELETED = "003@", "001B", "001E"


def parse(data: bytes, reading: Reading, journal: Journal) -> PicaRecord:
    record = xml.parse_record(data, reading, journal)
    fields = _fields(record, journal)
    hrid = record.findtext("{*}hrid", "").strip()
    status = record.findtext("{*}status", "").strip()
    is_deleted = xml.is_deleted(data) or status.lower().startswith("delete")
    if is_deleted and tags_of(fields) <= {_PPN}:
        cause = "CBS reports it as deleted and sends only its number"
        raise SkippedRecord(cause, ppn_of(fields) or hrid)
    if not fields:
        raise RecordError("it has no fields", hrid)
    if hrid and not has_field(fields, _PPN):
        _supply(fields, field_from_pairs(_PPN, "", [("0", hrid)], journal), journal)
    if is_deleted and not has_field(fields, _DELETED):
        stamp = value_of(fields, _CHANGED, "0") or "0000:99-99-99"  # CBS's sign for no date
        mark = pica_field(_DELETED, [("0", stamp)])
        _supply(fields, mark, journal, "file.deleted-pica")
    return fields


def _fields(parent: etree._Element, journal: Journal) -> PicaRecord:
    fields = []
    for element in xml.children(parent):
        name = xml.local_name(element)
        if name in ("datafield", "tag"):
            fields.append(_field(element, journal))
        elif name in _LEVELS or name == "metadata":
            fields += _fields(element, journal)
        elif name == "item":
            fields += _copy(element, fields, journal)
        elif name not in _ABOUT_THE_DELIVERY:
            raise RecordError(f"<{name}> is not part of PICA/XML, PIXML or PPXML")
    return fields


def _field(element: etree._Element, journal: Journal) -> PicaField:
    pairs = [
        (child.get("code") or child.get("id") or "", xml.text_of(child))
        for child in xml.children(element)
    ]
    fulltag = element.get("fulltag", "")
    head, _, spilt = fulltag.partition(" ƒ")
    tag, _, occurrence = head.partition("/")
    if spilt:  # the delivery took the space of a subfield "$0 " for the one that ends the tag
        journal.offer("file.subfields-in-tag", Place(tag, "", "Field"), fulltag, head)
        pairs[:0] = [(part[:1], part[1:]) for part in f"{spilt} ".split("ƒ")]
    else:
        tag = element.get("tag") or element.get("id") or tag
        occurrence = element.get("occurrence") or element.get("occ") or occurrence
    return field_from_pairs(tag, occurrence, pairs, journal)


def _copy(item: etree._Element, earlier: PicaRecord, journal: Journal) -> PicaRecord:
    """Once the <item> is gone, only its 203@ parts a copy from another of the same occurrence."""
    fields = _fields(item, journal)
    if has_field(fields, COPY_NUMBER):
        return fields
    occurrence = parts_of(fields[0])[1] if fields else ""
    if epn := item.get("epn", "").strip():
        _supply(fields, field_from_pairs(COPY_NUMBER, occurrence, [("0", epn)], journal), journal)
    elif fields and any(field[0] == "2" and parts_of(field)[1] == occurrence for field in earlier):
        raise RecordError("an <item> has neither an EPN nor an occurrence of its own")
    return fields


def _supply(
    fields: PicaRecord, field: PicaField, journal: Journal, rule: str = "file.delivered-number"
) -> None:
    """Add a field, in the order of the tags, for what only the XML around them says."""
    if journal.offer(rule, Place(field[:4], "", "Field"), "", to_plain(field)):
        later = (at for at, other in enumerate(fields) if other > field)
        fields.insert(next(later, len(fields)), field)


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
