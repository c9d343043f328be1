"""MARCXML, with any prefix or none, bare or inside OAI-PMH or SRU."""

import re
from collections.abc import Set

from lxml.etree import _Element

from ....mappings.changes import RECORD_STATUS, WHOLE_LEADER, WHOLE_RECORD, Journal, Place
from ....mappings.errors import RecordError
from ....mappings.marc21.marc8 import REPLACEMENT
from ....mappings.marc21.record import DELIMITER, Field, Record, subfields
from ..base import Format, Reading
from ..files import xml_frames as xml
from .leader import without_strays
from .marcxml_regular import regular_record
from .marcxml_schema import note_faults
from .text_fields import from_plain, is_plain, joined, next_place, record_from, well_formed_fields

_FIELD_ATTRIBUTES = frozenset({"id", "tag", "ind1", "ind2"})
_SUBFIELD_ATTRIBUTES = frozenset({"id", "code"})
_LEADER = re.compile(rb"leader>([^<&]{24})<")
_FIELDS = ("leader", "controlfield", "datafield")


def _note_attributes(element: _Element, known: Set[str], place: Place, journal: Journal) -> None:
    for key, value in element.items():
        name = str(key).rpartition("}")[2]
        if name not in known and name not in xml.ABOUT_THE_XML:
            journal.offer("file.not-marc", place, f'{name}="{value!s}"')


def _note_field_attributes(element: _Element, fields: list[Field], journal: Journal) -> None:
    tag = element.get("tag", "LDR")
    for part in element.iter():
        known = _FIELD_ATTRIBUTES if part is element else _SUBFIELD_ATTRIBUTES
        if not known.issuperset(part.keys()):
            _note_attributes(part, known, next_place(tag, fields), journal)


def _take_out_foreign(element: _Element, place: Place, journal: Journal) -> None:
    """Leave a field only its subfields, and a value only its text."""
    holds_text = xml.local_name(element) != "datafield"
    for child in list(element):
        if xml.local_name(child) == "subfield" or "code" in child.attrib:
            if len(child):
                _take_out_foreign(child, place, journal)
            continue
        if _holds_marc(child):
            raise RecordError(f"<{xml.local_name(child)}> stands inside field {place.field}")
        kept = "".join(map(str, child.itertext())) if holds_text else ""
        journal.offer("file.not-marc", place, xml.markup_of(child), kept)
        text = kept + (child.tail or "")
        if (previous := child.getprevious()) is None:
            element.text = (element.text or "") + text
        else:
            previous.tail = (previous.tail or "") + text
        element.remove(child)


def _holds_marc(element: _Element) -> bool:
    """Whether it is a field that is misnamed or misplaced, and so must not be left out."""
    return any(xml.local_name(part) in (*_FIELDS, "subfield") for part in element.iter())


def parse(data: bytes, reading: Reading, journal: Journal) -> Record:
    return regular_record(data) or parse_any(data, reading, journal)


def _with_readable_leader(data: bytes, journal: Journal) -> bytes:
    """A control character in it would make the whole record ill-formed."""
    found = _LEADER.search(data)
    if not found or not found[1].isascii() or found[1].decode().isprintable():
        return data
    leader = without_strays(found[1].decode(), journal)
    return data[: found.start(1)] + leader.encode() + data[found.end(1) :]


def parse_any(data: bytes, reading: Reading, journal: Journal) -> Record:
    leaders: list[str] = []
    fields: list[Field] = []
    root = xml.parse_record(_with_readable_leader(data, journal), reading, journal)
    for element in xml.children(root):
        name, tag = xml.local_name(element), element.get("tag", "")
        if name not in _FIELDS:
            if _holds_marc(element):
                raise RecordError(f"<{name}> is not part of MARCXML")
            journal.offer("file.not-marc", WHOLE_RECORD, xml.markup_of(element))
            continue
        if any(len(child) or "code" not in child.attrib for child in element):
            _take_out_foreign(element, next_place(tag or "LDR", fields), journal)
        _note_field_attributes(element, fields, journal)
        if name == "leader" or (name == "controlfield" and tag == "LDR"):
            leaders.append(xml.text_of(element))
        else:
            # Exports confuse the two names, so the content decides.
            indicators = element.get("ind1", ""), element.get("ind2", "")
            if not len(element) and (name == "controlfield" or (element.text or "").strip()):
                if given := "".join(indicators).strip():
                    journal.offer("file.not-marc", next_place(tag, fields), given)
                fields.append(from_plain(tag, element.text or "", fields, journal))
                continue
            pairs = [(child.get("code", ""), xml.text_of(child)) for child in xml.children(element)]
            fields.append((tag, joined(tag, indicators, pairs)))
    record = record_from(leaders, fields, journal)
    if xml.is_deleted(data) and not record.deleted:
        journal.offer("file.deleted", RECORD_STATUS, record.leader[5], "d")
        record.leader = f"{record.leader[:5]}d{record.leader[6:]}"
    # Without an 001, the id may be all that identifies the record.
    known = {"type", "id"} if record.has("001") else {"type"}
    _note_attributes(root, known, WHOLE_RECORD, journal)
    return record


def _writable(text: str, place: Place, control: bool, journal: Journal) -> str:
    stand_in = " " if place.field == "LDR" else REPLACEMENT
    mended = xml.UNWRITABLE.sub(stand_in, text)
    if control:
        mended = mended.replace(DELIMITER, stand_in)
    if mended != text:
        journal.offer("file.control-character", place, text, mended)
    return mended


def write(record: Record, _number: int, journal: Journal) -> bytes:
    leader = _writable(record.leader, WHOLE_LEADER, True, journal)
    lines = ["<record>", f"  <leader>{xml.escape(leader)}</leader>"]
    fields = well_formed_fields(record, journal)
    note_faults(leader, fields, journal)
    for index, (tag, text) in enumerate(fields):
        if not tag.isprintable():
            raise RecordError(f"the tag {tag!r} holds a control character, which XML cannot")
        control, name = is_plain(tag, text), xml.escape_attribute(tag)
        if xml.UNWRITABLE.search(text) or (control and DELIMITER in text):
            text = _writable(
                text, Place(tag, "", "Field", record.occurrence(index)), control, journal
            )
        if control:
            lines.append(f'  <controlfield tag="{name}">{xml.escape(text)}</controlfield>')
            continue
        first, second = map(xml.escape_attribute, text[:2])
        lines.append(f'  <datafield tag="{name}" ind1="{first}" ind2="{second}">')
        lines += [
            f'    <subfield code="{xml.escape_attribute(code)}">{xml.escape(value)}</subfield>'
            for code, value in subfields(text)
        ]
        lines.append("  </datafield>")
    return "\n".join([*lines, "</record>\n"]).encode()


MARCXML = Format(
    "marcxml",
    "marc",
    ".xml",
    xml.frames,
    parse,
    write,
    opening=f'{xml.DECLARATION}<collection xmlns="http://www.loc.gov/MARC21/slim">\n'.encode(),
    closing=b"</collection>\n",
)
