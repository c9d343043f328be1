"""What a target demands of a record: its type, its size, and what it must and must not hold."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...changes import WHOLE_RECORD, Journal, Place
from ...marc21.record import DELIMITER, LONGEST_FIELD, LONGEST_RECORD, Record
from ...marc21.rewriting import Step, rewrite
from ..check import Check
from .screens import among, having, of_kinds, tagged, where
from .target import Facts, kinds_in

if TYPE_CHECKING:
    from ...marc21.scan import Mask, Scan

_PER_RECORD, _PER_FIELD = 26, 13  # the Leader, a directory entry, and their terminators


def record_type(row: Facts) -> Check:
    """The row has the only `codes` that load, or the only ones that it `refuses`."""
    codes, loads = row.get("codes") or row["refuses"], "codes" in row

    def run(record: Record, journal: Journal) -> None:
        if (record.leader[6] in codes) != loads:
            place = Place("LDR", "06", "Type of record")
            journal.offer("target.record-type", place, record.leader[6])

    def suspects(scan: "Scan") -> "Mask":
        listed = among(scan.leaders[:, 6], codes)
        return ~listed if loads else listed

    return Check(("target.record-type",), run, suspects)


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
    """A finding, unless the row says what the part that matches `becomes`."""
    kinds, tags, rule = kinds_in(row), row["tags"].split(), row["rule"]
    pattern = re.compile(row["pattern"].encode(), re.DOTALL)

    def run(record: Record, journal: Journal) -> None:
        for index in tagged(record, tags) if record.kind in kinds else ():
            tag, data = record.tag(index), record.data[index]
            if not pattern.search(data):
                continue
            if "becomes" in row:
                text = pattern.sub(row["becomes"].encode(), data).decode(errors="replace")
                rewrite(record, journal, rule, [Step(index, tag, text)], row["element"])
            else:
                place = Place(tag, "", row["element"], record.occurrence(index))
                journal.offer(rule, place, record.text(index))

    def suspects(scan: "Scan") -> "Mask":
        return where(scan, scan.tagged(*tags) & of_kinds(scan, kinds)[scan.record], pattern.search)

    return Check((rule,), run, suspects)
