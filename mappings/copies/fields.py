"""A MARC field as the keys and values that a layout reads."""

from itertools import compress

from ..marc21.record import DELIMITER

Keyed = tuple[list[str], list[str]]


def own_field(text: str) -> Keyed:
    """Each subfield that is not blank, by its code."""
    parts = text.split(DELIMITER)[1:]
    keys, values = [part[:1] for part in parts], [part[1:].strip() for part in parts]
    if all(values):
        return keys, values
    return list(compress(keys, values)), list(filter(None, values))


def other_field(tag: str, text: str) -> Keyed:
    """Likewise with the tag before each code, and with the first indicator."""
    codes, values = own_field(text)
    keys = [f"{tag}${code}" for code in codes]
    return ([*keys, f"{tag}/1"], [*values, text[0]]) if text[:1].strip() else (keys, values)
