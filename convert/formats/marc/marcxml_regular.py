"""A quick way to read the MARCXML that programs write: a Leader, control fields, data fields.

It declines whatever else a record holds, and all that is ill formed or would get a row. That is
left to the XML parser in `marcxml`, and a property test holds the two equal.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from ....mappings.errors import RecordError
from ....mappings.marc21.record import Record
from ..files import xml_frames as xml
from ..files.limits import MIB
from .text_fields import with_figures

_GAP = r"[ \t\r\n]*+"
_VALUE = r"[^<>\x00-\x08\x0b-\x1f]*+"  # with no ">", so that it cannot pass for the end of a tag
_SIGN = r"[ !#-%(-;=?-~]"  # printable ASCII, but for the characters of markup

_START = re.compile(rb"<((?:[\w.-]{1,40}:)?)record(?:[ \t\r\n][^<>]{0,2000})?>")
_FIRST_ATTRIBUTE = re.compile(rb"""datafield (tag|ind1)=(["'])""")
_HARMLESS = frozenset({"type", *xml.ABOUT_THE_XML})
_BETWEEN = slice(4, None, 5)  # after each data field's tag, two indicators and subfields

_REFERENCE = re.compile(rb"&(?:(\w+);|#([0-9]{1,7});|#x([0-9A-Fa-f]{1,6});)?")
_ENTITIES = {b"amp": b"&", b"lt": b"<", b"gt": b">", b"quot": b'"', b"apos": b"'"}


class _Style(NamedTuple):
    """The patterns for one exporter's prefix, quotation marks and order of attributes."""

    leader: re.Pattern[bytes]
    control_field: re.Pattern[bytes]
    data_field: re.Pattern[bytes]
    end: re.Pattern[bytes]
    before_code: re.Pattern[bytes]
    after_code: bytes
    tags: slice  # of what splitting by `data_field` gives


@lru_cache(maxsize=64)
def _style(prefix: bytes, first_attribute: bytes, quote: bytes) -> _Style:
    def compiled(pattern: str) -> re.Pattern[bytes]:
        return re.compile(pattern.encode().replace(b'"', quote))

    ns, tag_is_first = re.escape(prefix.decode()), first_attribute == b"tag"
    tag, indicators = 'tag="([0-9A-Za-z]{3})"', f'ind1="({_SIGN})" ind2="({_SIGN})"'
    attributes = f"{tag} {indicators}" if tag_is_first else f"{indicators} {tag}"
    control_tag = 'tag="(00[0-9]|(?!LDR)[A-Z]{3})"'
    opening, closing = f'{ns}subfield code="', f"/{ns}subfield>{_GAP}"
    subfields = f'<{opening}{_SIGN}">{_VALUE}(?:<{closing}<{opening}{_SIGN}">{_VALUE})*'
    return _Style(
        compiled(f"{_GAP}<{ns}leader>({_SIGN}{{24}})</{ns}leader>{_GAP}"),
        compiled(f"<{ns}controlfield {control_tag}>({_VALUE})</{ns}controlfield>{_GAP}"),
        compiled(
            f"<{ns}datafield {attributes}>{_GAP}({subfields})<{closing}</{ns}datafield>{_GAP}"
        ),
        compiled(f"</{ns}record>{_GAP}"),
        compiled(f"<(?:{closing}<|){opening}"),
        quote + b">",
        slice(0 if tag_is_first else 2, None, 5),
    )


@lru_cache(maxsize=64)
def _attributes_of(start_tag: bytes, prefix: bytes) -> frozenset[str] | None:
    """Those that could get a row; None if the tag is ill formed. The XML parser judges it."""
    try:
        root = xml.record_in((b"%s</%srecord>" % (start_tag, prefix)).decode())
    except (RecordError, UnicodeDecodeError):
        return None
    return frozenset(str(key).rpartition("}")[2] for key in root.attrib) - _HARMLESS


def _resolved(reference: re.Match[bytes]) -> bytes:
    name, decimal, hexadecimal = reference.groups()
    if name in _ENTITIES:
        return _ENTITIES[name]
    point = int(decimal) if decimal else int(hexadecimal or b"0", 16)
    if point < ord(" "):
        raise ValueError("not a reference to a printing character")
    return chr(point).encode()


def _as_text(body: bytes) -> bytes | None:
    """With its references resolved; None unless it is UTF-8 that XML can hold."""
    try:
        if ord("&") in body:
            body = _REFERENCE.sub(_resolved, body)
        if not body.isascii() and ("\ufffe" in (text := body.decode()) or "\uffff" in text):
            return None
    except ValueError:
        return None
    return body


def regular_record(data: bytes) -> Record | None:
    start, sample = _START.match(data), _FIRST_ATTRIBUTE.search(data)
    if not start or not sample or len(data) > MIB:
        return None
    attributes, style = _attributes_of(start[0], start[1]), _style(start[1], sample[1], sample[2])
    leader = style.leader.match(data, start.end())
    if attributes is None or not leader:
        return None

    # Splitting gives each field's groups, and between the fields whatever is no such field.
    head, *fields = style.data_field.split(data[leader.end() :])
    controls = style.control_field.split(head)
    if not fields or not style.end.fullmatch(fields.pop()):
        return None
    if any(controls[::3]) or any(fields[_BETWEEN]):
        return None
    data_tags = fields[style.tags]
    tagline = b"\x1e".join([*controls[1::3], *data_tags, b""]).decode()
    if attributes and not (attributes == {"id"} and "001" in tagline):
        return None

    fields[style.tags] = [b""] * len(data_tags)
    fields[_BETWEEN] = [b"\x1e"] * (len(data_tags) - 1)
    subfields = style.before_code.sub(b"\x1f", b"".join(fields)).replace(style.after_code, b"")
    body = _as_text(b"\x1e".join([*controls[2::3], subfields]))
    if body is None:
        return None
    return Record(with_figures(leader[1].decode()), tagline, body.split(b"\x1e"))
