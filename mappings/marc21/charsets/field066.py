"""Field 066, which names the character sets that a MARC-8 record uses beside the default ones."""

import re

from ...changes import Journal, Place
from ..record import Record, data_field, subfields

_ALTERNATE_SET = re.compile(rb"\x1b([()][234NQS]|\$1)")


def name_character_sets(record: Record, journal: Journal) -> None:
    """Add an 066, or add to the one there is. A set is known by the last byte of its escape."""
    used = dict.fromkeys(map(bytes.decode, _ALTERNATE_SET.findall(b"\x1e".join(record.data))))
    before = record.first("066")
    named = {value.strip()[-1:] for _, value in subfields(before)}
    missing = [("c", escape) for escape in used if escape[-1] not in named]
    if not missing:
        return
    after = data_field(before or "  ", missing)
    index = record.indexes("066")[0] if before else record.place_for("066")
    place = Place("066", "", "Character sets present", 0, -1 if before else index)
    if journal.offer("encoding.character-sets", place, before, after):
        if before:
            record.set(index, after)
        else:
            record.add("066", after, index)
