"""The mark that a field may carry: one of a PICA Patch, or any other."""

from ....mappings.changes import Journal, Place
from ....mappings.pica.record import PicaField, to_plain


def is_kept(field: PicaField, mark: str, journal: Journal) -> bool:
    """Whether a field belongs to the record. Whatever is dropped, field or mark, gets a row."""
    if mark in ("", " ", "+"):
        return True
    place, shown = Place(field[:4], "", "Field"), to_plain(field)
    if mark == "-":
        journal.offer("file.patch-line", place, shown)
    elif mark == "#":
        journal.offer("file.comment", place, f"# {shown}")
    else:
        journal.offer("file.field-mark", place, f"{mark} {shown}", shown)
    return mark not in ("-", "#")
