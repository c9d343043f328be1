"""A number for a title that no CBS has stored yet, so that its copies can name it."""

import re

from ....changes import Place
from ....marc21.entry import Entry
from ....marc21.record import subfield

_SYSTEM_NUMBER = re.compile(r"(?:\(([^()]+)\))?(\S(?:.*\S)?)")


def restore_former_number(title: Entry, agency: str) -> None:
    """Another system's 001 became the last 035. That stays, so the way back is unchanged."""
    record = title.record
    if record.has("001") or record.has("003") or not record.has("035"):
        return
    found = _SYSTEM_NUMBER.fullmatch(subfield(record.texts("035")[-1], "a"))
    if not found or found[1] == agency:
        return
    title.id = found[2]
    record.add("001", title.id)
    if found[1]:
        record.add("003", found[1])
    title.journal.offer("copy.title-number", Place("001", "", "Field"), found[0], title.id)
