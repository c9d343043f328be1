"""The positions of a Leader that say nothing about its record, and so can always be repaired."""

from ....mappings.changes import Journal, Place

# By position. The figures are worked out anew when the record is written.
_FIGURES = dict.fromkeys((*range(5), *range(12, 17)), "0")
_CONSTANTS = {10: "2", 11: "2", 20: "4", 21: "5", 22: "0", 23: "0"}


def without_strays(leader: str, journal: Journal) -> str:
    """For what no record can hold. A wrong letter or digit is left to the rule leader.structure."""
    characters = list(leader)
    for at, usual in sorted((_FIGURES | _CONSTANTS).items()):
        if not " " <= leader[at] <= "~":
            place = Place("LDR", f"{at:02}", "Leader")
            journal.offer("file.leader-byte", place, f"{{{ord(leader[at]):02X}}}", usual)
            characters[at] = usual
    return "".join(characters)
