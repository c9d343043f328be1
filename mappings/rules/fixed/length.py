"""Rules about an 006, 007 or 008 of the wrong length."""

from ...changes import Journal, Place
from ...marc21.layout import BLANK, ENTERED, FILL, Layout, position_of
from .notation import placeholders_in, without_placeholders


def fit_008(text: str, layout: Layout, journal: Journal) -> tuple[str, bool]:
    """Pad or cut an 008 where that is safe, and say whether its positions can be trusted."""
    if len(text) <= ENTERED.stop or not _is_aligned(text, layout):
        return _misaligned(text, layout, journal)
    if len(text) > layout.length:
        return _cut(text, layout, journal), True
    return _pad(text, layout, journal)


def fit_006(text: str, layout: Layout, journal: Journal) -> tuple[str, bool]:
    """The same for an 006."""
    if len(text) == layout.length:
        return text, True
    if _has_blank_excess(text, layout):
        return _cut(text, layout, journal), True
    if not _is_aligned(text, layout):
        return _misaligned(text, layout, journal)
    if len(text) > layout.length:
        return _cut(text, layout, journal), True
    return _pad(text, layout, journal)


def fit_007(text: str, layout: Layout, journal: Journal) -> str:
    """Cut an 007, or fill it as far as its category requires."""
    if len(text) > layout.length:
        return _cut(text, layout, journal)
    padding = layout.unfilled()[len(text) : layout.due_length(len(text))]
    if padding and journal.offer(
        "007.short", _between(text, len(text + padding), layout), "", padding
    ):
        return text + padding
    return text


def _between(text: str, length: int, layout: Layout) -> Place:
    """The positions that a field has too many or too few."""
    return Place(layout.tag, position_of(*sorted((len(text), length))), "Length")


def _misaligned(text: str, layout: Layout, journal: Journal) -> tuple[str, bool]:
    # Its wrong length is the only sign of the shift, so a later run must see that too.
    journal.offer(f"{layout.tag}.misaligned", Place(layout.tag, "", "Length"), text)
    return text, False


def _has_blank_excess(text: str, layout: Layout) -> bool:
    excess = text[layout.length :]
    return bool(excess) and not excess.strip(BLANK + placeholders_in(layout.tag, text))


def _cut(text: str, layout: Layout, journal: Journal) -> str:
    rule = f"{layout.tag}.cut" if _has_blank_excess(text, layout) else f"{layout.tag}.cut-text"
    place, excess = _between(text, layout.length, layout), text[layout.length :]
    return text[: layout.length] if journal.offer(rule, place, excess, "") else text


def _pad(text: str, layout: Layout, journal: Journal) -> tuple[str, bool]:
    rule, padding = _padding(len(text), layout)
    padded = journal.offer(rule, _between(text, layout.length, layout), "", padding)
    return (text + padding if padded else text), padded


def _padding(length: int, layout: Layout) -> tuple[str, str]:
    """The rule and the text that complete a short field: blanks, if all it lost may be blank."""
    lost = [element for element in layout.elements if element.start >= length]
    if all(element.state(BLANK * element.width) != "invalid" for element in lost):
        return f"{layout.tag}.pad", BLANK * (layout.length - length)
    return f"{layout.tag}.truncated", layout.unfilled()[lost[0].start :].rjust(
        layout.length - length
    )


def _is_aligned(text: str, layout: Layout) -> bool:
    """Whether the codes stand in their places: all of them, or the language and what follows."""
    signs = placeholders_in(layout.tag, text)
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
    return faults == 0
