"""Parting a title into its libraries and their copies, as every CBS database lays them out.

A tag's first digit is its level: 0 the title, 1 a library's own fields, 2 a copy. The fields of
one copy share an occurrence.
"""

from dataclasses import dataclass, field

from .record import PicaRecord, parts_of

MOST_COPIES = 999  # an occurrence has three digits
LIBRARY, COPY_NUMBER = "101@", "203@"


@dataclass
class Library:
    """One library's part of a title, as the indexes of its fields. Copies go by occurrence."""

    local: list[int] = field(default_factory=list)
    copies: dict[str, list[int]] = field(default_factory=dict)


def libraries_of(pica: PicaRecord, unnumbered: str) -> list[Library]:
    """A copy's field that has no occurrence is taken to have `unnumbered`."""
    libraries: list[Library] = []
    for at, found in enumerate(pica):
        if found[0] == "0":
            continue
        tag, occurrence, _ = parts_of(found)
        if tag[0] == "1":
            if not libraries or libraries[-1].copies or (tag == LIBRARY and libraries[-1].local):
                libraries.append(Library())
            libraries[-1].local.append(at)
            continue
        libraries = libraries or [Library()]
        copy = libraries[-1].copies.setdefault(occurrence or unnumbered, [])
        if tag == COPY_NUMBER and any(pica[index][:4] == tag for index in copy):
            copy = _take_opening(copy, pica, at)  # another library's copy, with no 101@
            libraries.append(Library(copies={occurrence or unnumbered: copy}))
        copy.append(at)
    return libraries


def _take_opening(copy: list[int], pica: PicaRecord, at: int) -> list[int]:
    """Take from a copy the fields that lead up to the next one's 203@, which is `pica[at]`."""
    tags = [pica[index][:4] for index in copy]
    leading = tags[: tags.index(COPY_NUMBER)]  # WinIBW puts 208@ first
    start = at
    while copy[-1] == start - 1 and (tags[-1] < COPY_NUMBER or tags[-1] in leading):
        start = copy.pop()
        tags.pop()
    return list(range(start, at))
