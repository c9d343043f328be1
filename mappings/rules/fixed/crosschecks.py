"""Rules that hold the 008 against the rest of its record."""

from ...changes import Journal
from ...marc21.layout import FILL, Element, Layout
from ...marc21.legacy import leading_modification
from ...marc21.record import Record, subfield

# 008 position, the field whose first $a it repeats, and values that stand for a list of codes.
REPEATED = ((15, "044", ("vp ",)), (35, "041", ("mul", "zxx", "   ")))


def crosscheck(record: Record, text: str, layout: Layout, journal: Journal) -> None:
    tags = record.tagline
    if layout.kind == "holdings":
        return
    if text[39] == "c" and "040" not in tags:
        journal.offer("source.no-040", layout.at(39).place(), "c")
    if layout.kind != "authority":
        for start, tag, exempt in REPEATED:
            if tag in tags and text[start : start + 3] not in (*exempt, FILL * 3):
                _compare(layout.at(start), text[start : start + 3], tag, record.first(tag), journal)


def _compare(element: Element, value: str, tag: str, field: str, journal: Journal) -> None:
    code = subfield(field, "a").strip().lower()[:3].ljust(3)
    from_another_list = field[1:2] == "7"
    if from_another_list or code in (value, "   "):
        return
    if code not in element.obsolete or element.obsolete[code].successor != value:
        why = f'008/{element.position} should repeat the first code in {tag} $a, "{code.strip()}".'
        journal.offer(f"{element.type}.mismatch", element.place(), value, "", why)


def mark_missing_characters(text: str, layout: Layout, journal: Journal) -> str:
    """Offer 008/38 x for a record whose conversion lost characters."""
    if layout.kind == "holdings" or leading_modification(text[38]):
        return text
    element = layout.at(38)
    accepted = journal.offer("modified.missing-characters", element.place(), text[38], "x")
    return element.put(text, "x") if accepted else text
