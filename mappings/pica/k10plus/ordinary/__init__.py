"""Ordinary MARC 21, such as LC's, in the style of K10plus's export, which the crosswalk reads."""

from ....marc21.record import Field, Record, data_field, subfield
from ...agencies import DNB, GBV, K10PLUS, SWB, ZDB
from ...punctuation import unpunctuated
from ...subfields import pairs_of, texts_on_one_line
from .coded import fields_from_codes
from .schema import within_schema
from .variable import RESTYLINGS, Variable, restyled

__all__ = ["in_export_style", "within_schema"]

_EXPORTERS = (K10PLUS, GBV, DNB, SWB, ZDB)
_PUNCTUATION_OMITTED = ("c", "n")  # Leader/18
_PUNCTUATION_ADDED = ("a", "i")  # in an export, by the system that it has been through


def in_export_style(record: Record) -> Record:
    """A new record, unless this one is in that style already."""
    is_export = _is_export(record)
    if is_export and record.leader[18:19] not in _PUNCTUATION_ADDED:
        return record
    punctuated = record.leader[18:19] not in _PUNCTUATION_OMITTED
    fields: list[Field] = []
    for tag, text in zip(record.tags, texts_on_one_line(record), strict=True):
        if tag < "010" or not (pairs := pairs_of(text)):
            fields.append((tag, text))
            continue
        field = Variable(tag, text[:2], pairs)
        for new in restyled(field) if field.model in RESTYLINGS and not is_export else [field]:
            pairs = unpunctuated(new.model, new.pairs) if punctuated else new.pairs
            fields.append((new.tag, data_field(new.indicators, pairs)))
    if is_export:
        return Record.of(record.leader, fields)
    fields += fields_from_codes(record)
    fields = _without_007_of_copy(fields)
    return Record.of(record.leader, sorted(dict.fromkeys(fields), key=lambda field: field[0]))


def _without_007_of_copy(fields: list[Field]) -> list[Field]:
    """A printed book may have a 007 for its scan or its microfilm, and is still a printed book."""
    media = {subfield(text, "b")[:1] for tag, text in fields if tag == "338"}
    if media != {"n"}:
        return fields
    return [(tag, text) for tag, text in fields if tag != "007" or text[:1] not in ("c", "h")]


def _is_export(record: Record) -> bool:
    """Exports from before RDA have a 260, and need the same care as other records."""
    return (
        record.first("003") in _EXPORTERS or subfield(record.first("040"), "c") in _EXPORTERS
    ) and not record.has("260")
