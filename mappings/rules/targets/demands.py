"""What a target demands of a record: its type, its size, and what it must and must not hold."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...changes import WHOLE_RECORD, Journal, Place
from ...marc21.record import DELIMITER, LONGEST_FIELD, LONGEST_RECORD, Record
from ..check import Check
from .screens import among, having, of_kinds
from .target import Facts, kinds_in

if TYPE_CHECKING:
    from ...marc21.scan import Mask, Scan

_PER_RECORD, _PER_FIELD = 26, 13  # the Leader, a directory entry, and their terminators
_CONTROL = re.compile(rb"[\x00-\x1d\x7f]|\xc2[\x80-\x9f]")  # as UTF-8


def record_type(codes: str) -> Check:
    def run(record: Record, journal: Journal) -> None:
        if record.leader[6] not in codes:
            place = Place("LDR", "06", "Type of record")
            journal.offer("target.record-type", place, record.leader[6])

    return Check(("target.record-type",), run, lambda scan: ~among(scan.leaders[:, 6], codes))


def size(unit: str) -> Check:
    def run(record: Record, journal: Journal) -> None:
        def too_long(place: Place, length: int, what: str, room: int) -> None:
            why = f"The system has room for {room:,} {unit} in a {what}."
            journal.offer("target.too-long", place, f"{length:,} {unit}", why=why)

        lengths = list(map(len, record.data if unit == "bytes" else record.all_texts()))
        if not lengths:
            journal.offer("target.no-fields", WHOLE_RECORD, "")
        for index, length in enumerate(lengths):
            if length >= LONGEST_FIELD:
                place = Place(record.tag(index), "", "Field", record.occurrence(index))
                too_long(place, length + 1, "field", LONGEST_FIELD)
        if (whole := _PER_RECORD + _PER_FIELD * len(lengths) + sum(lengths)) > LONGEST_RECORD:
            too_long(WHOLE_RECORD, whole, "record", LONGEST_RECORD)

    def suspects(scan: "Scan") -> "Mask":
        import numpy as np

        lengths = scan.end - scan.start  # no text has more characters than bytes
        whole = _PER_RECORD + np.bincount(scan.record, lengths + _PER_FIELD, scan.size)
        extreme: Mask = (whole > LONGEST_RECORD) | (scan.counts == 0)
        return extreme | scan.records_with(lengths >= LONGEST_FIELD)

    return Check(("target.too-long", "target.no-fields"), run, suspects)


def required(row: Facts) -> Check:
    kinds = kinds_in(row)
    choices = [(name[:3], name[4:]) for name in row["any"]]
    place = Place(choices[0][0], "", row["element"])
    names = [
        name for tag, codes in choices for name in [f"{tag} ${code}" for code in codes] or [tag]
    ]
    why = f"The record has no {one_of(names)}."

    def has(record: Record, tag: str, codes: str) -> bool:
        fields = (record.data[index] for index in record.indexes(tag))
        marks = [(DELIMITER + code).encode() for code in codes]
        return any(not marks or any(mark in field for mark in marks) for field in fields)

    def run(record: Record, journal: Journal) -> None:
        if record.kind in kinds and not any(has(record, *choice) for choice in choices):
            journal.offer(row["rule"], place, "", why=why)

    def suspects(scan: "Scan") -> "Mask":
        lacking = of_kinds(scan, kinds)
        for tag, codes in choices:
            if codes:
                lacking &= ~scan.records_with(scan.field[scan.subfields([tag], codes)])
            else:
                lacking &= ~having(scan, tag)
        return lacking

    return Check((row["rule"],), run, suspects)


def one_of(names: Sequence[str]) -> str:
    return " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def forbidden(row: Facts) -> Check:
    tag, pattern = row["tag"], re.compile(row["pattern"].encode())

    def run(record: Record, journal: Journal) -> None:
        for occurrence, index in enumerate(record.indexes(tag)):
            if pattern.search(record.data[index]):
                place = Place(tag, "", row["element"], occurrence)
                journal.offer(row["rule"], place, record.text(index))

    def suspects(scan: "Scan") -> "Mask":
        [fields] = scan.tagged(tag).nonzero()
        texts = scan.texts(scan.start[fields], scan.end[fields])
        return scan.records_with(fields[[i for i, t in enumerate(texts) if pattern.search(t)]])

    return Check((row["rule"],), run, suspects)


def _control_characters(record: Record, journal: Journal) -> None:
    # In MARC-8 the same bytes are escapes and letters, which the target's reader converts.
    for index, data in enumerate(record.data) if record.encoding == "utf-8" else ():
        if _CONTROL.search(data):
            place = Place(record.tag(index), "", "Field", record.occurrence(index))
            journal.offer("target.control-character", place, record.text(index))


def _with_control_characters(scan: "Scan") -> "Mask":
    data = scan.data
    [places] = ((data < 0x1E) | (data == 0x7F) | (data == 0xC2)).nonzero()
    fields = scan.start.searchsorted(places, "right") - 1
    places, fields = places[fields >= 0], fields[fields >= 0]
    inside = places < scan.end[fields]
    places, fields = places[inside], fields[inside]
    return scan.records_with(fields[(data[places] != 0xC2) | (data[places + 1] < 0xA0)])


CONTROL_CHARACTERS = Check(
    ("target.control-character",), _control_characters, _with_control_characters
)
