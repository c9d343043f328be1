"""A MARC field as the keys and values that a layout reads."""

import re
from itertools import compress

from ..marc21.record import DELIMITER

Keyed = tuple[list[str], list[str]]

_at_codes = re.compile(f"{DELIMITER}([^{DELIMITER}]?)").split


def own_field(text: str) -> Keyed:
    """Each subfield that is not blank, by its code."""
    parts = _at_codes(text)
    keys, values = parts[1::2], list(map(str.strip, parts[2::2]))
    if all(values):
        return keys, values
    return list(compress(keys, values)), list(filter(None, values))


def other_field(tag: str, text: str) -> Keyed:
    """Likewise with the tag before each code, and with the first indicator."""
    codes, values = own_field(text)
    keys = [f"{tag}${code}" for code in codes]
    return ([*keys, f"{tag}/1"], [*values, text[0]]) if text[:1].strip() else (keys, values)
