"""Rules about an 008 of the wrong length."""

from ..changes import Journal, Place
from ..marc21.layout import BLANK, FILL, Layout, position_of
from .notation import placeholders_in, without_placeholders


def fit_008(text: str, layout: Layout, journal: Journal) -> tuple[str, bool]:
    """Pad or cut an 008 where that is safe, and say whether its positions can be trusted."""
    shorter, longer = sorted((len(text), layout.length))
    place = Place("008", position_of(shorter, longer), "Length")
    excess = text[layout.length :]
    if excess:
        if excess.strip(BLANK + placeholders_in("008", text)):
            rule, trusted = "008.cut-text", _is_aligned(text[: layout.length], layout)
        else:
            rule, trusted = "008.cut", True
        if journal.offer(rule, place, excess, ""):
            return text[: layout.length], True
        if trusted:
            return text, True
    elif _is_aligned(text, layout):
        padding = BLANK * (longer - shorter)
        padded = journal.offer("008.pad", place, "", padding)
        return (text + padding if padded else text), padded
    journal.offer("008.misaligned", Place("008", "", "Length"), text)
    return text, False


def _is_aligned(text: str, layout: Layout) -> bool:
    """Whether the codes stand in their places: the language does, or nothing is out of order."""
    signs = placeholders_in("008", text)
    faults = 0
    for element in layout.within(0, len(text)):
        value = without_placeholders(element, element.of(text).ljust(element.width), signs)
        if element.type == "language" and (value in element.codes or value in element.obsolete):
            return True
        blank_or_fill = not value.strip(BLANK + FILL + "?")
        faults += not blank_or_fill and element.state(value) == "invalid"
    # An authority 008 has no language, but ten undefined positions that a shift would disturb.
    if layout.kind == "authority" and len(text) > 33 and faults == 1:
        return not text[18:28].strip(BLANK + signs) and text[33] in layout.at(33).codes
    return faults == 0 and len(text) > 6
