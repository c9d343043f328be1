"""Rules about an 008 of the wrong length."""

from ...changes import Journal, Place
from ...marc21.layout import BLANK, FILL, Layout, position_of
from .notation import placeholders_in, without_placeholders


def fit_008(text: str, layout: Layout, journal: Journal) -> tuple[str, bool]:
    """Pad or cut an 008 where that is safe, and say whether its positions can be trusted."""
    if not _is_aligned(text, layout):
        # Its wrong length is the only sign of the shift, so a later run must see that too.
        journal.offer("008.misaligned", Place("008", "", "Length"), text)
        return text, False
    place = Place("008", position_of(*sorted((len(text), layout.length))), "Length")
    if excess := text[layout.length :]:
        rule = "008.cut-text" if excess.strip(BLANK + placeholders_in("008", text)) else "008.cut"
        return (text[: layout.length] if journal.offer(rule, place, excess, "") else text), True
    rule, padding = _padding(len(text), layout)
    padded = journal.offer(rule, place, "", padding)
    return (text + padding if padded else text), padded


def _padding(length: int, layout: Layout) -> tuple[str, str]:
    """The rule and the text that complete a short 008: blanks, if all it lost may be blank."""
    lost = [element for element in layout.elements if element.start >= length]
    if all(element.state(BLANK * element.width) != "invalid" for element in lost):
        return "008.pad", BLANK * (layout.length - length)
    return "008.truncated", layout.unfilled()[lost[0].start :].rjust(layout.length - length)


def _is_aligned(text: str, layout: Layout) -> bool:
    """Whether the codes stand in their places: all of them, or the language and what follows."""
    signs = placeholders_in("008", text)
    faults = 0
    for element in layout.within(0, len(text)):
        value = without_placeholders(element, element.of(text).ljust(element.width), signs)
        if element.type == "language" and (value in element.codes or value in element.obsolete):
            faults = 0  # the rest still counts: biography b and eng, shifted, spell Bengali
        elif value.strip(BLANK + FILL + "?") and element.state(value) == "invalid":
            faults += 1
    # An authority 008 has no language, but undefined positions that a shift would disturb.
    if layout.kind == "authority" and len(text) > 33 and faults == 1:
        undefined = text[18:28] + text[34:35]
        return not undefined.strip(BLANK + signs) and text[33] in layout.at(33).codes
    return faults == 0 and len(text) > 6
