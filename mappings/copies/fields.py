"""A MARC field as the keys and values that a layout reads."""

from ..marc21.record import DELIMITER

Keyed = tuple[list[str], list[str]]


def own_field(text: str) -> Keyed:
    """Each subfield that is not blank, by its code."""
    keys, values = [], []
    for part in text.split(DELIMITER)[1:]:
        if value := part[1:].strip():
            keys.append(part[0])
            values.append(value)
    return keys, values


def other_field(tag: str, text: str) -> Keyed:
    """Likewise with the tag before each code, and with the first indicator."""
    codes, values = own_field(text)
    keys = [f"{tag}${code}" for code in codes]
    return ([*keys, f"{tag}/1"], [*values, text[0]]) if text[:1].strip() else (keys, values)
