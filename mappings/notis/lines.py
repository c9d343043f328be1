"""The labelled lines that stand for an 006 or an 007."""

import re

from ..changes import Journal
from ..errors import RecordError
from ..marc21.layout import BLANK, MATERIAL, Layout, layout_of, unshow
from ..site import Site
from .label_text import format_labels, parse_labels
from .labels import Label, labels_for, screen_order
from .values import filled, fitted

_SHIFT = MATERIAL.start - 1
_PAIR = re.compile(r"(?:^|\s)[A-Z][A-Z0-9/]+\??(?=\s|$)")


def _in_006(label: Label) -> bool:
    return label.tag == "008" and MATERIAL.start <= label.start < MATERIAL.stop


def read_line(
    tag: str, line: str, occurrence: int, site: Site, journal: Journal
) -> tuple[str, list[str]]:
    """The field that a labelled line stands for, and the labels in it that have no position."""
    text, layout, unknown = _read_006(line, site, journal) if tag == "006" else _read_007(line)
    for element in layout.elements if layout else ():
        if element.end <= len(text):
            text = element.put(text, filled(element, element.of(text), occurrence, journal))
    return text, unknown


def _read_006(line: str, site: Site, journal: Journal) -> tuple[str, Layout, list[str]]:
    values = parse_labels(line, site)
    form = values.pop("TYP", "")
    layout = layout_of("006", form, "") if len(form) == 1 else None
    if layout is None:
        raise RecordError(f'the 006 line has TYP "{form}", which is no form of material')
    text, unknown = form + layout.unfilled()[1:], []
    for name, value in values.items():
        label = labels_for(layout.kind, site).get(name)
        if label and _in_006(label):
            start, end = label.start - _SHIFT, label.end - _SHIFT
            text = text[:start] + fitted(label, value, journal) + text[end:]
        else:
            unknown.append(f"{name} {value}")
    return text, layout, unknown


def _read_007(line: str) -> tuple[str, Layout | None, list[str]]:
    """The labels vary and few are known, but the values stand in position order."""
    head, *parts = _PAIR.split(re.sub(r"(?<=[A-Z])\?", " ?", line))
    values = [unshow(part.strip()) for part in parts]
    if head.strip() or not values:
        raise RecordError("the 007 line does not begin with a label")
    layout = layout_of("007", values[0], "")
    text = ""
    for value in values:
        room = layout.at(len(text)).end - len(text) if layout and len(text) < layout.length else 1
        if layout and len(text) == 2 and value == "?":
            value = BLANK  # position 02 is undefined
        text += value * room if value == "?" else value.ljust(room)
    return text, layout, []


def write_line(tag: str, text: str, site: Site) -> str | None:
    """A labelled line for an 006, if the known labels say all of it. None are known for an 007."""
    layout = layout_of(tag, text, "")
    if tag != "006" or layout is None or len(text) != layout.length:
        return None
    values = {"TYP": text[0]} | {
        label.name: label.shows(text[label.start - _SHIFT : label.end - _SHIFT]) or ""
        for label in screen_order(layout.kind, site)
        if _in_006(label) and label.elements[0].defined
    }
    line = " ".join(format_labels(values)).rstrip()
    try:
        return line if read_line(tag, line, 0, site, Journal()) == (text, []) else None
    except RecordError:
        return None
